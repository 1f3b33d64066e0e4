// What the lesson says and draws of a line's turns: one turn's slopes and weights, and the iterations of a run.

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
function endSentence(points, { status, ending, turns, line, sum }) {
  if (status === "optimal") return "No turn about any point on the line leads down, so it stops.";
  if (status === "unproved") return "It stops, and says that its answer failed its check.";
  if (status === "cycle") return "It has been in just this state before, so it will go round for ever.";
  if (status === "out_of_bounds") return "What the printed program does next is anyone\u2019s guess.";
  const isOnLine = ([x, y]) => Math.abs(y - heightAt(line, x)) < SAME_SUM;
  const leadsDown = (point) => corners(points, point).some((corner) => corner.sum < sum - SAME_SUM);
  const missed = ending === "above" ? points.findIndex((point) => isOnLine(point) && leadsDown(point)) : -1;
  const regret = missed < 0 ? "" : `, though a turn about point ${missed + 1} would lead down`;
  return `Point ${turns.at(-1).median + 1} was the pivot last time, so it stops${regret}.`;
}

/** The weighted median of a turn, worked out: the slopes in order, and their weights added up from the left. */
function showSlopes(points, { pivot, median, choices }) {
  const weights = choices.map(({ row }) => (pivot === null ? 1 : Math.abs(points[row][0] - points[pivot][0])));
  const { place, last } = weightedMedianOf(
    choices.map(({ at }) => at),
    weights,
  );
  const isMedian = ({ at }) => choices[place].at <= at && at <= choices[last].at;
  const rows = {
    point: choices.map(({ row }) => `${row === median ? "\u25C6" : ""}${row + 1}`),
    [pivot === null ? "height" : "slope"]: choices.map(({ at }) => decimal(at)),
    weight: weights,
    "so far": weights.map((_, k) => total(weights.slice(0, k + 1))),
  };
  const cell = (text, k) => html("td", { class: isMedian(choices[k]) ? "middle" : "" }, text);
  byId("slopes").replaceChildren(
    html(
      "caption",
      {},
      `The weights add up to ${total(weights)}, and half of that is reached in the shaded part. The line meets\u00A0\u25C6.`,
    ),
    ...Object.entries(rows).map(([name, cells]) =>
      html("tr", {}, html("th", { scope: "row" }, name), ...cells.map(cell)),
    ),
  );
}

/** The sum of distances for each line that the iteration could choose. */
function drawTurn(points, { pivot, median, choices }) {
  const subject = pivot === null ? "against the height of a level line" : `against the slope about point ${pivot + 1}`;
  const weighing =
    pivot === null ? "median" : "median of the slopes, each weighted by its distance from the pivot in x";
  const caption = `Sum of distances ${subject}. The lowest corner is at the ${weighing}.`;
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
  const lineAt = (at) => (pivot === null ? [at, 0] : lineThrough(points[pivot], at));
  const places = [...plot.xRange, ...choices.map(({ at }) => at)].sort((one, other) => one - other);
  plot.line(
    places.map((at) => [at, distances(points, lineAt(at))]),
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
function drawSums(found, code) {
  byId("turn-figure").hidden = false;
  const [{ turns }, { minimum }] = [found[code], found];
  const sums = turns.flatMap(({ line, sum }, k) => (line ? [[k + 1, sum]] : []));
  const caption = `The ${code} code\u2019s sum after each iteration. Dashed: the minimum, ${decimal(minimum)}.`;
  const heights = [minimum, minimum + 1, ...sums.map(([, sum]) => sum)];
  const plot = new Plot("turn", caption, ["iteration", "sum of distances"], [1, turns.length], heights, {
    wholeX: true,
  });
  plot.line(
    plot.xRange.map((x) => [x, minimum]),
    "best",
  );
  plot.line(sums, "fit");
  for (const [k, sum] of sums) plot.mark(k, sum, "point");
}
