// Text always goes in as text nodes, so that a name from the user's file can never be markup.
const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS(byId("data-picture").namespaceURI, tag), attributes, children);

/** To so many digits, but a whole part is never padded with zeros that it does not have. */
function short(value, digits = 5) {
  const isLong = Math.abs(value) >= 10 ** digits && Number.isSafeInteger(Math.round(value));
  return String(isLong ? Math.round(value) : Number(value.toPrecision(digits))).replace("-", "\u2212");
}

// What pyl1 wrote into the page.
const written = JSON.parse(byId("data").textContent);
const { opensOnLesson, firstCode, lines, runs, faults, listingNames, parts, exercises } = written;

/** A step is its line, its iteration, which sentence applies, that sentence's fields, and [name, index, value] changes. */
function unpacked([line, iteration, variant, fields = [], ...flat]) {
  const changes = [];
  for (let k = 0; k < flat.length; k += 3) changes.push([written.variables[flat[k]], flat[k + 1], flat[k + 2]]);
  return [line, iteration, variant, fields, changes];
}

for (const record of runs.flatMap((data) => [data.published, data.mended])) record.steps = record.steps.map(unpacked);

/** An element with no text is hidden. */
function showText(id, text) {
  [byId(id).textContent, byId(id).hidden] = [text, !text];
}

function showPressed(group, isPressed) {
  all("button", byId(group)).forEach((button, place) => button.setAttribute("aria-pressed", isPressed(button, place)));
}

/** The iteration that begins a cycle is sound in itself, so it is not called wrong. */
function alarmFor({ number }) {
  const CYCLES = [8, 9];
  const event = CYCLES.includes(number) ? "it enters a loop that it never leaves" : "it goes wrong";
  return html("strong", {}, `\u2716 Here ${event} (fault ${number}). `);
}

const shouldHave = (sentence) => html("span", { class: "should" }, ` ${sentence}`);
