// The lesson: which part is open, what the student has done to it, and the way from one moment to the next.
const pages = [...parts, ...exercises];

// `turn` is the iteration shown, or 0 for the finished lines. `compared` is the place of the fault whose mend is shown.
// `answer` is null until an exercise is checked. The board holds the points.
const lesson = { page: null, weights: [], pivot: 0, followed: "published", turn: 0, compared: null, answer: null };
const board = new Board({
  onChange: () => showLesson({ turn: 0, compared: null, answer: null }),
  onChoose: (row) => lesson.page.choose && row !== lesson.pivot && showLesson({ pivot: row }),
});

/** What a page starts from. */
const startOf = ({ points = [], weights = [], pivot = 1 }) => ({ points, weights, pivot: pivot - 1 });

/** The same once its task is done; null if it has none. */
function goalOf(page) {
  const start = startOf(page);
  if (page.asks) return null;
  if (page.move) return { ...start, points: start.points.with(page.move[0] - 1, page.move.slice(1)) };
  if (page.weigh) return { ...start, weights: start.weights.with(page.weigh[0] - 1, page.weigh[1]) };
  return page.choose ? { ...start, pivot: page.choose - 1 } : null;
}

const isAt = (state) =>
  Boolean(state) &&
  String([board.points, lesson.weights, lesson.pivot]) === String([state.points, state.weights, state.pivot]);

/** Whether the points are still those that the task speaks of. The one that it asks to move may be anywhere. */
function hasPointsOfPage() {
  const { points = [], move } = lesson.page;
  const isInPlace = (point, row) => row + 1 === move?.[0] || String(point) === String(points[row]);
  return board.points.length === points.length && board.points.every(isInPlace);
}

const hasRuns = () => lesson.page.picture === "runs" && !lesson.page.asks;
const turnCount = () => (hasRuns() && board.points.length ? compare(board.points)[lesson.followed].turns.length : 0);

function addressOf({ page, weights, pivot, followed, turn, compared, answer }) {
  const fields = {
    lesson: page.id,
    points: page.points && board.points.join(";"),
    weights: page.weights && weights.join(","),
    about: page.choose && pivot + 1,
    code: turn || followed === "mended" ? followed : null,
    pivot: turn || null,
    parting: compared === null ? null : compared + 1,
    answer: answer === null ? null : encodeURIComponent(answer),
  };
  const given = Object.entries(fields).filter(([, value]) => value !== null && value !== undefined);
  return `#${given.map((field) => field.join("=")).join("&")}`;
}

function showLesson(changes = {}) {
  Object.assign(lesson, changes);
  lesson.pivot = Math.max(0, Math.min(lesson.pivot, board.points.length - 1));
  if (!(lesson.turn > 0 && lesson.turn <= turnCount())) lesson.turn = 0;
  showWords();
  if (lesson.page.asks) showExercise(lesson);
  else SCENES[lesson.page.picture](lesson);
  const place = pages.indexOf(lesson.page);
  byId("previous-pivot").setAttribute("aria-disabled", place === 0 && !isAt(goalOf(lesson.page)));
  byId("next-pivot").setAttribute("aria-disabled", place === pages.length - 1);
  address.set("lesson", addressOf(lesson));
}

/** The page's text and task, and the panels that go with its picture. */
function showWords() {
  const { page } = lesson;
  const kind = page.asks ? "exercise" : page.picture;
  for (const node of all("[data-page]")) node.hidden = node.dataset.page !== page.id;
  for (const node of all("[data-in]")) node.hidden = !node.dataset.in.split(" ").includes(kind);
  [byId("bench").hidden, byId("piles").hidden] = [!page.points, !page.values];
  showPressed("parts", (button) => button.value === (page.asks ? exercises[0] : page).id);
  showPressed("exercises", (button) => button.value === page.id);
  const [goal, isOwn] = [goalOf(page), !hasPointsOfPage()];
  const task = isOwn ? "These points are your own. Reset brings back the task." : isAt(goal) ? page.outcome : page.task;
  byId("part-task").hidden = !page.task;
  byId("part-task").firstChild.textContent = task;
  byId("make-move").hidden = !goal || isOwn || isAt(goal);
}

/** Shows a page from its start, but for the changes. */
function startPage(page, changes = {}) {
  const { points, ...rest } = {
    ...startOf(page),
    followed: "published",
    turn: 0,
    compared: null,
    answer: null,
    ...changes,
  };
  const chosen = page.picture === "turn" ? rest.pivot : page.asks ? 0 : (page.move?.[0] ?? 1) - 1;
  board.load(points, chosen, { isUndoable: page === lesson.page });
  board.isLocked = asksForNumber(page);
  byId("answer").value = rest.answer ?? "";
  showLesson({ page, ...rest });
}

const asLeft = new Map(); // by page: its points and the lesson's state, when the student turned from it

/** Going back resumes a page where it was left. Otherwise it starts afresh, but for points of the student's own. */
function turnToPage(page, { resumes = false } = {}) {
  if (!page) return;
  const isOwn = !hasPointsOfPage() || (lesson.page.asks && !isAt(startOf(lesson.page)));
  asLeft.set(lesson.page, { state: { ...lesson, points: structuredClone(board.points) }, isOwn });
  const left = asLeft.get(page);
  address.visit(() => startPage(page, resumes ? left?.state : left?.isOwn ? { points: left.state.points } : {}));
  scrollTo(0, 0);
}

/** On a phone its sentence is below the grid, and would otherwise change unseen. */
function stepToTurn(turn) {
  showLesson({ turn });
  if (turn) byId("pivot-sentence").scrollIntoView({ block: "nearest" });
}

/** Whether there was more of the program to show in that direction. */
function scrollMethod(direction) {
  const [pre, before] = [byId("method"), byId("method").scrollTop];
  pre.scrollTop += direction * 0.9 * pre.clientHeight;
  return pre.scrollTop !== before;
}

/** Only points on the grid are taken from an address, since the verdicts are exact only there. */
function pointsIn(text) {
  const spots = text.split(";").filter((spot) => /^\d+,\d+$/.test(spot));
  const points = spots.map((spot) => spot.split(",").map(Number));
  return points.filter(([x, y]) => x <= GRID.width && y <= GRID.height).slice(0, GRID.mostPoints);
}

const heldWeight = (weight) => Math.max(1, Math.min(PILES.mostWeight, weight || 1));

function openLesson(asked) {
  const whole = (name) => parseInt(asked.get(name), 10) || 0;
  const named = pages.find(({ id, number }) => id === asked.get("lesson") || number === whole("lesson")) ?? pages[0];
  // An iteration can be shown only by a part that has runs.
  const page =
    asked.has("pivot") && named.picture === "lines" ? parts.find(({ picture }) => picture === "runs") : named;
  const changes = { followed: asked.get("code") === "mended" ? "mended" : "published", turn: whole("pivot") };
  if (page.asks) changes.answer = asked.get("answer");
  if (whole("parting")) changes.compared = whole("parting") - 1;
  if (page.choose && whole("about")) changes.pivot = whole("about") - 1;
  if (!asksForNumber(page)) {
    const weights = asked.get("weights")?.split(",");
    if (page.points && asked.has("points")) changes.points = pointsIn(asked.get("points"));
    if (page.weights && weights) changes.weights = page.weights.map((_, k) => heldWeight(parseInt(weights[k], 10)));
  }
  startPage(page, changes);
  if (lesson.compared !== null) byId("lesson-parting").scrollIntoView({ block: "nearest" });
}

/** A part makes its point first, by its task. Then come the iterations of its run, and then the next part. */
function goForward() {
  const goal = goalOf(lesson.page);
  if (goal && isAt(startOf(lesson.page)) && !lesson.turn) startPage(lesson.page, goal);
  else if (lesson.turn < turnCount()) stepToTurn(lesson.turn + 1);
  else if (!scrollMethod(1)) turnToPage(pages[pages.indexOf(lesson.page) + 1]);
}

function goBack() {
  if (lesson.turn) stepToTurn(lesson.turn - 1);
  else if (isAt(goalOf(lesson.page))) startPage(lesson.page);
  else if (!scrollMethod(-1)) turnToPage(pages[pages.indexOf(lesson.page) - 1], { resumes: true });
}

function onLessonKey(event) {
  const hasOwnArrows = event.target.matches("input, pre, .scrolls");
  const arrows = hasOwnArrows ? {} : { ArrowLeft: goBack, ArrowRight: goForward };
  const move = { ...arrows, PageUp: goBack, PageDown: goForward }[event.key];
  if (!move) return;
  move();
  event.preventDefault();
}

function onPress(selector, act) {
  for (const button of all(selector)) button.addEventListener("click", () => act(button));
}

onPress("#parts button, #exercises button", ({ value }) => turnToPage(pages.find(({ id }) => id === value)));
onPress("#followed button", ({ value }) => address.visit(() => showLesson({ followed: value, turn: 1 })));
onPress("#previous-pivot", goBack);
onPress("#next-pivot", goForward);
onPress("#reset-points", () => startPage(lesson.page));
onPress("#make-move", () => startPage(lesson.page, goalOf(lesson.page)));
onPress("#weighing button", ({ dataset: { place, by } }) =>
  showLesson({ weights: lesson.weights.with(place, heldWeight(lesson.weights[place] + Number(by))) }),
);
byId("answer").addEventListener("input", () => showLesson({ answer: null }));
byId("exercise").addEventListener("submit", (event) => {
  event.preventDefault();
  showLesson({ answer: byId("answer").value });
});
