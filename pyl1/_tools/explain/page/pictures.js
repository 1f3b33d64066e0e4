// The three pictures of a recorded run. `upTo` counts the iterations whose median is known.

const predicted = (coef, x) => x.reduce((sum, value, j) => sum + value * coef[j + 1], coef[0]);

function drawData(run, iteration, upTo) {
  const { pivots, median } = run.iterations[iteration - 1];
  const coef = run.iterations[upTo - 1]?.coef;
  const state = coef ? "the current fit" : upTo ? "no fit, since the rows determine none" : "no fit yet";
  const keys = "\u25CF\u00A0pivot, \u25C6\u00A0median";
  const height = (point) => point.y - (coef && !run.isCurve ? predicted(coef, point.x) : 0);
  const across = (point) => (run.isCurve ? point.x[0] : point.row);
  const caption = run.isCurve
    ? `${run.yName} against ${run.xNames[0]}, with ${state}. Dashed: an exact optimum. ${keys}.`
    : `${coef ? `Residuals of ${run.yName} from` : `${run.yName}, with`} ${state}, by row. ${keys}.`;
  const heights = [...run.points.map(height), ...(coef && !run.isCurve ? [0] : [])];
  const titles = [run.isCurve ? run.xNames[0] : "row", coef && !run.isCurve ? "residual" : run.yName];
  const plot = new Plot("data", caption, titles, run.points.map(across), heights, { wholeX: !run.isCurve });
  const [low, high] = plot.xRange;
  const curve = (b) =>
    Array.from({ length: 61 }, (_, k) => low + ((high - low) * k) / 60).map((x) => [
      x,
      b.reduceRight((sum, c) => sum * x + c),
    ]);
  if (run.isCurve) plot.line(curve(run.best), "best");
  if (coef) plot.line(curve(run.isCurve ? coef : [0]), "fit");
  const isFew = run.points.length <= 15;
  for (const point of run.points) {
    const foot = run.isCurve && coef ? predicted(coef, point.x) : 0;
    if (coef && run.points.length <= 100)
      plot.line(
        [
          [across(point), foot],
          [across(point), height(point)],
        ],
        "stem",
      );
  }
  const side = (point) =>
    height(point) < (run.isCurve ? predicted(coef ?? run.best, point.x) : 0) - 1e-9 * Math.abs(point.y) ? 1 : -1;
  const role = (point) =>
    upTo === iteration && point.row === median ? "median" : pivots.includes(point.row) ? "pivot" : "point";
  for (const kind of ["point", "pivot", "median"]) {
    for (const point of run.points.filter((point) => role(point) === kind)) {
      plot.mark(across(point), height(point), kind, isFew || kind !== "point" ? point.row : undefined, side(point));
    }
  }
}

function drawEdge(run, iteration, upTo) {
  const { pivots, median, edge } = run.iterations[iteration - 1];
  if (!edge) {
    byId("edge-caption").textContent = pivots.length
      ? `Pivot rows ${pivots.join(", ")} define no edge with a corner: they, or the columns, are dependent.`
      : "Every weight is zero, so the objective has no corner.";
    byId("edge-picture").replaceChildren();
    return;
  }
  const { corners, lowest, slopes } = edge;
  const chosen = upTo === iteration ? corners.findIndex((corner) => corner[2] === median) : -1;
  const term = edge.axis ? `the coefficient of ${run.xNames[edge.axis - 1]}` : "the intercept";
  const remark = upTo < iteration ? "" : chosen < 0 ? "; the median is no corner" : ", \u25C6\u00A0median";
  const subject = pivots.length
    ? `Objective of the fits through row${pivots.length > 1 ? "s" : ""} ${pivots.join(", ")}, against ${term}`
    : run.routine === "lwmed"
      ? "Sum of weighted distances, against the value that they are measured from"
      : "Objective of the level fits, against the intercept";
  const caption = `${subject}. \u25EF\u00A0lowest\u00A0corner${remark}.`;
  // Far corners would flatten the ones that matter.
  const near = corners.filter((_, k) => Math.abs(k - lowest) <= (corners.length > 9 ? 6 : 2) || k === chosen);
  const [low, high] = padded(
    near.map((corner) => corner[0]),
    0.12,
  );
  const [first, last] = [corners[0], corners.at(-1)];
  const ends = [
    [Math.min(low, first[0]), first[1] + slopes[0] * Math.min(low - first[0], 0)],
    [Math.max(high, last[0]), last[1] + slopes[1] * Math.max(high - last[0], 0)],
  ];
  const heights = [...near, ...ends.filter(([x]) => x === low || x === high)].map((corner) => corner[1]);
  const titles = [run.routine === "lwmed" ? "value" : term.replace(/^the /, ""), "objective"];
  const plot = new Plot("edge", caption, titles, [low, high], heights);
  plot.line([ends[0], ...corners, ends[1]], "fit");
  let labelledAt = -Infinity;
  for (const [x, y, row] of corners) {
    const marked = corners[chosen] ?? corners[lowest];
    const hasRoom = plot.x(x) - labelledAt > 16 * plot.unit && Math.abs(plot.x(x) - plot.x(marked[0])) > 20 * plot.unit;
    plot.mark(x, y, "point", hasRoom ? row : undefined);
    if (hasRoom) labelledAt = plot.x(x);
  }
  plot.mark(corners[lowest][0], corners[lowest][1], "lowest", chosen < 0 ? corners[lowest][2] : undefined);
  if (chosen >= 0) plot.mark(corners[chosen][0], corners[chosen][1], "median", median);
}

function drawDescent(run, upTo) {
  const reached = run.iterations.map(({ objective }, k) => [k + 1, objective]).filter(([, y]) => y !== null);
  const now = run.iterations[upTo - 1]?.objective;
  const state = !upTo ? "" : now === null ? " Now:\u00A0none." : ` Now:\u00A0${short(now, 7)}.`;
  const caption = `Objective of the exact fit through each iteration\u2019s rows. Dashed: the minimum, ${short(run.minimum, 7)}.${state}`;
  const heights = [run.minimum, ...reached.map(([, y]) => y)];
  const titles = ["iteration", "objective"];
  const plot = new Plot("descent", caption, titles, [1, run.iterations.length], heights, { wholeX: true });
  plot.line(
    plot.xRange.map((x) => [x, run.minimum]),
    "best",
  );
  const past = reached.filter(([k]) => k <= upTo);
  plot.line(past, "fit");
  for (const [k, y] of past) plot.mark(k, y, k === upTo ? "median" : "point");
}

function drawPictures(run, iteration, upTo) {
  drawData(run, iteration, upTo);
  drawEdge(run, iteration, upTo);
  drawDescent(run, upTo);
}
