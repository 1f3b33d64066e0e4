// Draws each kind of page of the lesson, from the lesson's state and the board's points.

function showRemark(words, isWrong = false) {
  byId("pivot-sentence").replaceChildren(...words);
  byId("pivot-sentence").classList.toggle("wrong", isWrong);
}

// The notes speak of any fit, and the lesson has only lines.
const WORDS_FOR_A_LINE = {
  LWMED: "The search",
  rows: "points",
  row: "point",
  fits: "lines",
  fit: "line",
  values: "slopes",
};

const shouldOfLine = ({ number }) =>
  faults[number].should.replace(/\w+/g, (word) =>
    Object.hasOwn(WORDS_FOR_A_LINE, word) ? WORDS_FOR_A_LINE[word] : word,
  );

/** A turn's slopes and its plot; with none, both are hidden. */
function showWorking(turn) {
  byId("slopes-scroller").hidden = byId("turn-figure").hidden = !turn?.choices.length;
  if (!turn?.choices.length) return;
  showSlopes(board.points, turn);
  drawTurn(board.points, turn);
}

function showLines() {
  const found = board.points.length ? compare(board.points) : null;
  showResults(board.points, found, () => "");
  board.draw({ lines: { squares: found?.squares.line, mended: found?.mended.line }, stemsTo: found?.mended.line });
}

function showMedian({ page, weights }) {
  showRemark([pilesSentence(page.values, weights)]);
  drawPiles(page.values, weights, true);
  drawWeightedDistances(page.values, weights);
}

function showOneTurn({ pivot }) {
  const turn = board.points.length ? bestTurn(board.points, pivot) : null;
  showRemark([turn ? turnSentence(turn) : "A turn needs a pivot, and a point with another x."]);
  showWorking(turn);
  board.draw({ lines: { mended: turn?.line }, stemsTo: turn?.line, turn });
}

function showRuns(state) {
  const found = board.points.length ? compare(board.points) : null;
  const turns = found?.[state.followed].turns ?? [];
  const [turn, strikes] = [turns[state.turn - 1], found?.published.strikes ?? []];
  const courses = found && [courseOf(found.published), courseOf(found.mended)];
  showResults(board.points, found, (compared) => {
    const parting = meetingOf(...courses, strikes[compared])?.mended ?? 0;
    return addressOf({ ...state, followed: "mended", turn: parting + 1, compared });
  });
  showIteration(found?.[state.followed], state);

  const compared = strikes[state.compared];
  byId("lesson-parting").hidden = byId("mend-code").hidden = !compared;
  if (compared) {
    showParting(byId("lesson-parting"), ...courses, compared, "point", shouldOfLine(compared));
    byId("mend-code").firstChild.setAttribute("href", `#mend=${compared.number}`);
  }
  showWorking(compared ? null : turn);
  if (!turn && !compared && turns.length) drawSums(found, state.followed);

  const finished = { published: found?.published.line, mended: found?.mended.line };
  if (!turn) return board.draw({ lines: finished, stemsTo: finished.mended });
  // Beside its mend, the published line stays where the fault left it.
  const struck = compared ? { published: found.published.turns[compared.iteration - 1].line } : {};
  board.draw({ lines: { ...struck, [state.followed]: turn.line }, stemsTo: turn.line, turn });
}

function showIteration(result, { followed, turn: number }) {
  const turns = result?.turns ?? [];
  const strike = result?.strikes?.find(({ iteration }) => iteration === number);
  byId("pivot-position").textContent = number ? `Iteration ${number} of ${turns.length}` : "";
  showPressed("followed", (button) => button.value === followed);
  if (!turns.length) return showRemark(["There is no run to follow. Add a point."]);
  if (!number) return showRemark(["These are the lines at which the two runs end."]);
  const told = turnSentence(turns[number - 1], turns[number - 2]);
  const words = [told, number === turns.length ? ` ${endSentence(board.points, result)}` : ""];
  showRemark(strike ? [alarmFor(strike), ...words, shouldHave(shouldOfLine(strike))] : words, Boolean(strike));
}

/** Nothing that gives the answer away is drawn until it has been found. */
function showExercise({ page, answer }) {
  const verdict = answer === null ? null : mark(page, board.points, answer);
  const opening = verdict && html("strong", {}, verdict.isRight ? "\u2714 Right. " : "\u2716 Not yet. ");
  byId("marking").replaceChildren(...(verdict ? [opening, verdict.remark] : []));
  byId("marking").className = verdict ? `sentence ${verdict.isRight ? "right" : "wrong"}` : "";
  byId("answer-field").hidden = !asksForNumber(page);
  if (verdict?.isRight) document.querySelector(`#exercises [value="${page.id}"]`).classList.add("solved");

  if (page.asks === "median") return drawPiles(page.values, page.weights, verdict?.isRight);
  if (page.asks === "sum")
    return board.draw({ lines: { mended: lineOfExercise(page) }, stemsTo: lineOfExercise(page) });
  if (page.asks === "slope") {
    const turn = bestTurn(page.points, page.pivot - 1);
    return board.draw(
      verdict?.isRight ? { lines: { mended: turn.line }, turn } : { lines: {}, turn: { ...turn, median: null } },
    );
  }
  const found = board.points.length && verdict ? compare(board.points) : null;
  board.draw({ lines: { published: found?.published.line, mended: found?.mended.line } });
}

const SCENES = { lines: showLines, median: showMedian, turn: showOneTurn, runs: showRuns, method: () => {} };
