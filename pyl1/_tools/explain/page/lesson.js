// The first lesson: its parts, the three results, and one code's run pivot by pivot.
const lesson = { part: 0, followed: "published", turn: 0 }; // turn 0 shows the finished lines
const board = new Board(() => showLesson({ turn: 0 }));

function equation([intercept, slope]) {
  const size = decimal(Math.abs(slope));
  return `y = ${decimal(intercept)} ${slope < 0 && size !== "0" ? "\u2212" : "+"} ${size} x`;
}

function showResult(method, line, isWrong, ...words) {
  const card = byId(`${method}-result`);
  card.classList.toggle("wrong", isWrong);
  card.querySelector(".equation").textContent = line ? equation(line) : "no line";
  card.querySelector(".verdict").replaceChildren(...words);
}

function showResults(found) {
  if (!found) {
    for (const method of ["squares", "published", "mended"]) showResult(method, null, false, "There are no points.");
    return;
  }
  const remark = sharesOneX(board.points) ? "Any slope would do." : "It minimises the squares.";
  showResult("squares", found.squares.line, false, `Sum of distances ${decimal(found.squares.sum)}. ${remark}`);
  for (const method of ["published", "mended"]) {
    const { line, ending, fault } = found[method];
    const [verdict, figures] = verdictOf(found[method], found.minimum);
    const words = [html("strong", {}, `${ending === "minimum" ? "\u2714" : "\u2716"} ${verdict}`), ` ${figures} `];
    if (
      method === "published" &&
      ending === "minimum" &&
      found.mended.ending === ending &&
      equation(line) !== equation(found.mended.line)
    ) {
      words.push("More than one line reaches it.");
    }
    if (fault) {
      const { number } = fault;
      words.push(
        `Fault ${number}: ${faults[number].title}. `,
        html("a", { href: `#mend=${number}` }, "See\u00A0its\u00A0mend"),
      );
    }
    showResult(method, line, ending !== "minimum", ...words);
  }
}

/** What an iteration does, as far as its rows show. */
function turnSentence({ pivot, median, line, sum, isBest }, before) {
  if (pivot === null && before)
    return `All x are equal, so the line stays level. Point ${median + 1} takes over, and the sum is ${decimal(sum)}.`;
  if (pivot === null)
    return `It starts with a level line at the median height, that of point ${median + 1}. The sum is ${decimal(sum)}.`;
  const start = `The pivot is point ${pivot + 1}.`;
  if (median === published.NO_ROW) return `${start} The search for the median slope reads outside its list.`;
  if (median === pivot)
    return `${start} The search for the median slope returns the pivot itself, which fixes no slope.`;
  if (!line)
    return `${start} The search for the median slope returns point ${median + 1}, which has the same x and so no slope.`;
  const choice = `slope is ${decimal(line[1])}, to point ${median + 1}`;
  if (!isBest) return `${start} The chosen ${choice}, with sum ${decimal(sum)}. That is not the lowest corner.`;
  const change = !before?.line
    ? "is"
    : Math.abs(sum - before.sum) < SAME_SUM
      ? "stays at"
      : sum < before.sum
        ? "falls to"
        : "rises to";
  return `${start} The weighted median ${choice}. The sum ${change} ${decimal(sum)}.`;
}

/** Why the run ends with its last iteration. */
function endSentence({ status, ending, turns, line, sum }) {
  if (status === "optimal") return "No turn about any point on the line leads down, so it stops.";
  if (status === "unproved") return "It stops, and says that it has no proof.";
  if (status === "cycle") return "It has been in just this state before, so it will go round for ever.";
  if (status === "out_of_bounds") return "What the printed program does next is anyone\u2019s guess.";
  const isOnLine = ([x, y]) => Math.abs(y - heightAt(line, x)) < SAME_SUM;
  const leadsDown = (point) => corners(board.points, point).some((corner) => corner.sum < sum - SAME_SUM);
  const missed = ending === "above" ? board.points.findIndex((point) => isOnLine(point) && leadsDown(point)) : -1;
  const regret = missed < 0 ? "" : `, though a turn about point ${missed + 1} would lead down`;
  return `Point ${turns.at(-1).median + 1} was the pivot last time, so it stops${regret}.`;
}

function showTurn(result) {
  const turns = result?.turns ?? [];
  const turn = turns[lesson.turn - 1];
  const isWrong = Boolean(turn) && result.fault?.iteration === lesson.turn;
  const words = isWrong ? [alarmFor(result.fault)] : [];
  if (turn)
    words.push(
      turnSentence(turn, turns[lesson.turn - 2]),
      lesson.turn === turns.length ? ` ${endSentence(result)}` : "",
    );
  else if (turns.length) words.push(`Press Next to watch the ${lesson.followed} BL1S, pivot by pivot.`);
  else words.push("There is no run to follow. Add a point.");
  byId("pivot-sentence").replaceChildren(...words);
  byId("pivot-sentence").classList.toggle("wrong", isWrong);
  byId("pivot-position").textContent = turn ? `${lesson.turn} of ${turns.length}` : "";
  byId("lesson-view").classList.toggle("stepping", Boolean(turn));
  byId("previous-pivot").setAttribute("aria-disabled", !turn);
  byId("next-pivot").setAttribute("aria-disabled", !turns.length);
  showPressed("followed", (button) => button.value === lesson.followed);
  if (turn?.choices.length) drawTurn(turn);
  else drawSums(turn ? [] : turns);
}

/** The sum of distances for each line that the iteration could choose. */
function drawTurn({ pivot, median, choices }) {
  const subject = pivot === null ? "against the height of a level line" : `against the slope about point ${pivot + 1}`;
  const weighing =
    pivot === null ? "median" : "median of the slopes, each weighted by its distance from the pivot in x";
  const caption = `Sum of distances ${subject}. The lowest corner is at the ${weighing}. \u25C6\u00A0chosen.`;
  const chosen = choices.find(({ row }) => row === median);
  // Far corners would flatten the ones that matter.
  const lowest = Math.min(...choices.map(({ sum }) => sum));
  const near = choices.filter((corner) => corner.sum <= 2.5 * lowest || corner === chosen);
  const plot = new Plot(
    "turn",
    caption,
    [pivot === null ? "height" : "slope", "sum of distances"],
    near.map(({ at }) => at),
    near.map(({ sum }) => sum),
  );
  const lineAt = (at) => (pivot === null ? [at, 0] : lineThrough(board.points[pivot], at));
  const places = [...plot.xRange, ...choices.map(({ at }) => at)].sort((one, other) => one - other);
  plot.line(
    places.map((at) => [at, distances(board.points, lineAt(at))]),
    "fit",
  );
  for (const { at, sum } of choices.filter((corner, k) => corner.at !== choices[k - 1]?.at)) {
    const label = choices
      .filter((corner) => corner.at === at)
      .map(({ row }) => row + 1)
      .join(",");
    plot.mark(at, sum, at === chosen?.at ? "median" : "point", label);
  }
}

/** The sum of distances after each iteration. */
function drawSums(turns) {
  if (!turns.length) {
    byId("turn-caption").textContent = "";
    byId("turn-picture").replaceChildren();
    return;
  }
  const minimum = minimumOf(board.points);
  const sums = turns.flatMap(({ line, sum }, k) => (line ? [[k + 1, sum]] : []));
  const caption = `The ${lesson.followed} code\u2019s sum after each iteration. Dashed: the minimum, ${decimal(minimum)}.`;
  const heights = [minimum, minimum + 1, ...sums.map(([, sum]) => sum)];
  const plot = new Plot("turn", caption, ["iteration", "sum of distances"], [1, turns.length], heights, { wholeX: true });
  plot.line(
    plot.xRange.map((x) => [x, minimum]),
    "best",
  );
  plot.line(sums, "fit");
  for (const [k, sum] of sums) plot.mark(k, sum, "point");
}

/** Whether the points are still those that the task speaks of. The one that it asks to move may be anywhere. */
function hasPointsOfPart() {
  const { points, move } = parts[lesson.part];
  const isInPlace = (point, row) => row + 1 === move?.[0] || String(point) === String(points[row]);
  return board.points.length === points.length && board.points.every(isInPlace);
}

function showLesson(changes = {}) {
  Object.assign(lesson, changes);
  const found = board.points.length ? compare(board.points) : null;
  const result = found?.[lesson.followed];
  // Past the last iteration come the finished lines again.
  if (!(lesson.turn > 0 && lesson.turn <= result?.turns.length)) lesson.turn = 0;
  const turn = result?.turns[lesson.turn - 1];
  const { text, task, move } = parts[lesson.part];
  byId("part-text").textContent = text;
  const isOwn = !hasPointsOfPart();
  byId("part-task").firstChild.textContent = isOwn ? "These points are your own. Reset brings back the task." : task;
  byId("make-move").hidden = !move || isOwn;
  showPressed("parts", (_, place) => place === lesson.part);
  showResults(found);
  showTurn(result);
  const finished = { squares: found?.squares.line, published: found?.published.line, mended: found?.mended.line };
  board.draw(
    turn
      ? { lines: { [lesson.followed]: turn.line }, stemsTo: turn.line, turn }
      : { lines: finished, stemsTo: finished.mended },
  );
  const place = turn ? `&code=${lesson.followed}&pivot=${lesson.turn}` : "";
  setAddress("lesson", `#lesson=${lesson.part + 1}&points=${board.points.join(";")}${place}`);
}

function startPart(
  part,
  points = parts[part].points,
  changes = { followed: "published", turn: parts[part].pivot ?? 0 },
) {
  board.points = structuredClone(points);
  board.chosen = Math.max(0, Math.min(points.length, parts[part].move?.[0] ?? 1) - 1);
  showLesson({ part, ...changes });
}

/** Only points on the grid are taken from an address, since the verdicts are exact only there. */
function openLesson(asked) {
  const number = parseInt(asked.get("lesson"), 10);
  const part = parts[number - 1] ? number - 1 : 0;
  if (!asked.has("points")) return startPart(part);
  const spots = asked
    .get("points")
    .split(";")
    .filter((text) => /^\d+,\d+$/.test(text));
  const points = spots
    .map((text) => text.split(",").map(Number))
    .filter(([x, y]) => x <= GRID.width && y <= GRID.height);
  const followed = asked.get("code") === "mended" ? "mended" : "published";
  startPart(part, points.slice(0, GRID.mostPoints), { followed, turn: parseInt(asked.get("pivot"), 10) });
}

function makeMove() {
  const {
    points,
    move: [number, ...spot],
  } = parts[lesson.part];
  startPart(
    lesson.part,
    points.map((point, row) => (row + 1 === number ? spot : point)),
  );
}

/** Page Down is all that a presenter's clicker sends, so after a run it does the task, and then opens the next part. */
function pageDown() {
  const { points, move } = parts[lesson.part];
  const isOver = hasPointsOfPart() && lesson.turn === compare(board.points)[lesson.followed].turns.length;
  if (isOver && move && String(board.points) === String(points)) makeMove();
  else if (isOver && parts[lesson.part + 1]) startPart(lesson.part + 1);
  else showLesson({ turn: lesson.turn + 1 });
}

function onLessonKey(event) {
  const by = { ArrowLeft: -1, PageUp: -1, ArrowRight: 1, PageDown: 1 }[event.key];
  if (!by) return;
  if (event.key === "PageDown") pageDown();
  else showLesson({ turn: lesson.turn + by });
  event.preventDefault();
}

all("#parts button").forEach((button, part) => button.addEventListener("click", () => startPart(part)));
for (const button of all("#followed button"))
  button.addEventListener("click", () => showLesson({ followed: button.value, turn: 1 }));
byId("previous-pivot").addEventListener("click", () => showLesson({ turn: lesson.turn - 1 }));
byId("next-pivot").addEventListener("click", () => showLesson({ turn: lesson.turn + 1 }));
byId("reset-points").addEventListener("click", () => startPart(lesson.part));
byId("make-move").addEventListener("click", makeMove);
