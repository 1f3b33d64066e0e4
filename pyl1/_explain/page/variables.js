// The variables after a step, found by replaying the changes up to it.

function replay(run, lines, last) {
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
      else scalars.get(name).set(key.split(".")[1], value);
    }
  });
  const changed = new Set(run.steps[last][4].map(([key, index]) => (index ? `${key}/${index}` : key.split(".")[1])));
  return { name: stack.at(-1), scalars: scalars.get(stack.at(-1)), at: (key, index) => arrays.get(`${key}/${index}`) ?? "0", changed };
}

function showScalars(run, { name, scalars, at, changed }) {
  const entries = [...scalars].map(([key, value]) => [key, value, changed.has(key)]);
  const lengths = { pivots: run.routine === "bl1" ? run.xNames.length : 0, coef: run.xNames.length + 1 };
  for (const [key, length] of name === "lwmed" ? [] : Object.entries(lengths)) {
    const places = Array.from({ length }, (_, k) => k + 1);
    const isChanged = places.some((k) => changed.has(`${key}/${k}`));
    if (length) entries.push([key, `[${places.map((k) => at(key, k)).join(", ")}]`, isChanged]);
  }
  byId("function").textContent = name;
  byId("scalars").replaceChildren(
    ...entries.map(([key, value, isChanged]) => html("div", { class: isChanged ? "changed" : "" }, html("dt", {}, key), html("dd", {}, value))),
  );
}

function showOrder(run, { name, scalars, at, changed }) {
  const pointer = (key) => (name === "lwmed" ? Number(scalars.get(key)) : NaN);
  const items = Array.from({ length: run.tableRows }, (_, k) => {
    const [place, row] = [k + 1, Number(at("order", k + 1))];
    const value = Number(at("values", row).replaceAll("\u2212", "-"));
    const shown = !row || row > run.tableRows ? "" : Number.isFinite(value) ? short(value, 3) : at("values", row);
    const pointers = ["low", "up", "down", "high"].filter((key) => pointer(key) === place);
    return html(
      "li",
      { class: pointer("low") <= place && place <= pointer("high") ? "searched" : "" },
      html("span", {}, place),
      html("b", { class: changed.has(`order/${place}`) ? "changed" : "" }, row || "\u2013"),
      html("span", {}, shown),
      html("i", {}, pointers.join(" ")),
    );
  });
  byId("order").replaceChildren(...items);
}

function showRows(run, { at, changed }, pivots, median) {
  const keys = ["values", "weights", ...(run.routine === "bl1" ? run.xNames.map((_, j) => `column ${j + 1}`) : [])];
  const header = ["row", ...keys, ...run.xNames, run.yName].map((title) => html("th", { scope: "col" }, title));
  const rows = run.points.slice(0, run.tableRows).map(({ row, x, y }) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, `${pivots.includes(row) ? "\u25CF" : ""}${row === median ? "\u25C6" : ""} ${row}`),
      ...keys.map((key) => html("td", { class: changed.has(`${key}/${row}`) ? "changed" : "" }, at(key, row))),
      ...[...x, y].map((value) => html("td", {}, short(value))),
    ),
  );
  byId("rows").replaceChildren(html("tr", {}, ...header), ...rows);
}

function showVariables(run, lines, step, pivots, median) {
  const state = replay(run, lines, step);
  showScalars(run, state);
  showOrder(run, state);
  showRows(run, state, pivots, median);
}
