"""The exact minimax optimum, and SLI."""

from dataclasses import replace
from typing import Any

from .._base.levels import Level, find_levels
from ._checker import proves_minimax
from ._face import optimal_face
from ._problem import Problem, band_program, read_data
from ._rational import Vector, fraction, independent_columns, matrix, moved, null_space, times, unit_vectors
from ._result import ExactFit, read_claim, require_proof
from ._simplex import Vertex, minimise


def minimax(X: Any, y: Any, *, intercept: bool = True, weights: Any = None) -> ExactFit:
    """The exact minimum of max(w |r|), re-proved by the checker behind `check_minimax`."""
    return _solve(Problem(read_data(X, y, intercept, weights)), sequential=False)


def sli(X: Any, y: Any, *, intercept: bool = True) -> ExactFit:
    """Castillo's sequential minimax fit: the least largest residual, then the least next largest, and so on.

    `unique` says whether there was only one minimax fit to choose from.
    """
    return _solve(Problem(read_data(X, y, intercept)), sequential=True)


def _solve(problem: Problem, sequential: bool) -> ExactFit:
    program, data, n = problem.minimax_program(), problem.data, len(problem.y)
    vertex = minimise(program)
    coef, error = _sequential_coef(problem, vertex) if sequential else vertex.coef[:-1], vertex.coef[-1]
    fitted = times(matrix(problem.rows, problem.rank), coef)
    sizes = [w * abs(value - fit) for w, value, fit in zip(problem.weights, problem.y, fitted, strict=True)]
    fit = ExactFit(
        coef=problem.coef(coef),
        objective=fraction(error),
        dual=problem.dual([w * (vertex.dual[i] - vertex.dual[n + i]) for i, w in enumerate(problem.weights)]),
        basis=problem.basis(i % n for i in vertex.basis if sizes[i % n] == error),
        unique=problem.rank == problem.width and optimal_face(program, vertex).is_point(),
        rank=problem.rank,
    )
    require_proof(proves_minimax(data.design, data.y, data.weights, fit.coef, fit.dual, fit.objective))
    return replace(fit, levels=_levels(problem, sizes)) if sequential else fit


def _sequential_coef(problem: Problem, vertex: Vertex) -> Vector:
    """A row with a positive multiplier has the same residual at every optimum, so it is fixed and the rest refitted."""
    rows, target = problem.rows, problem.y
    free, coef = matrix(unit_vectors(problem.rank), problem.rank), vertex.coef[:-1]
    while vertex.coef[-1]:
        width = len(vertex.coef) - 1
        narrower = null_space([rows[i % len(rows)] for i in vertex.basis if vertex.dual[i]], width)
        if not narrower:
            break
        design, within = matrix(rows, width), matrix(narrower, width).transpose()
        pairs = zip((design * within).tolist(), moved(target, -1, times(design, vertex.coef[:-1])), strict=True)
        rows, target = map(list, zip(*((row, value) for row, value in pairs if any(row)), strict=True))
        vertex, free = minimise(band_program(rows, target)), free * within
        coef = moved(coef, 1, times(free, vertex.coef[:-1]))
    return coef


def _levels(problem: Problem, sizes: Vector) -> tuple[Level, ...]:
    def fixes_fit(rows: list[int]) -> bool:
        return len(independent_columns([problem.rows[i] for i in rows], problem.rank)) == problem.rank

    descending = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
    return tuple(Level(fraction(error), rows) for error, rows in find_levels(sizes, descending, 0, fixes_fit))


def check_minimax(X: Any, y: Any, fit: Any, *, intercept: bool = True, weights: Any = None) -> bool:
    """Whether fit.dual proves that fit.coef is optimal and that fit.objective is the minimum."""
    data = read_data(X, y, intercept, weights)
    claim = read_claim(fit, data)
    return claim is not None and proves_minimax(data.design, data.y, data.weights, *claim)
