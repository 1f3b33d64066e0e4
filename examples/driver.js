// Speaks the protocol of `pyl1 check` for the JavaScript that the lesson of `pyl1 explain` runs:
//   pyl1 check --routine bl1s --batch -- node examples/driver.js published
//   pyl1 check --routine bl1s --batch --reference mended --precision double -- node examples/driver.js mended
// A second argument names another file that exports the same routines, such as your own port.
"use strict";
const path = require("node:path");
const readline = require("node:readline");

const [reference, file] = process.argv.slice(2);
const answerers = new Map([
  ["published", answerPublished],
  ["mended", answerMended],
]);
if (!answerers.has(reference)) fail("usage: node driver.js published|mended [FILE.js]");
const port = require(file ? path.resolve(file) : `../pyl1/_tools/explain/page/port/${reference}.js`);

function fail(message) {
  console.error(message);
  process.exit(2);
}

// JavaScript prints -0 as 0, and the check compares bits.
const numbers = (list) => list.map((number) => (Object.is(number, -0) ? "-0" : number)).join(" ");
const rows = (list) => list.map((row) => row + 1).join(" ");

/** The single nearest to a decimal. Its double can lie just halfway between two singles; the decimal then decides. */
function toSingle(word) {
  const double = Number(word);
  const near = Math.fround(double);
  const far = 2 * double - near;
  if (near === double || Math.fround(far) !== far) return near;
  const [, whole, decimals, power = 0] = word.match(/^([-+]?\d*)\.?(\d*)(?:e(.+))?$/i);
  // Both as whole numbers, times 2^150 * 10^100.
  const written = (BigInt(whole + decimals) << 150n) * 10n ** BigInt(100 + Number(power) - decimals.length);
  const halfway = BigInt(double * 2 ** 150) * 10n ** 100n;
  return written === halfway ? near : written > halfway ? Math.max(near, far) : Math.min(near, far);
}

function runLines({ status, coef, basis, steps }) {
  return [
    `status ${status}`,
    ...(coef ? [`coef ${numbers(coef)}`] : []),
    `basis ${rows(basis)}`,
    `iterations ${steps.length}`,
    ...steps.map(({ pivots, median }, k) => `step ${k + 1} ${rows([...pivots, median])}`),
  ];
}

function answerPublished(routine, precision, x, y) {
  if (routine === "bl1") fail("the published port has lwmed and bl1s, not bl1");
  const round = precision === "single" ? Math.fround : (number) => number;
  if (routine === "bl1s") return runLines(port.bl1s(x[0], y, round));
  return [`row ${rows([port.lwmed(y, x[0], round)])}`];
}

function answerMended(routine, precision, x, y) {
  if (precision !== "double") fail("the mended port is in double precision: use --precision double");
  if (routine === "lwmed") {
    const { status, median, dual } = port.lwmed(y, x[0]);
    return [`status ${status}`, `row ${rows([median])}`, `dual ${numbers(dual)}`];
  }
  const run = routine === "bl1s" ? port.bl1s(x[0], y) : port.bl1(x, y);
  return [...runLines(run), `dual ${numbers(run.dual)}`];
}

let [header, table] = [null, []];
readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const words = line.trim().split(/\s+/);
  if (words[0] === "") return;
  if (header === null) header = words;
  else table.push(words.map(header[1] === "single" ? toSingle : Number));
  const [routine, precision, rowCount, columnCount] = header;
  if (table.length < Number(rowCount)) return;
  const [y, ...x] = Array.from({ length: Number(columnCount) + 1 }, (_, j) => table.map((row) => row[j]));
  console.log([...answerers.get(reference)(routine, precision, x, y), "end"].join("\n"));
  [header, table] = [null, []];
});
