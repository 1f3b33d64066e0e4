// Stepping, selecting, and the address, which holds the run and the step counted from 1.
const { lines, runs } = JSON.parse(byId("data").textContent);
let run;
let step = 0;

const twins = (id) => all(`.line[data-line~="${id}"]`);

function markOnly(kind, nodes) {
  for (const node of all(`#scroller .${kind}`)) node.classList.remove(kind);
  for (const node of nodes) node.classList.add(kind);
}

function showFile(name) {
  for (const file of all(".file")) file.hidden = file.dataset.file !== name;
  for (const tab of all("#tabs button")) tab.setAttribute("aria-pressed", tab.dataset.file === name);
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
  if (own.top >= view.top + 4 && own.bottom <= view.bottom - 4 && block.bottom <= view.bottom + block.height / 2) return;
  scroller.scrollTop += Math.max(block.top - view.top, own.bottom - view.bottom + view.height / 4);
}

function showRun(chosen) {
  run = chosen;
  const { fault } = run;
  byId("run").value = run.id;
  byId("outcome").textContent = run.outcome;
  byId("slider").max = run.steps.length;
  byId("cuts").textContent = run.cuts.join(" ");
  byId("cuts").hidden = !run.cuts.length;
  byId("fault").hidden = !fault;
  byId("to-fault").hidden = fault?.step === null;
  markOnly("faulty", Number.isInteger(fault?.step) ? twins(lines[run.steps[fault.step][0]].id) : []);
  if (!fault) return;
  const where = `iteration ${fault.iteration}` + (fault.step === null ? "" : `, step ${fault.step + 1}`);
  byId("fault-title").textContent = `Fault ${fault.number}: ${fault.title} (${where})`;
  const entry = {
    Symptom: fault.symptom,
    Cause: fault.cause,
    Place: fault.place,
    Remedy: fault.remedy,
    Register: `docs/faults.md#fault-${fault.number}; vector ${fault.vector}`,
  };
  byId("fault-entry").replaceChildren(...Object.entries(entry).flatMap(([name, text]) => [html("dt", {}, name), html("dd", {}, text)]));
}

function showStep() {
  const [place, iteration, variant, fields] = run.steps[step];
  const upTo = run.medians.filter((at) => at <= step).length;
  const isWrong = run.fault?.step === step;
  let field = 0;
  const sentence = lines[place].says[variant].replaceAll("{}", () => fields[field++]);
  const alarm = isWrong ? [html("strong", {}, `\u2716 Here it goes wrong (fault ${run.fault.number}). `)] : [];
  byId("sentence").replaceChildren(...alarm, sentence);
  byId("sentence").className = isWrong ? "wrong" : "";
  byId("slider").value = step + 1;
  byId("position").textContent = `Iteration ${iteration} of ${run.iterations.length}, step ${step + 1} of ${run.steps.length}`;
  for (const [id, target] of Object.entries(moves)) byId(id).setAttribute("aria-disabled", id !== "to-fault" && within(target()) === step);

  const current = twins(lines[place].id);
  showFile(current[0].closest(".file").dataset.file);
  markOnly("current", [...current, current[0].closest(".block")]);
  offerToTab(current[0]);
  const { pivots, median } = run.iterations[iteration - 1];
  showVariables(run, lines, step, pivots, upTo === iteration ? median : null);
  drawPictures(run, iteration, upTo);
  reveal(current[0]);
}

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
  try {
    history.replaceState(null, "", `#run=${run.id}&step=${step + 1}`);
  } catch {
    // Some browsers refuse a held key's rate of changes; the next step catches up.
  }
}

function followAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  showRun(runs.find(({ id }) => id === asked.get("run")) ?? runs[0]);
  go((parseInt(asked.get("step"), 10) || 1) - 1);
}

function moveSelection(line, by) {
  const column = all(`.${line.parentElement.classList[1]} .line[data-line]`, line.closest(".file"));
  column[column.indexOf(line) + by]?.focus();
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  const unit = event.shiftKey ? "iteration" : "line";
  const keys = { ArrowLeft: `previous-${unit}`, ArrowRight: `next-${unit}`, Home: "first", End: "last" };
  const move = { ...keys, PageUp: "previous-iteration", PageDown: "next-iteration", f: "to-fault", F: "to-fault" }[event.key];
  const by = event.target.matches(".line") && { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (move) go(moves[move]());
  if (by) moveSelection(event.target, by);
  if (move || by) event.preventDefault();
}

byId("run").append(...runs.map(({ id, title }) => html("option", { value: id }, title)));
byId("run").addEventListener("change", (event) => {
  showRun(runs[event.target.selectedIndex]);
  go(0);
});
for (const [id, target] of Object.entries(moves)) byId(id).addEventListener("click", () => go(target()));
for (const tab of all("#tabs button")) tab.addEventListener("click", () => showFile(tab.dataset.file));
byId("slider").addEventListener("input", (event) => go(event.target.value - 1));
byId("scroller").addEventListener("focusin", (event) => event.target.matches(".line") && select(event.target));
byId("theme").addEventListener("click", () => {
  const root = document.documentElement;
  const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = isDark ? "light" : "dark";
});
addEventListener("keydown", onKey);
addEventListener("hashchange", followAddress);
addEventListener("resize", () => {
  const iteration = run.steps[step][1];
  drawPictures(run, iteration, run.medians.filter((at) => at <= step).length);
});
followAddress();
