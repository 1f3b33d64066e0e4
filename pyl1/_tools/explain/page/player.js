// Stepping through a recorded run. The address holds the run, the code, the mend, and the step counted from 1.
let run; // one data set, with the record of the published or the mended code on it
let step = 0;
let mend = null; // the fault whose mend was asked for, and which of its places

const lineAt = (place) => lines[run.steps[place][0]];

function showRun(data, code, askedMend = null) {
  [run, mend] = [{ ...data, ...data[code], code, data }, askedMend];
  byId("run").value = run.id;
  showPressed("which-code", (button) => button.value === code);
  for (const node of all("[data-code]")) node.hidden = node.dataset.code !== code;
  byId("code").dataset.shows = code;
  byId("outcome").textContent = `${run.outcome} ${run.answer}`;
  byId("slider").max = run.steps.length;
  showText("cuts", [...run.cuts, ...run.dataCuts].join(" "));
  showText("units", run.units);
  const struckLines = run.strikes.flatMap((strike) => (strike.step === null ? [] : twins(lineAt(strike.step).id)));
  markOnly("faulty", struckLines);
}

/** The fault that the step has last met, or else the first to come. */
const strikeInView = () => run.strikes.findLast(({ step: at }) => at !== null && at <= step) ?? run.strikes[0];

/** Over the published code, the fault that strikes it; over the mended, that fault's mend or the one asked for. */
function showFault() {
  const { strikes } = run.data.published;
  const isMended = run.code === "mended";
  const strike = isMended ? strikes.find(({ number }) => !mend || number === mend.number) : strikeInView();
  const fault = faults[mend?.number ?? strike?.number];
  byId("fault").hidden = !fault;
  byId("fault").classList.toggle("mend", isMended);
  byId("to-fault").hidden = !run.strikes.some(({ step: at }) => at !== null);
  byId("run-parting").hidden = !(isMended && strike);
  markOnly("mend", fault ? all(`.block[data-mends~="${fault.number}"]`) : []);
  if (!fault) return;
  if (isMended && strike)
    showParting(byId("run-parting"), run.data.published, run.data.mended, strike, "row", `The mend: ${fault.remedy}`);
  const remark = !isMended ? ` (${whereIs(strike)})` : strike ? "" : " (not what goes wrong on these data)";
  byId("fault-title").textContent = `${isMended ? "Mend of fault" : "Fault"} ${fault.number}: ${fault.title}${remark}`;
  const entry = {
    Symptom: fault.symptom,
    Cause: fault.cause,
    Place: fault.place,
    Remedy: fault.remedy,
    Register: `docs/faults.md#fault-${fault.number}; vector ${fault.vector}`,
  };
  byId("fault-entry").replaceChildren(
    ...Object.entries(entry).flatMap(([name, text]) => [html("dt", {}, name), html("dd", {}, text)]),
  );
  showMendLinks(fault);
  showText("fault-remark", isMended ? unreachedRemark(fault) : otherStrikeRemark(strike));
}

const whereIs = ({ iteration, step: at }) => `iteration ${iteration}${at === null ? "" : `, step ${at + 1}`}`;

function otherStrikeRemark(shown) {
  const [first, deciding] = run.strikes;
  if (!deciding) return "";
  return shown === first
    ? `The run goes on. Later, fault ${deciding.number} decides how it ends (${whereIs(deciding)}); the button goes there next.`
    : `This decides how the run ends. Fault ${first.number} struck first (${whereIs(first)}).`;
}

function unreachedRemark(fault) {
  if (!mend || entriesInto(run.data, fault.mends[mend.place]).length) return "";
  return `On these data the mended run has no need of the block \u201C${fault.mends[mend.place].title}\u201D`;
}

function showMendLinks(fault) {
  const href = `#mend=${fault.number}&run=${run.id}`;
  const placeLink = ({ title }, place) => [
    place ? ", " : "Its code: ",
    html(
      "a",
      { href: `${href}&place=${place + 1}`, title, "aria-current": mend?.place === place },
      `place\u00A0${place + 1}`,
    ),
  ];
  const links = run.code === "mended" ? fault.mends.flatMap(placeLink) : [html("a", { href }, "See its mend")];
  // A link that is made anew would lose the keyboard's focus at every step.
  const made = html("span", {}, ...links);
  if (!made.isEqualNode(byId("fault-mends").firstChild)) byId("fault-mends").replaceChildren(made);
}

function showSentence() {
  const [place, iteration, variant, fields] = run.steps[step];
  const strike = run.strikes.find(({ step: at }) => at === step);
  let field = 0;
  const sentence = lines[place].says[variant].replaceAll("{}", () => fields[field++]);
  const words = strike ? [alarmFor(strike), sentence, shouldHave(faults[strike.number].should)] : [sentence];
  byId("sentence").replaceChildren(...words);
  byId("sentence").classList.toggle("wrong", Boolean(strike));
  byId("position").textContent =
    `Iteration ${iteration} of ${run.iterations.length}, step ${step + 1} of ${run.steps.length}`;
}

function go(target) {
  step = within(target);
  showFault();
  showSentence();
  byId("slider").value = step + 1;
  for (const [id, move] of Object.entries(moves))
    byId(id).setAttribute("aria-disabled", id !== "to-fault" && within(move()) === step);

  const [iteration, upTo] = [run.steps[step][1], mediansSoFar()];
  const { pivots, median } = run.iterations[iteration - 1];
  showVariables(run, step, pivots, upTo === iteration ? median : null);
  drawPictures(run, iteration, upTo);
  const marked = twins(lineAt(step).id);
  markOnly("current", [...marked, marked[0].closest(".block")]);
  reveal(marked);
  offerToTab(marked[0]);
  const shown = [
    run.code === "mended" ? "&code=mended" : "",
    mend ? `&mend=${mend.number}&place=${mend.place + 1}` : "",
  ];
  address.set("code", `#run=${run.id}${shown.join("")}&step=${step + 1}`);
}

function stepTo(target) {
  go(target);
  bringUp(all(".line.current"));
}

const mediansSoFar = () => run.medians.filter((at) => at <= step).length;
const redrawPictures = () => drawPictures(run, run.steps[step][1], mediansSoFar());
const within = (target) => Math.max(0, Math.min(run.steps.length - 1, target));
const moves = {
  first: () => 0,
  "previous-iteration": () => run.medians.findLast((at) => at < step) ?? 0,
  "previous-line": () => step - 1,
  "next-line": () => step + 1,
  "next-iteration": () => run.medians.find((at) => at > step) ?? run.steps.length - 1,
  last: () => run.steps.length - 1,
  "to-fault": () => nextStrike()?.step ?? step,
};

/** From one fault to the next, and from anywhere else to the first. */
const nextStrike = () => run.strikes[run.strikes.findIndex(({ step: at }) => at === step) + 1] ?? run.strikes[0];

const isFaultExample = ({ id }) => id.startsWith("fault-");

/** A fault's own example opens where the fault strikes. */
const openingStep = () => (isFaultExample(run) ? (run.strikes[0]?.step ?? 0) : 0);

function openCode(asked) {
  const data = runs.find(({ id }) => id === asked.get("run"));
  const [fault, askedStep] = [faults[parseInt(asked.get("mend"), 10)], parseInt(asked.get("step"), 10) - 1];
  if (fault) return openMend(fault, parseInt(asked.get("place"), 10) - 1, data, askedStep);
  const code = asked.get("code") ?? (data ? "published" : firstCode);
  showRun(data ?? runs[0], code === "mended" ? "mended" : "published");
  if (askedStep > 0 || (Number.isNaN(askedStep) && openingStep())) stepTo(askedStep || openingStep());
  else go(0);
}

/** The steps at which the mended run on those data enters a block. */
const entriesInto = (data, { line }) =>
  data.mended.steps.flatMap(([place], at) => (lines[place].id === line ? [at] : []));

/** It stays on the run that is asked for. With none, it takes the fault's example, or another run that gets there. */
function openMend(fault, askedPlace, askedRun, askedStep) {
  const example = runs.find(({ id }) => id === `fault-${fault.number}`) ?? runs[0];
  const firstReached = fault.mends.findIndex((block) => entriesInto(askedRun ?? example, block).length);
  const place = fault.mends[askedPlace] ? askedPlace : Math.max(firstReached, 0);
  const block = fault.mends[place];
  const data = askedRun ?? [example, ...runs].find((other) => entriesInto(other, block).length) ?? example;
  showRun(data, "mended", { number: fault.number, place });
  if (askedStep >= 0) return go(askedStep);

  // Of the times that the run enters the block, the one to see is where it parts from the published run.
  const strike = data.published.strikes.find(({ number }) => number === fault.number);
  const parting = (strike && meetingOf(data.published, data.mended, strike)?.mended) ?? 0;
  const entries = entriesInto(data, block);
  go(entries.findLast((at) => run.steps[at][1] <= parting + 1) ?? entries[0] ?? run.medians[parting]);
  if (!entries.length) reveal(twins(block.line).slice(0, 1));
}

function onCodeKey(event) {
  const unit = event.shiftKey ? "iteration" : "line";
  const stepping = {
    ArrowLeft: `previous-${unit}`,
    ArrowRight: `next-${unit}`,
    PageUp: "previous-iteration",
    PageDown: "next-iteration",
  };
  // The menu keeps the keys that choose from it.
  const jumping = event.target.matches("select") ? {} : { Home: "first", End: "last", f: "to-fault", F: "to-fault" };
  const move = { ...stepping, ...jumping }[event.key];
  const by = event.target.matches(".line") && { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (move) stepTo(moves[move]());
  if (by) moveSelection(event.target, by);
  if (move || by) event.preventDefault();
}

function switchTo(data, code) {
  address.visit(() => {
    showRun(data, code);
    go(openingStep());
  });
}

function fillMenu() {
  const options = (some) => some.map(({ id, title }) => html("option", { value: id }, title));
  byId("run").append(
    ...options(runs.filter((data) => !isFaultExample(data))),
    html("optgroup", { label: "The smallest example of each fault" }, ...options(runs.filter(isFaultExample))),
  );
}

fillMenu();
byId("run").addEventListener("change", ({ target }) =>
  switchTo(
    runs.find(({ id }) => id === target.value),
    run.code,
  ),
);
for (const button of all("#which-code button"))
  button.addEventListener("click", () => switchTo(run.data, button.value));
for (const [id, move] of Object.entries(moves)) byId(id).addEventListener("click", () => stepTo(move()));
byId("slider").addEventListener("input", (event) => go(event.target.value - 1));
