// Marks the lesson's exercises. Nothing here touches the page.

// Half a unit of the third decimal. Two slopes on the grid that differ at all differ by over ten times as much.
const ANSWER_TOLERANCE = 0.0005;

/** A whole number, a decimal or a fraction, as a student would type it; NaN for anything else. */
function numberIn(text) {
  const parts = text.trim().replace("\u2212", "-").replace(",", ".").split("/");
  if (parts.length > 2 || !parts.every((part) => /^\s*[-+]?(\d+\.?\d*|\.\d+)\s*$/.test(part))) return NaN;
  return parts[0] / (parts[1] ?? 1);
}

const lineOfExercise = ({ points, through }) => {
  const [one, other] = through.map((number) => points[number - 1]);
  return lineThrough(one, slopeBetween(one, other));
};

const plainMedian = (values) =>
  values[
    weightedMedianOf(
      values,
      values.map(() => 1),
    ).place
  ];

// For each question that asks for a number: the right one, usual slips with a word on each, and a hint for any other.
const QUESTIONS = {
  sum(exercise) {
    const residuals = exercise.points.map(([x, y]) => y - heightAt(lineOfExercise(exercise), x));
    return {
      right: total(residuals.map(Math.abs)),
      slips: [
        [total(residuals), "A point below the line counts as much as one above it: drop the signs."],
        [total(residuals.map((r) => r * r)), "That is the sum of the squares, which least squares uses."],
      ],
      hint: "Measure each distance straight up or down, along its stem.",
    };
  },
  median: ({ values, weights }) => ({
    right: values[weightedMedianOf(values, weights).place],
    slips: [[plainMedian(values), "That is the plain median. Count the blocks, not the piles."]],
    hint: "Count the blocks from the left until you have half of them, and give the value under that pile.",
  }),
  slope({ points, pivot }) {
    const { choices, line } = bestTurn(points, pivot - 1);
    const plain = plainMedian(choices.map(({ at }) => at));
    return {
      right: line[1],
      slips: [[plain, "That is the plain median of the slopes. Weigh each by its distance from the pivot in x."]],
      hint: "Find the slope from the pivot to each other point, and take their weighted median.",
    };
  },
};

function markNumber(exercise, text) {
  const given = numberIn(text);
  if (!Number.isFinite(given)) return { isRight: false, remark: "Type a number, such as 2, 0.125 or 1/8." };
  const { right, slips, hint } = QUESTIONS[exercise.asks](exercise);
  const isGiven = (number) => Math.abs(given - number) <= ANSWER_TOLERANCE;
  if (isGiven(right)) return { isRight: true, remark: exercise.solution };
  return { isRight: false, remark: slips.find(([number]) => isGiven(number))?.[1] ?? hint };
}

function markMove(exercise, points) {
  const moved = points.filter((point, row) => String(point) !== String(exercise.points[row]));
  if (points.length !== exercise.points.length || moved.length !== 1)
    return { isRight: false, remark: "Move just one point, and add or remove none. Reset puts them back." };
  const { published: result, minimum } = compare(points);
  const fault = result.fault ? ` That is fault ${result.fault.number}.` : "";
  const remark = `The published code ${endingOf(result)}. ${verdictOf(result, minimum)[1]}${fault}`;
  const isRight = result.ending === exercise.asks;
  return { isRight, remark: isRight ? remark : `${remark} ${exercise.hint}` };
}

const asksForNumber = ({ asks }) => asks in QUESTIONS;
const mark = (exercise, points, text) =>
  asksForNumber(exercise) ? markNumber(exercise, text) : markMove(exercise, points);
