"""The form that every exact problem here takes."""

from dataclasses import dataclass

from ._rational import Vector


@dataclass(frozen=True)
class RationalProgram:
    """With residuals r = y - X b, it minimises  sum(max(low r, high r)) - linear_term . b."""

    rows: list[Vector]
    """X, of full column rank."""
    y: Vector
    low: Vector
    high: Vector
    linear_term: Vector
