"""Proof files: an optimum, its data and its dual certificate, in a form that can be checked without pyl1."""

from ._check import flaws
from ._content import Finding, Optimum, Proof
from ._findings import proof_of_audit
from ._reading import read_proof
from ._writing import write_proof

__all__ = ["Finding", "Optimum", "Proof", "flaws", "proof_of_audit", "read_proof", "write_proof"]
