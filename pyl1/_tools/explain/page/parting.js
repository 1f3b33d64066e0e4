// Sets the published and the mended run on the same data side by side, at the place where they part.
// A course is { iterations, ending }. An iteration is { pivots, median, coef, objective }, with rows from 1;
// its coef is null if its rows fix no fit.

// Fits and objectives come from exact values, or from the grid's small numbers, by a few roundings.
const SAME_TO_ROUNDING = 1e-12;
const ITERATIONS_AROUND_PARTING = { before: 1, after: 1 };

const isClose = (a, b, size) => Math.abs(a - b) <= SAME_TO_ROUNDING * size;

function isSameFit(one, other) {
  if (!one.coef || !other.coef) return false;
  const size = Math.max(...one.coef.map(Math.abs));
  return one.coef.every((value, j) => isClose(value, other.coef[j], size));
}

/** The places of the two iterations at which the runs last agree, by their pivots or their fit; null if they never do. */
function meetingOf(published, mended, strike) {
  const at = strike.iteration - 1;
  const struck = published.iterations[at];
  const hasSamePivots = ({ pivots }) => String(pivots.toSorted()) === String(struck.pivots.toSorted());
  const doesBetter = ({ objective }) => !struck.coef || struck.objective > objective * (1 + SAME_TO_ROUNDING);
  const rival = struck ? mended.iterations.findIndex((other) => hasSamePivots(other) && doesBetter(other)) : -1;
  if (rival >= 0) return { by: "pivots", published: at, mended: rival };
  for (let own = Math.min(at, published.iterations.length - 1); own >= 0; own--) {
    const twin = mended.iterations.findLastIndex((other) => isSameFit(published.iterations[own], other));
    if (twin >= 0) return { by: "fit", published: own, mended: twin };
  }
  return null;
}

/** `noun` is what the reader knows a row as: "row" or "point". */
function partingSentence(published, mended, meeting, noun) {
  if (!meeting)
    return `The runs part at once: they start differently, and share no fit before the fault. The published code ${published.ending}, and the mended code ${mended.ending}.`;
  const [own, other] = [published.iterations[meeting.published], mended.iterations[meeting.mended]];
  if (meeting.by === "pivots") {
    const shared = own.pivots.length ? `turn about ${rowsNamed(noun, own.pivots)}` : "search the same values";
    const taken = own.median ? `takes ${noun} ${own.median}` : "reads outside its list";
    const result = own.coef
      ? `, for an objective of ${short(own.objective, 7)}`
      : own.median
        ? ", which fixes no fit"
        : "";
    return `Both runs ${shared}, and there they part. The published code ${taken}${result}. The mended code takes ${noun} ${other.median}, for ${short(other.objective, 7)}.`;
  }
  const sequel = ({ iterations, ending }, place) =>
    place + 1 < iterations.length ? `takes another turn, and ${ending}` : ending;
  return `Both runs reach the same fit, with objective ${short(own.objective, 7)}, and there they part. The published code ${sequel(published, meeting.published)}. The mended code ${sequel(mended, meeting.mended)}.`;
}

const rowsNamed = (noun, rows) => `${noun}${rows.length > 1 ? "s" : ""} ${rows.join(", ")}`;

/** The cell for the iteration at that place. Past the last one is the ending. */
function partingCell({ iterations, ending }, place, isLastRow, struck) {
  if (isLastRow && place <= iterations.length)
    return html("td", {}, `${place < iterations.length ? "\u2026 " : ""}${ending}`);
  if (!iterations[place]) return html("td", {}, place === iterations.length ? ending : "");
  const { pivots, median, objective } = iterations[place];
  const rows = `${pivots.length ? `\u25CF${pivots.join(",")} ` : ""}\u25C6${median ?? "none"}`;
  const text = `${place + 1}. ${rows}: ${objective === null ? "no fit" : short(objective, 7)}`;
  return place + 1 === struck ? html("td", { class: "struck" }, `${text} \u2716`) : html("td", {}, text);
}

/** `cure` is a sentence on what the mend does. */
function showParting(panel, published, mended, strike, noun, cure) {
  const meeting = meetingOf(published, mended, strike);
  const { before, after } = ITERATIONS_AROUND_PARTING;
  const rows = [];
  for (let offset = -before; offset <= after + 1; offset++) {
    const cells = [
      partingCell(published, (meeting?.published ?? 0) + offset, offset > after, strike.iteration),
      partingCell(mended, (meeting?.mended ?? 0) + offset, offset > after),
    ];
    if (cells.some((cell) => cell.textContent))
      rows.push(html("tr", { class: meeting && offset === 0 ? "meeting" : "" }, ...cells));
  }
  const headings = ["Published", "Mended"].map((code) => html("th", { scope: "col" }, code));
  const key = html("caption", {}, "Iteration. \u25CFpivots \u25C6median: objective");
  panel.replaceChildren(
    html(
      "div",
      {},
      html("p", { class: "parting-sentence" }, partingSentence(published, mended, meeting, noun)),
      html("p", {}, cure),
    ),
    html("table", {}, key, html("tr", {}, ...headings), ...rows),
  );
}
