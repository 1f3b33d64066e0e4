"""Proof files: an optimum, its data and its dual certificate, in a form that can be checked without pyl1."""

from .check import flaws
from .content import ClaimedOptimum, Finding, Printed, Proof
from .findings import proof_of_audit
from .penalty import with_penalty_rows, without_penalty_rows
from .reading import read_proof
from .writing import write_proof

__all__ = [
    "ClaimedOptimum",
    "Finding",
    "Printed",
    "Proof",
    "flaws",
    "proof_of_audit",
    "read_proof",
    "with_penalty_rows",
    "without_penalty_rows",
    "write_proof",
]
