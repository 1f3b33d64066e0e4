"""Proof files: an optimum, its data and its dual certificate, in a form that can be checked without pyl1."""

from ._check import flaws
from ._content import Optimum, Proof
from ._reading import read_proof

__all__ = ["Optimum", "Proof", "flaws", "read_proof"]
