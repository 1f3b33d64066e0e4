"""Rational linear algebra on FLINT's matrices."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat

Rational = Any
Matrix = Any
Vector = list[Rational]


def rationals(values: Iterable[Fraction]) -> Vector:
    return [fmpq(value.numerator, value.denominator) for value in values]


def fraction(value: Rational) -> Fraction:
    value = fmpq(value)
    return Fraction(int(value.p), int(value.q))


def matrix(rows: Sequence[Sequence[Rational]], width: int) -> Matrix:
    return fmpq_mat(len(rows), width, [entry for row in rows for entry in row])


def column(values: Sequence[Rational]) -> Matrix:
    return fmpq_mat(len(values), 1, values)


def times(left: Matrix, vector: Sequence[Rational]) -> Vector:
    return list((left * column(vector)).entries())


def dot(left: Iterable[Rational], right: Iterable[Rational]) -> Rational:
    return sum((a * b for a, b in zip(left, right, strict=True)), fmpq(0))


def moved(point: Vector, step: Rational, direction: Vector) -> Vector:
    return [start + step * change for start, change in zip(point, direction, strict=True)]


def unit_vectors(size: int, length: int = 1) -> list[Vector]:
    return [[fmpq(length * (i == j)) for j in range(size)] for i in range(size)]


def _echelon(rows: Sequence[Sequence[Rational]], width: int) -> tuple[list[Vector], list[int]]:
    reduced, rank = matrix(rows, width).rref()
    nonzero = reduced.tolist()[:rank]
    return nonzero, [next(j for j, entry in enumerate(row) if entry) for row in nonzero]


def independent_columns(rows: Sequence[Sequence[Rational]], width: int) -> list[int]:
    """The columns that do not depend on earlier ones."""
    if len(rows) > 4 * width > 0:  # the Gram matrix has the same dependencies and is far smaller
        tall = matrix(rows, width)
        rows = (tall.transpose() * tall).tolist()
    return _echelon(rows, width)[1]


def independent_rows(rows: Sequence[Sequence[Rational]]) -> list[int]:
    """The rows that do not depend on earlier ones."""
    return _echelon(list(zip(*rows, strict=True)), len(rows))[1]


def null_space(rows: Sequence[Sequence[Rational]], width: int) -> list[Vector]:
    """A basis of the vectors that every row is orthogonal to."""
    reduced, leading = _echelon(rows, width)
    basis = []
    for free, vector in enumerate(unit_vectors(width)):
        if free not in leading:
            for row, lead in zip(reduced, leading, strict=True):
                vector[lead] = -row[free]
            basis.append(vector)
    return basis
