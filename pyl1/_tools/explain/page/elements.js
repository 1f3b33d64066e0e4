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

const short = (value, digits = 5) => String(Number(value.toPrecision(digits))).replace("-", "\u2212");

// What pyl1 wrote into the page.
const { opensOnLesson, firstCode, lines, runs, faults, listingNames, parts } = JSON.parse(byId("data").textContent);

/** Makes the address name what is shown, and the view's link lead back to it. */
function setAddress(view, address) {
  document.querySelector(`nav [data-view="${view}"]`).setAttribute("href", address);
  try {
    history.replaceState(null, "", address);
  } catch {
    // Some browsers refuse a held key's rate of changes; the next step catches up.
  }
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
