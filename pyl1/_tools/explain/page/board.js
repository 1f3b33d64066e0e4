// The lesson's grid. Each point is a button over the picture, so that mouse, touch and keys all reach it.

const nearestSpot = (place) =>
  place.map((value, axis) => Math.max(0, Math.min([GRID.width, GRID.height][axis], Math.round(value))));

// A press this near a point, in squares of the grid, is meant for that point and not for a new one.
const NEAR_A_POINT = 0.75;

class Board {
  points = [];
  chosen = 0;
  isLocked = false;
  #root = byId("board");
  #picture = byId("board-picture");
  #handles = [];
  #earlier = []; // the points as they were before each change

  /** `onChange` is called when the student has moved, added or removed a point, and `onChoose` when one is picked. */
  constructor({ onChange, onChoose }) {
    Object.assign(this, { onChange, onChoose });
    this.#picture.addEventListener("click", (event) => this.#onPress(event));
    byId("add-point").addEventListener("click", () => this.add(this.#freeSpot()));
    byId("remove-point").addEventListener("click", () => this.remove(this.chosen));
    byId("undo").addEventListener("click", () => this.undo());
    addEventListener("keydown", (event) => {
      const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z" && !event.target.matches("input");
      if (isUndo && this.#root.checkVisibility()) this.undo();
    });
  }

  /** Unless it is undoable, what was done to the former points is forgotten. */
  load(points, chosen, { isUndoable }) {
    if (!isUndoable) this.#earlier = [];
    else if (String(points) !== String(this.points)) this.#remember();
    [this.points, this.chosen] = [structuredClone(points), Math.max(0, Math.min(chosen, points.length - 1))];
  }

  undo() {
    if (!this.#earlier.length) return;
    this.points = this.#earlier.pop();
    this.chosen = Math.max(0, Math.min(this.chosen, this.points.length - 1));
    this.onChange();
  }

  #remember() {
    this.#earlier.push(structuredClone(this.points));
  }

  /** The later moves of one drag are undone together with its first. Returns whether the point moved. */
  move(row, to, isFirstOfDrag = true) {
    const spot = nearestSpot(to);
    if (this.isLocked || String(spot) === String(this.points[row])) return false;
    if (isFirstOfDrag) this.#remember();
    [this.points[row], this.chosen] = [spot, row];
    this.onChange();
    return true;
  }

  #onPress(event) {
    const [x, y] = this.#frame().toGrid(event);
    const gaps = this.points.map((point) => Math.hypot(point[0] - x, point[1] - y));
    const spot = nearestSpot([x, y]);
    const least = Math.min(...gaps);
    const isTaken = this.points.some((point) => String(point) === String(spot));
    if (least <= NEAR_A_POINT || isTaken) this.#handles[gaps.indexOf(least)].focus({ preventScroll: true });
    else this.add(spot);
  }

  add(spot) {
    if (this.isLocked || this.points.length === GRID.mostPoints) return;
    this.#remember();
    this.chosen = this.points.push(spot) - 1;
    this.onChange();
    this.#handles[this.chosen].focus({ preventScroll: true });
  }

  remove(row) {
    if (this.isLocked || !this.points.length) return;
    this.#remember();
    const hadFocus = this.#handles.includes(document.activeElement);
    this.points.splice(row, 1);
    this.chosen = Math.max(0, Math.min(row, this.points.length - 1));
    this.onChange();
    if (hadFocus) (this.#handles[this.chosen] ?? byId("add-point")).focus({ preventScroll: true });
  }

  /** `lines` maps a style to a line. `stemsTo` is the line whose distances are drawn; `turn` marks a pivot and a median. */
  draw({ lines, stemsTo, turn }) {
    this.#labelTools(); // first, since their size decides the picture's
    const frame = this.#frame();
    const path = (kind, ...spots) => svg("path", { class: kind, d: "M" + spots.map(frame.toPixels).join("L") });
    const across = (kind, line) => path(kind, ...[-1, GRID.width + 1].map((x) => [x, heightAt(line, x)]));
    const label = (text, [x, y], anchor) => svg("text", { x, y, "text-anchor": anchor }, text);
    const upTo = (last) => Array.from({ length: last + 1 }, (_, k) => k);
    // An inner viewport keeps the lines off the labels.
    const clipped = svg("svg", { ...frame.box, viewBox: Object.values(frame.box).join(" ") });
    clipped.append(
      ...upTo(GRID.width).map((x) => path("grid", [x, 0], [x, GRID.height])),
      ...upTo(GRID.height).map((y) => path("grid", [0, y], [GRID.width, y])),
      ...(turn && turn.pivot !== null ? turn.choices.map(({ line }) => across("spoke", line)) : []),
      ...(stemsTo ? this.points.map(([x, y]) => path("stem", [x, y], [x, heightAt(stemsTo, x)])) : []),
      ...Object.entries(lines).flatMap(([kind, line]) => (line ? [across(kind, line)] : [])),
    );
    this.#picture.replaceChildren(
      clipped,
      ...upTo(GRID.width).map((x) =>
        label(x, [frame.toPixels([x, 0])[0], frame.box.height + frame.rem * 0.8], "middle"),
      ),
      ...upTo(GRID.height).map((y) => label(y, [frame.box.x - 2, frame.toPixels([0, y])[1] + frame.rem * 0.3], "end")),
      label("x", [frame.box.x + frame.box.width, frame.box.height - frame.rem * 0.2], "end"),
      label("y", [frame.box.x + frame.rem * 0.1, frame.rem * 0.5], "start"),
    );
    this.#placeHandles(frame, turn);
    this.#markChosen();
  }

  #frame() {
    const { width, height, left, top } = this.#root.getBoundingClientRect();
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const box = { x: 1.2 * rem, y: 0, width: width - 1.2 * rem, height: height - rem };
    const margin = 1.3 * rem; // half a button
    const [dx, dy] = [(box.width - 2 * margin) / GRID.width, (box.height - 2 * margin) / GRID.height];
    const [x0, y0] = [box.x + margin, box.height - margin];
    const toPixels = ([x, y]) => [x0 + x * dx, y0 - y * dy];
    return {
      box,
      rem,
      toPixels,
      toGrid: ({ clientX, clientY }) => [(clientX - left - x0) / dx, (y0 - clientY + top) / dy],
    };
  }

  #spotUnder(event, grip) {
    return nearestSpot(
      this.#frame()
        .toGrid(event)
        .map((value, axis) => value - grip[axis]),
    );
  }

  /** On the middle line of the grid, which has more spots than there can be points. */
  #freeSpot() {
    const spots = Array.from({ length: GRID.width + 1 }, (_, k) => [
      (GRID.width / 2 + k) % (GRID.width + 1),
      GRID.height / 2,
    ]);
    return spots.find((spot) => !this.points.some((point) => String(point) === String(spot)));
  }

  // The buttons outlive a redrawing, so that a drag and the focus do too.
  #placeHandles(frame, turn) {
    while (this.#handles.length > this.points.length) this.#handles.pop().remove();
    while (this.#handles.length < this.points.length) this.#handles.push(this.#newHandle(this.#handles.length));
    this.points.forEach((point, row) => {
      const handle = this.#handles[row];
      const together = [...this.points.keys()].filter((other) => String(this.points[other]) === String(point));
      [handle.style.left, handle.style.top] = frame.toPixels(point).map((pixels) => `${pixels}px`);
      handle.firstChild.textContent =
        together.length > 2 ? `\u00D7${together.length}` : together.map((other) => other + 1).join(",");
      handle.setAttribute("aria-label", `Point ${row + 1} at x ${point[0]}, y ${point[1]}`);
      for (const role of ["pivot", "median"]) handle.classList.toggle(role, together.includes(turn?.[role]));
    });
  }

  #newHandle(row) {
    const handle = html(
      "button",
      { type: "button", class: "handle", "aria-describedby": "board-hint" },
      html("span", {}),
    );
    const choose = () => {
      this.chosen = row;
      this.#markChosen();
      this.#labelTools();
      this.onChoose(row);
    };
    handle.addEventListener("focus", choose);
    // A drag counts from where the point was gripped, so that a press on its rim does not move it.
    let [grip, hasMoved] = [[0, 0], false];
    handle.addEventListener("pointerdown", (event) => {
      grip = this.#frame()
        .toGrid(event)
        .map((value, axis) => value - this.points[row][axis]);
      hasMoved = false;
      handle.setPointerCapture(event.pointerId);
      choose();
    });
    handle.addEventListener("pointermove", (event) => {
      if (!handle.hasPointerCapture(event.pointerId)) return;
      hasMoved = this.move(row, this.#spotUnder(event, grip), !hasMoved) || hasMoved;
    });
    handle.addEventListener("keydown", (event) => this.#onKey(event, row));
    return this.#root.appendChild(handle);
  }

  #onKey(event, row) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const by = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
    if (by)
      this.move(
        row,
        this.points[row].map((value, axis) => value + by[axis]),
      );
    else if (event.key === "Delete" || event.key === "Backspace") this.remove(row);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  #markChosen() {
    this.#handles.forEach((handle, row) => handle.classList.toggle("chosen", row === this.chosen));
  }

  #labelTools() {
    const count = this.points.length;
    byId("board-tools").hidden = this.isLocked;
    this.#root.classList.toggle("locked", this.isLocked);
    byId("undo").setAttribute("aria-disabled", this.#earlier.length === 0);
    byId("remove-point").textContent = count ? `Remove point ${this.chosen + 1}` : "Remove point";
    byId("remove-point").setAttribute("aria-disabled", count === 0);
    byId("add-point").setAttribute("aria-disabled", count === GRID.mostPoints);
    byId("add-point").textContent = count === GRID.mostPoints ? `${count} is the most` : "Add a point";
  }
}
