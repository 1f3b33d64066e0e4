"""Runs the published code on a case and judges the result."""

from dataclasses import dataclass
from fractions import Fraction

from ..._base.errors import InputError
from ..._base.inputs import to_fraction
from ...classic import Run
from ...golden import Case
from ...golden._internal import ABOVE, Judge, Judgement, bounded_run, verdict
from .diagnosis import Diagnosis, diagnose
from .edge import Geometry

MOST_ROWS, MOST_CELLS, MOST_PREDICTORS = 100_000, 500_000, 40
CANNOT_HOLD = "published code cannot hold the data"


@dataclass(frozen=True)
class RoutineAudit:
    precision: str
    run: Run
    verdict: str
    judge: Judge
    judgement: Judgement | None
    """None unless the run stops with finite coefficients."""
    diagnosis: Diagnosis | None
    """None unless the run is shown to fail: it may be optimal, or too near for the precision to tell, or unfinished."""

    @property
    def optimal(self) -> bool:
        return self.judgement is not None and self.judgement.optimal


def audit(case: Case, precision: str) -> RoutineAudit:
    run = bounded_run(case, precision)
    judge = Judge(case, precision)
    judgement = None
    if run.status == "stopped":
        is_rounded_row = case.routine == "lwmed" and precision != "exact"
        judgement = judge.median_row(run.basis[0]) if is_rounded_row else judge(run.coef)
    has_failed = judgement is None or judgement.verdict == ABOVE
    diagnosis = diagnose(case, precision, run) if has_failed else None
    return RoutineAudit(precision, run, verdict(run.status, judgement), judge, judgement, diagnosis)


def audit_both(case: Case) -> dict[str, RoutineAudit | InputError]:
    """By precision. Numbers too large for single precision are a finding, so that error is returned, not raised."""
    in_double = audit(case, "double")
    try:
        return {"single": audit(case, "single"), "double": in_double}
    except InputError as error:
        return {"single": error, "double": in_double}


def objective_at_basis(case: Case, run: Run) -> Fraction | None:
    """Of the exact fit through the rows at which a run stopped; None if they determine no fit."""
    if case.routine == "lwmed":
        return case.table().objective([to_fraction(case.y[run.basis[0]])])
    geometry = Geometry(case)
    return geometry.objective(run.basis) if geometry.are_independent(run.basis) else None
