// Stepping and selecting in the code. The address holds the run, the code, and the step counted from 1.
let run; // one data set, with the record of the published or the mended code on it
let step = 0;
let mend = null; // the fault whose mend is being shown, and which of its places

const twins = (id) => all(`.line[data-line~="${id}"]`);

function markOnly(kind, nodes) {
  for (const node of all(`#scroller .${kind}`)) node.classList.remove(kind);
  for (const node of nodes) node.classList.add(kind);
}

function showFile(name) {
  for (const file of all(".file")) file.hidden = file.dataset.file !== name;
  showPressed("tabs", (tab) => tab.dataset.file === name);
  offerToTab(document.querySelector(`.file[data-file="${name}"] .line[data-line]`));
}

// One line at a time is in the tab order; the arrow keys reach the rest.
function offerToTab(line) {
  for (const other of all('.line[tabindex="0"]')) other.tabIndex = -1;
  line.tabIndex = 0;
}

function select(line) {
  markOnly("selected", line.dataset.line.split(" ").flatMap(twins));
  offerToTab(line);
}

// Scrolls the code alone, so that the page never jumps.
function reveal(line) {
  const scroller = byId("scroller");
  const [view, own, block] = [scroller, line, line.closest(".block")].map((node) => node.getBoundingClientRect());
  if (own.top >= view.top + 4 && own.bottom <= view.bottom - 4 && block.bottom <= view.bottom + block.height / 2)
    return;
  scroller.scrollTop += Math.max(block.top - view.top, own.bottom - view.bottom + view.height / 4);
}

function showRun(data, code, shownMend = null) {
  [run, mend] = [{ ...data, ...data[code], code, data }, shownMend];
  const cuts = [...run.cuts, ...run.dataCuts];
  byId("run").value = run.id;
  showPressed("which-code", (button) => button.value === code);
  for (const node of all("[data-code]")) node.hidden = node.dataset.code !== code;
  byId("code").dataset.shows = code;
  byId("outcome").textContent = run.outcome;
  byId("slider").max = run.steps.length;
  byId("cuts").textContent = cuts.join(" ");
  byId("cuts").hidden = !cuts.length;
  showFault(faults[mend?.number ?? data.published.fault?.number]);
}

/** Over the published code, the fault that strikes it; over the mended, that fault's mend or the one asked for. */
function showFault(fault) {
  const isMended = run.code === "mended";
  const at = run.fault?.step ?? null;
  byId("fault").hidden = !fault;
  byId("fault").classList.toggle("mend", isMended);
  byId("to-fault").hidden = at === null;
  markOnly("faulty", at === null ? [] : twins(lines[run.steps[at][0]].id));
  markOnly("mend", fault ? all(`.block[data-mends~="${fault.number}"]`) : []);
  if (!fault) return;
  const unmet = run.data.published.fault?.number === fault.number ? "" : " (not what goes wrong on these data)";
  const where = isMended ? unmet : ` (iteration ${run.fault.iteration}${at === null ? "" : `, step ${at + 1}`})`;
  byId("fault-title").textContent = `${isMended ? "Mend of fault" : "Fault"} ${fault.number}: ${fault.title}${where}`;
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
  const link = (place, text) => {
    const href = `#mend=${fault.number}&place=${place + 1}&run=${run.id}`;
    return html("a", { href, title: fault.mends[place].title, "aria-current": mend?.place === place }, text);
  };
  const places = fault.mends.flatMap((_, place) => [place ? ", " : "Go to ", link(place, `place\u00A0${place + 1}`)]);
  byId("fault-mends").replaceChildren(...(isMended && fault.mends.length > 1 ? places : [link(0, "See its mend")]));
}

function showStep() {
  const [place, iteration, variant, fields] = run.steps[step];
  const upTo = mediansSoFar();
  const isWrong = run.fault?.step === step;
  let field = 0;
  const sentence = lines[place].says[variant].replaceAll("{}", () => fields[field++]);
  const alarm = isWrong ? [alarmFor(run.fault)] : [];
  byId("sentence").replaceChildren(...alarm, sentence);
  byId("sentence").classList.toggle("wrong", isWrong);
  byId("slider").value = step + 1;
  byId("position").textContent =
    `Iteration ${iteration} of ${run.iterations.length}, step ${step + 1} of ${run.steps.length}`;
  for (const [id, target] of Object.entries(moves))
    byId(id).setAttribute("aria-disabled", id !== "to-fault" && within(target()) === step);

  const current = twins(lines[place].id);
  showFile(current[0].closest(".file").dataset.file);
  markOnly("current", [...current, current[0].closest(".block")]);
  offerToTab(current[0]);
  const { pivots, median } = run.iterations[iteration - 1];
  showVariables(run, step, pivots, upTo === iteration ? median : null);
  drawPictures(run, iteration, upTo);
  reveal(current[0]);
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
  "to-fault": () => run.fault?.step ?? step,
};

function go(target) {
  step = within(target);
  showStep();
  setAddress("code", `#run=${run.id}${run.code === "mended" ? "&code=mended" : ""}&step=${step + 1}`);
}

function openCode(asked) {
  const data = runs.find(({ id }) => id === asked.get("run"));
  const fault = faults[parseInt(asked.get("mend"), 10)];
  if (fault) return openMend(fault, parseInt(asked.get("place"), 10) - 1, data);
  const code = asked.get("code") ?? (data ? "published" : firstCode);
  showRun(data ?? runs[0], code === "mended" ? "mended" : "published");
  go((parseInt(asked.get("step"), 10) || 1) - 1);
}

/** Stops a mended run where it enters the mend: the run asked for, or one with that fault, or any that gets there. */
function openMend(fault, askedPlace, askedRun) {
  const place = fault.mends[askedPlace] ? askedPlace : 0;
  const entry = (data) => data.mended.steps.findIndex(([line]) => lines[line].id === fault.mends[place].line);
  const struck = runs.filter((data) => data.published.fault?.number === fault.number);
  const data = [askedRun ?? [], struck, runs].flat().find((data) => entry(data) >= 0) ?? runs[0];
  showRun(data, "mended", { number: fault.number, place });
  step = within(entry(data));
  showStep();
  setAddress("code", location.hash);
  const [scroller, block] = [byId("scroller"), document.querySelector(".block.current")];
  scroller.scrollTop += block.getBoundingClientRect().top - scroller.getBoundingClientRect().top;
  // On a phone the code is a screen below the controls.
  if (scroller.getBoundingClientRect().top > 0.8 * innerHeight) scroller.scrollIntoView({ block: "end" });
}

function moveSelection(line, by) {
  const column = all(`.${line.parentElement.classList[1]} .line[data-line]`, line.closest(".file"));
  column[column.indexOf(line) + by]?.focus();
}

function onCodeKey(event) {
  const unit = event.shiftKey ? "iteration" : "line";
  const keys = { ArrowLeft: `previous-${unit}`, ArrowRight: `next-${unit}`, Home: "first", End: "last" };
  const move = { ...keys, PageUp: "previous-iteration", PageDown: "next-iteration", f: "to-fault", F: "to-fault" }[
    event.key
  ];
  const by = event.target.matches(".line") && { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (move) go(moves[move]());
  if (by) moveSelection(event.target, by);
  if (move || by) event.preventDefault();
}

byId("run").append(...runs.map(({ id, title }) => html("option", { value: id }, title)));
byId("run").addEventListener("change", (event) => {
  showRun(runs[event.target.selectedIndex], run.code);
  go(0);
});
for (const button of all("#which-code button")) {
  button.addEventListener("click", () => {
    showRun(run.data, button.value);
    go(0);
  });
}
for (const [id, target] of Object.entries(moves)) byId(id).addEventListener("click", () => go(target()));
for (const tab of all("#tabs button")) tab.addEventListener("click", () => showFile(tab.dataset.file));
byId("slider").addEventListener("input", (event) => go(event.target.value - 1));
byId("scroller").addEventListener("focusin", (event) => event.target.matches(".line") && select(event.target));
