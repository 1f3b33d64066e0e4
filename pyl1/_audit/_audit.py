"""Runs the published code on a case and judges the result."""

from dataclasses import dataclass

from ..classic import Run
from ..golden import Case
from ..golden._optimality import Judge, Judgement, verdict
from ._diagnosis import Diagnosis, diagnose


@dataclass(frozen=True)
class Audit:
    precision: str
    run: Run
    verdict: str
    judge: Judge
    judgement: Judgement | None
    """None unless the run stops with finite coefficients."""
    diagnosis: Diagnosis | None
    """None if the run is optimal."""


def audit(case: Case, precision: str) -> Audit:
    run = case.run(precision, "python" if precision == "exact" else "fortran", trace="rows")
    judge = Judge(case, precision)
    judgement = judge(run.coef) if run.status == "stopped" else None
    diagnosis = None if judgement and judgement.optimal else diagnose(case, precision, run)
    return Audit(precision, run, verdict(run.status, judgement), judge, judgement, diagnosis)
