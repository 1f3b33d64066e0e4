"""One data set, run by the published and the mended code, with everything that is said about it."""

from dataclasses import dataclass, replace
from functools import cached_property

from ... import mended
from ..._base.inputs import to_fraction
from ..._base.numerals import digits
from ...classic._internal import Hardware, no_row
from ...golden import Case
from ...golden._internal import OPTIMAL, UNDECIDED, UNPROVED, Judge
from ...mended._internal import choose_engine
from ..audit import Diagnosis, Geometry, RoutineAudit, audit, first_slip
from .pictures import Iteration, as_float, partial_picture, picture
from .tracer import MOST_ITERATIONS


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
    def strikes(self) -> list[Diagnosis]:
        """Of a run that fails: its first wrong median if that comes earlier, then the fault that decides its ending."""
        if (deciding := self.result.diagnosis) is None:
            return []
        earlier = (self.result.run.trace or ())[: min(deciding.step.iteration - 1, MOST_ITERATIONS)]
        slip = first_slip(self.case, self.precision, earlier)
        return [slip, deciding] if slip else [deciding]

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
    def mended_is_optimal(self) -> bool:
        return self.judge.mended(self.mended_run).verdict == OPTIMAL

    @property
    def mended_outcome(self) -> str:
        judge, count = self.judge, self.mended_run.iterations
        result, minimum = judge.mended(self.mended_run), digits(judge.written.objective, 7)
        head = f"The mended {self.case.routine.upper()} in {self.precision} precision"
        if result.verdict == OPTIMAL:
            return f"{head} reaches the minimum, {minimum}, in {count} iteration{'s' * (count != 1)}."
        if result.verdict == UNPROVED or result.judgement is None:
            return f"{head} stops, and says that its answer failed its check. The minimum is {minimum}."
        return f"{head} stops, and its {result.judgement.as_written}. The verdict is: {result.verdict}."


def tell(id: str, title: str, x_names: list[str], y_name: str, case: Case, precision: str) -> Story:
    """For LWMED the column of weights is no predictor, so its name is left out."""
    return Story(id, title, [] if case.routine == "lwmed" else x_names, y_name, case, precision)
