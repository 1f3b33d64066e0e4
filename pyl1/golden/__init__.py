"""The golden vectors: inputs, their exact optima, and what the printed listing returned."""

from ._case import Case, Outcome
from ._vectors import Optimum, Vector, load, tags

__all__ = ["Case", "Optimum", "Outcome", "Vector", "load", "tags"]
