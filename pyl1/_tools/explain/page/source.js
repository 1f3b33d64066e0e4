// The source in the code view: which file is shown, which lines are marked and selected, and keeping them in sight.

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

function moveSelection(line, by) {
  const column = all(`.${line.parentElement.classList[1]} .line[data-line]`, line.closest(".file"));
  column[column.indexOf(line) + by]?.focus();
}

function extentOf(nodes) {
  const boxes = nodes.map((node) => node.getBoundingClientRect());
  const [top, bottom] = [Math.min(...boxes.map((box) => box.top)), Math.max(...boxes.map((box) => box.bottom))];
  return { top, bottom, height: bottom - top };
}

/** Scrolls the code to show all these lines of one block, and as much of the block's heading as there is room for. */
function reveal(marked) {
  const [scroller, block] = [byId("scroller"), marked[0].closest(".block")];
  showFile(block.closest(".file").dataset.file);
  // The listing's column, and on a phone every column, is not level with the others, so twins can be far apart.
  markOnly("folded", []);
  if (extentOf(marked).height > scroller.clientHeight) markOnly("folded", [block]);
  const [own, whole] = [extentOf(marked), extentOf([block])];
  const top = extentOf([scroller]).top + scroller.clientTop;
  const bottom = top + scroller.clientHeight;
  if (own.top >= top && own.bottom <= bottom && whole.bottom <= bottom + whole.height / 2) return;
  const roomBelow = Math.min(scroller.clientHeight / 4, (scroller.clientHeight - own.height) / 2);
  scroller.scrollTop += Math.max(whole.top - top, own.bottom - bottom + roomBelow);
}

/** Scrolls the page down to the marked lines. A reader who has scrolled past them, to the pictures, is left there. */
function bringUp(marked) {
  if (extentOf(marked).bottom > innerHeight) byId("scroller").scrollIntoView({ block: "end" });
}

for (const tab of all("#tabs button")) tab.addEventListener("click", () => showFile(tab.dataset.file));
byId("scroller").addEventListener("focusin", (event) => event.target.matches(".line") && select(event.target));
for (const button of all(".unfold")) button.addEventListener("click", () => markOnly("folded", []));
