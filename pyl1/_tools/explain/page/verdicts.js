// Runs the three methods on the lesson's points, and judges the two BL1S. Nothing here touches the page.
// A point is [x, y] in whole numbers on the grid, and a line is [intercept, slope]. Rows count from 0.
const GRID = { width: 12, height: 10, mostPoints: 12 };

// The sum for a line through two points is a whole number over their distance in x. So two such sums are equal, or at
// least 1 / width^2 apart, while rounding moves them by less than 1e-12. Anything between tells them apart exactly.
const SAME_SUM = 1e-9;

const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const heightAt = ([intercept, slope], x) => intercept + slope * x;
const distances = (points, line) => total(points.map(([x, y]) => Math.abs(y - heightAt(line, x))));
const slopeBetween = ([x0, y0], [x1, y1]) => (y1 - y0) / (x1 - x0);
const lineThrough = ([x, y], slope) => [y - slope * x, slope];
const sharesOneX = (points) => points.every(([x]) => x === points[0][0]);

/** The corners of the sum of distances, as the line turns about the pivot; with no pivot, as a level line rises. */
function corners(points, pivot) {
  const lineTo = (point) => (pivot ? lineThrough(pivot, slopeBetween(pivot, point)) : [point[1], 0]);
  return points
    .map((point, row) => ({ row, line: lineTo(point) }))
    .filter(({ line }) => Number.isFinite(line[1]))
    .map(({ row, line }) => ({ row, line, at: line[pivot ? 1 : 0], sum: distances(points, line) }))
    .sort((one, other) => one.at - other.at);
}

/** By brute force, so that it owes nothing to the code that it judges. The level lines serve if all x are equal. */
const minimumOf = (points) =>
  Math.min(...[null, ...points].flatMap((pivot) => corners(points, pivot).map(({ sum }) => sum)));

function leastSquares(points) {
  const mean = [0, 1].map((axis) => total(points.map((point) => point[axis])) / points.length);
  const moment = (axis) => total(points.map((point) => (point[0] - mean[0]) * (point[axis] - mean[axis])));
  return lineThrough(mean, sharesOneX(points) ? 0 : moment(1) / moment(0));
}

/** An iteration with its line, which is null if its rows give none, and whether no other corner is lower. */
function turnOf(points, { pivots, median }) {
  const [pivot = null] = pivots;
  const choices = corners(points, pivot === null ? null : points[pivot]);
  const chosen = choices.find(({ row }) => row === median);
  const isBest = chosen !== undefined && choices.every(({ sum }) => chosen.sum < sum + SAME_SUM);
  // The published code gives its own pivot the slope 0.
  const line = chosen?.line ?? (median === pivot ? [points[pivot][1], 0] : null);
  return { pivot, median, choices, isBest, line, sum: line && distances(points, line) };
}

/** The turn about that point to the weighted median of the slopes; null if every point has its x. */
function bestTurn(points, pivot) {
  const choices = corners(points, points[pivot]);
  const lowest = Math.min(...choices.map(({ sum }) => sum));
  const best = choices.find(({ sum }) => sum < lowest + SAME_SUM);
  return best ? turnOf(points, { pivots: [pivot], median: best.row }) : null;
}

const weightedDistances = (values, weights, number) =>
  total(values.map((value, place) => weights[place] * Math.abs(value - number)));

/** Of values in order, with whole weights: the first and the last place that is a weighted median. */
function weightedMedianOf(values, weights) {
  const twiceSoFar = values.map((_, place) => 2 * total(weights.slice(0, place + 1)));
  const place = twiceSoFar.findIndex((twice) => twice >= total(weights));
  return { place, last: twiceSoFar[place] === total(weights) ? place + 1 : place };
}

/** `ending` is "minimum" or "above" for a run that stops with a line, and otherwise the port's status. */
function judged(points, minimum, { status, coef, steps }) {
  const line = coef?.every(Number.isFinite) ? coef : null;
  const sum = line && distances(points, line);
  const ending = !line ? status : sum < minimum + SAME_SUM ? "minimum" : "above";
  return { status, ending, line, sum, turns: steps.map((step) => turnOf(points, step)) };
}

/** The fault's number and iteration, by the rules of `pyl1 audit`; null if there is none to name. */
function faultOf(points, { ending, turns }) {
  if (ending === "minimum" || turns.length === 0) return null;
  const at = (turn, number) => number && { number, iteration: turns.indexOf(turn) + 1 };
  if (sharesOneX(points)) return at(turns[0], 10);

  // The descent recovers from most slips, so only the iterations that decide the ending are blamed.
  const period = turns.length - 2 ** Math.floor(Math.log2(turns.length - 1));
  const deciding = turns.slice(-({ cycle: period, out_of_bounds: 1 }[ending] ?? 2));
  const slip = deciding.find(({ isBest }) => !isBest);
  const firstLike = (steps) =>
    turns.find((turn) => steps.some(({ pivot, median }) => pivot === turn.pivot && median === turn.median));
  if (slip) return at(ending === "cycle" ? firstLike([slip]) : slip, medianFault(points, slip));
  if (ending !== "cycle") return at(turns.at(-1), 7);
  const first = firstLike(deciding);
  return at(first, deciding.every(({ line }) => line[1] === first.line[1]) ? 8 : 9);
}

/** The first wrong median, if it comes before the fault that decides the ending, and then that fault. */
function strikesOf(points, { turns }, fault) {
  if (!fault) return [];
  const place = turns.slice(0, fault.iteration - 1).findIndex(({ isBest }) => !isBest);
  const number = place >= 0 && medianFault(points, turns[place]);
  return number ? [{ number, iteration: place + 1 }, fault] : [fault];
}

/** Why LWMED gave no best slope. */
function medianFault(points, { pivot, median, choices }) {
  const slopes = points.map((point, row) => (row === pivot ? 0 : slopeBetween(points[pivot], point)));
  const isBest = (slope) =>
    Number.isFinite(slope) &&
    choices.every(({ sum }) => distances(points, lineThrough(points[pivot], slope)) < sum + SAME_SUM);
  const [hasRepeat, hasZero] = [slopes.some(Number.isNaN), choices.some(({ at }) => at === 0)];
  if (median === published.NO_ROW) return hasRepeat ? 2 : 6;
  if (isBest(slopes[median])) return 3;
  if (hasZero && slopes[median] > 0 && isBest(0)) return 4;
  if (hasRepeat) return 2;
  return hasZero && slopes[median] <= 0 ? 5 : null;
}

/** Everything that the lesson says about one point or more. */
function compare(points) {
  const [x, y] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [minimum, line] = [minimumOf(points), leastSquares(points)];
  const asPublished = judged(points, minimum, published.bl1s(x, y));
  const fault = faultOf(points, asPublished);
  return {
    minimum,
    squares: { line, sum: distances(points, line) },
    published: { ...asPublished, fault, strikes: strikesOf(points, asPublished, fault) },
    mended: judged(points, minimum, mended.bl1s(x, y)),
  };
}

// Three decimals show any gap between two sums.
const decimal = (number) => String(Number(number.toFixed(3))).replace("-", "\u2212");

/** A run's verdict: a few words, then the figures. */
function verdictOf({ status, ending, sum, turns }, minimum) {
  const unmet = `The minimum is ${decimal(minimum)}.`;
  const doubt = status === "unproved" ? ", though its own check failed" : "";
  switch (ending) {
    case "minimum":
      return ["Reaches the minimum.", `Sum of distances ${decimal(sum)}${doubt}.`];
    case "above":
      return ["Stops above the minimum.", `Sum of distances ${decimal(sum)}, not ${decimal(minimum)}.`];
    case "cycle":
      return ["Never stops.", unmet];
    case "out_of_bounds":
      return ["Indexes out of bounds.", turns.length ? unmet : "It needs two points."];
    default:
      return ["Prints NaN or infinity.", unmet];
  }
}

/** The verdict's few words, to end a sentence with. */
const endingOf = (result) =>
  verdictOf(result, 0)[0]
    .replace(/^./, (first) => first.toLowerCase())
    .slice(0, -1);

/** A run as parting.js takes it. */
function courseOf(result) {
  const iterations = result.turns.map(({ pivot, median, line, sum }) => {
    const isFit = Boolean(line) && median !== pivot;
    return {
      pivots: pivot === null ? [] : [pivot + 1],
      median: median === published.NO_ROW ? null : median + 1,
      coef: isFit ? line : null,
      objective: isFit ? Number(sum.toFixed(3)) : null, // as the lesson shows every sum
    };
  });
  return { iterations, ending: endingOf(result) };
}
