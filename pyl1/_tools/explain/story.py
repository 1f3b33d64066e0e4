"""One data set, run by the published and the mended code, with everything that is said about it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ... import datasets, golden, mended
from ..._base.inputs import to_fraction
from ..._base.numerals import digits
from ...classic._internal import Hardware, no_row
from ...golden import Case
from ...golden._internal import OPTIMAL, UNDECIDED, UNPROVED, Judge, make_case, routine_for
from ...mended._internal import choose_engine
from ..audit import Geometry, RoutineAudit, audit
from .pictures import Iteration, as_float, partial_picture, picture
from .tracer import MOST_ITERATIONS, TracedStep

# Where each fault shows: the text of the line, or the array that first takes a NaN. Otherwise it is LWMED's answer.
_STOPPING_TESTS = ("if median == previous:", "if median != dropped:")
_SIGNS: dict[int, Any] = {
    1: "weights",
    2: "values",
    4: ("if not above <= below:",),
    5: ("if not above <= below:",),
    6: ("if kept == 0:",),
    7: ("if median == previous:", "if confirmed == m - 1:"),
    8: _STOPPING_TESTS,
    9: _STOPPING_TESTS,
    11: ("if m == 2:",),
}


@dataclass(frozen=True)
class Story:
    id: str
    title: str
    x_names: list[str]
    y_name: str
    case: Case
    precision: str

    @cached_property
    def result(self) -> RoutineAudit:
        """Of the published code, which unlike the mended needs as many rows as coefficients."""
        return audit(self.case, self.precision)

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.case, self.precision)

    def iterations(self, with_edges: bool = True) -> list[Iteration]:
        geometry = Geometry(self.case)
        pictures = [picture(geometry, step, with_edges) for step in (self.result.run.trace or ())[:MOST_ITERATIONS]]
        if self.case.routine == "lwmed" and self.result.run.basis:
            return [self._at_value(pictures[0], self.result.run.basis[0])]
        return pictures

    @cached_property
    def mended_run(self) -> mended.Run:
        return self.case.run_mended(self.precision, trace="rows")

    def mended_iterations(self) -> list[Iteration]:
        geometry, run = Geometry(self.case), self.mended_run
        if self.case.routine == "lwmed":
            return [self._at_value(picture(geometry, mended.Step(1, (), run.basis[0], (), ())), run.basis[0])]
        # The engine's own record also tells which columns have a row so far.
        precision = self.precision
        engine, (X, y) = choose_engine("fortran", Hardware(precision)), self.case.arrays(precision)
        records = engine.regression(self.case.routine, X, y, run.iterations, False).records
        return [
            partial_picture(geometry, step, [j for j, row in enumerate(rows[:-1]) if row != no_row])
            for step, (rows, _, _) in zip((run.trace or ())[:MOST_ITERATIONS], records, strict=False)
        ]

    def _at_value(self, iteration: Iteration, row: int) -> Iteration:
        """LWMED's answer is its row's value, even where the row has no weight and so determines no fit."""
        value = to_fraction(self.case.y[row])
        return replace(iteration, coef=[as_float(value)], objective=as_float(self.case.table().objective([value])))

    @property
    def outcome(self) -> str:
        result, minimum = self.result, digits(self.judge.written.objective, 7)
        head = f"{self.case.routine.upper()} in {result.precision} precision"
        if result.judgement and result.judgement.optimal:
            count, excess = result.run.iterations, digits(result.judgement.as_written.excess, 3)
            return (
                f"{head} reaches the minimum, {minimum}, in {count} iteration{'s' * (count != 1)}. "
                f"The excess is {excess}."
            )
        if result.judgement and result.judgement.verdict == UNDECIDED:
            return (
                f"{head} stops, and its {result.judgement.as_written}. Rounding could explain that, "
                "so one cannot tell at this precision whether it found the optimum."
            )
        reached = f" with objective {digits(result.judgement.as_written.objective, 7)}" if result.judgement else ""
        return f"{head} {result.verdict.removeprefix('published code ')}{reached}. The minimum is {minimum}."

    @property
    def mended_outcome(self) -> str:
        judge, count = self.judge, self.mended_run.iterations
        result, minimum = judge.mended(self.mended_run), digits(judge.written.objective, 7)
        head = f"The mended {self.case.routine.upper()} in {self.precision} precision"
        if result.verdict == OPTIMAL:
            return f"{head} reaches the minimum, {minimum}, in {count} iteration{'s' * (count != 1)}, and proves it."
        if result.verdict == UNPROVED or result.judgement is None:
            return f"{head} stops, and says that it cannot prove its answer. The minimum is {minimum}."
        return f"{head} stops, and its {result.judgement.as_written}. The verdict is: {result.verdict}."

    def step_of_fault(self, steps: list[TracedStep]) -> int | None:
        """The recorded step at which the run goes wrong; None if it does not, or not within the record."""
        if (found := self.result.diagnosis) is None:
            return None
        sign, iteration = _SIGNS.get(found.fault.number, ()), found.step.iteration
        own = [place for place, step in enumerate(steps) if step.iteration == iteration]
        if isinstance(sign, str):
            rows = {row + 1 for row in found.rows}
            hits = [k for k in own if any(n == sign and i in rows and v == "NaN" for n, i, v in steps[k].changes)]
        else:
            hits = [k for k in own if steps[k].source.text in sign]
        return next(iter(hits or [k for k in own if steps[k].is_median]), None)


def tell(id: str, title: str, x_names: list[str], y_name: str, case: Case, precision: str) -> Story:
    """For LWMED the column of weights is no predictor, so its name is left out."""
    return Story(id, title, [] if case.routine == "lwmed" else x_names, y_name, case, precision)


def examples(precision: str) -> list[Story]:
    def paper(name: str, title: str) -> Story:
        data = datasets.load(name)
        case = make_case(name, routine_for(len(data.columns)), data.exact_X, data.exact_y)
        return tell(name, title, list(data.columns), "y", case, precision)

    def fault(id: str, vector: str, title: str) -> Story:
        case = next(case for case in golden.load(vector.partition("-")[0]) if case.id == vector)
        return tell(id, title, ["x"], "value" if case.routine == "lwmed" else "y", case, precision)

    # Both codes reach the level line through three of these points, so the mend has a tie to break.
    level_tie = make_case("broken-tie", "bl1s", [[0], [2], [4], [5], [6]], [3, 1, 1, 0, 1])
    return [
        paper("kim", "A clean run: Kim's example"),
        paper("castillo-12", "A clean run: a line through Castillo's six points"),
        paper("castillo-12-quadratic", "NaN: a parabola through Castillo's six points"),
        fault("cycle", "bl1s-flat-cycle", "A cycle: four points with many best lines"),
        tell("broken-tie", "A tie that stops one code, and that the other breaks", ["x"], "y", level_tie, precision),
        fault("wrong-stop", "bl1s-degenerate-stop", "A silent wrong stop: three points in line"),
        fault("wrong-median", "lwmed-zero-skipped", "A wrong median: LWMED on two values"),
    ]
