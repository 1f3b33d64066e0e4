// The variables after a step, found by replaying the changes up to it.

function replay(run, last) {
  const scalars = new Map();
  const arrays = new Map();
  const stack = [];
  run.steps.slice(0, last + 1).forEach(([line, , , , changes]) => {
    const name = lines[line].function;
    if (!stack.includes(name)) {
      stack.push(name);
      scalars.set(name, new Map());
    }
    stack.length = stack.indexOf(name) + 1;
    for (const [key, index, value] of changes) {
      if (index) arrays.set(`${key}/${index}`, value);
      else scalars.get(name).set(key, value);
    }
  });
  const changed = new Set(run.steps[last][4].map(([key, index]) => (index ? `${key}/${index}` : key)));
  return {
    name: stack.at(-1),
    scalars: scalars.get(stack.at(-1)),
    at: (key, index) => arrays.get(`${key}/${index}`) ?? "0",
    changed,
  };
}

/** Our name, then the listing's in that function or else in the run's routine. The mended code has no listing. */
function named(run, within, key) {
  const ours = key.replace(/^column \d+$/, "columns");
  const theirs = run.code === "published" && (listingNames[within][ours] ?? listingNames[run.routine][ours]);
  return theirs ? [key, html("span", { class: "listing" }, theirs)] : [key];
}

/** A recorded number in three digits, for a narrow place. */
function shortened(text) {
  const value = Number(text.replaceAll("\u2212", "-"));
  return Number.isFinite(value) ? short(value, 3) : text;
}

function showScalars(run, { name, scalars, at, changed }) {
  const entries = [...scalars].map(([key, value]) => [key, value, changed.has(key)]);
  const isInMedian = name === "lwmed" || name === "weighted_select";
  for (const [key, length] of isInMedian ? [] : Object.entries(run.shortArrays)) {
    const places = Array.from({ length }, (_, k) => k + 1);
    const isChanged = places.some((k) => changed.has(`${key}/${k}`));
    if (length) entries.push([key, `[${places.map((k) => at(key, k)).join(", ")}]`, isChanged]);
  }
  byId("function").textContent = name;
  byId("scalars").replaceChildren(
    ...entries.map(([key, value, isChanged]) =>
      html(
        "div",
        { class: isChanged ? "changed" : "" },
        html("dt", {}, ...named(run, name, key)),
        html("dd", {}, value),
      ),
    ),
  );
}

function showOrder(run, { name, scalars, at, changed }) {
  const pointer = (key) => Number(scalars.get(key));
  const [keys, first, last] = {
    lwmed: [["low", "up", "down", "high"], pointer("low"), pointer("high")],
    weighted_select: [["place", "kept", "listed"], 1, pointer("listed")],
  }[name] ?? [[]];
  const items = Array.from({ length: run.cells.length }, (_, k) => {
    const [place, row] = [k + 1, Number(at("order", k + 1))];
    const shown = !row || row > run.cells.length ? "" : shortened(at(run.searched, row));
    return html(
      "li",
      { class: first <= place && place <= last ? "searched" : "" },
      html("span", {}, place),
      html("b", { class: changed.has(`order/${place}`) ? "changed" : "" }, row || "\u2013"),
      html("span", {}, shown),
      html("i", {}, keys.filter((key) => pointer(key) === place).join(" ")),
    );
  });
  byId("order-name").replaceChildren(...named(run, name, "order"));
  byId("order").replaceChildren(...items);
}

function showRows(run, { name, at, changed }, pivots, median) {
  // The user's own names are never looked up.
  const titles = [["row"], ...run.columns.map((text) => [text]), ...run.rowArrays.map((key) => named(run, name, key))];
  // The mended code has too many columns for all their digits.
  const cell = (text, isChanged) =>
    html("td", { class: isChanged ? "changed" : "", title: text }, run.code === "mended" ? shortened(text) : text);
  const mark = (row) => `${pivots.includes(row) ? "\u25CF" : ""}${row === median ? "\u25C6" : ""} ${row}`;
  const rows = run.cells.map((typed, place) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, mark(place + 1)),
      ...typed.map((text) => html("td", { class: "typed" }, text)),
      ...run.rowArrays.map((key) => cell(at(key, place + 1), changed.has(`${key}/${place + 1}`))),
    ),
  );
  byId("rows").replaceChildren(
    html("tr", {}, ...titles.map((title) => html("th", { scope: "col" }, ...title))),
    ...rows,
  );
}

function showVariables(run, step, pivots, median) {
  const isRecorded = step < (run.variablesEnd ?? Infinity);
  byId("variables").hidden = !isRecorded;
  byId("no-variables").hidden = isRecorded;
  const { coef } = run.iterations[run.steps[step][1] - 1];
  byId("fit-past-cut").textContent = coef ? `[${coef.map((value) => short(value, 7)).join(", ")}]` : "none";
  if (!isRecorded) return;
  const state = replay(run, step);
  showScalars(run, state);
  showOrder(run, state);
  showRows(run, state, pivots, median);
}

// In the published code, a variable under the pointer tells its name in the listing.
for (const block of all('.file[data-file^="published"] .block')) {
  for (const word of all(":is(.fortran, .python) code span", block)) {
    const names = listingNames[block.dataset.function];
    if (Object.hasOwn(names, word.textContent)) word.title = `In the listing: ${names[word.textContent]}`;
  }
}
