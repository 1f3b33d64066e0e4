"""Seeded problems of many rows. Each fit is judged by an exact check of its certificate, and its route is noted."""

import contextlib
import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import pyl1
from evidence.solver import campaign
from evidence.solver.certificate import Claim, judge
from pyl1._base.matrices import with_ones
from pyl1._solver import rationals, solve
from pyl1._solver.dense import driver, preprocessing, recoding, warm
from pyl1._solver.program import Program, Status, Vertex


class Size(NamedTuple):
    fewest_rows: int
    most_rows: int
    most_predictors: int
    problems: int


# A quarter of the rows may have weight zero, and the rest must still pass the thresholds of the two routes.
SIZES = {"medium": Size(1200, 25_000, 20, 840), "large": Size(36_000, 400_000, 8, 210)}
KINDS = (*campaign.KINDS, "huge x", "sorted")


def problem(number: int, size: Size) -> campaign.Problem:
    """The rows are spread evenly on a log scale."""
    draw, kind = np.random.default_rng([number, size.most_rows]), KINDS[number % len(KINDS)]
    n = round(size.fewest_rows * (size.most_rows / size.fewest_rows) ** draw.random())
    k = int(draw.integers(1, size.most_predictors + 1))
    X, y = campaign.table(draw, kind if kind in campaign.KINDS else draw.choice(["continuous", "integers"]), n, k)
    if kind == "huge x":
        for j in draw.integers(k, size=2):
            X[draw.integers(n, size=draw.choice([1, 4, 100])), j] = 10.0 ** draw.choice([6, 10, 15, 30])
    if kind == "sorted":
        order = np.argsort(y if draw.random() < 0.5 else X[:, 0])
        X, y = X[order], y[order]
    return campaign.Problem(kind, X, y, campaign.options_of(draw, "l1", n))


def uses_working_set(rows: int, width: int) -> bool:
    """The test in `descend`, in fortran/solver/working_set.f90."""
    return (rows > 2 * (30 + 3 * width + math.isqrt(rows)) and rows * width > 600) or width > 12


@contextlib.contextmanager
def watching_routes() -> Iterator[set[str]]:
    """Collects the names of the routes that return a vertex."""
    taken: set[str] = set()

    def watch(module: Any, name: str, route: Callable[..., str | None]) -> Any:
        real = getattr(module, name)

        def watched(*arguments: Any, **options: Any) -> Any:
            result = real(*arguments, **options)
            taken.update(filter(None, [route(result, *arguments)]))
            return result

        return mock.patch.object(module, name, watched)

    def whole(vertex: Vertex, _: Any, problem: Program, *rest: Any) -> str | None:
        is_solved = vertex.status == Status.SOLVED
        return "working set" if is_solved and uses_working_set(len(problem.y), problem.width) else None

    def band(vertex: Vertex | None, *_: Any) -> str | None:
        return "band too narrow" if vertex is None else "band" if vertex.status == Status.SOLVED else None

    with (
        watch(solve, "solve_whole", whole),
        watch(warm, "solve_whole", whole),
        watch(preprocessing, "solve_whole", whole),
        watch(preprocessing, "solve_band", band),
        watch(recoding.Recoding, "restored", lambda *_: "recoded"),
        watch(driver, "refine", lambda vertex, *_: vertex and "refined"),
        watch(rationals, "solve_quantile", lambda *_: "rationals"),
    ):
        yield taken


def claim_of(fit: pyl1.Fit) -> Claim:
    return Claim(fit.coef, fit.objective, fit.basis, fit.dual, fit._columns)


def trial(number: int, size: Size) -> tuple[set[str], str | None]:
    """What to count of that problem, and what is wrong with its fit, if anything."""
    kind, X, y, options = problem(number, size)
    design, weights = with_ones(X, options["intercept"]), options.get("weights", np.ones(len(y)))
    notes: set[str] = set()
    try:
        with watching_routes() as notes, warnings.catch_warnings(action="ignore", category=pyl1.RankWarning):
            fit = pyl1.fit(X, y, **options)
        verdict = judge(design, y, weights, options.get("tau", 0.5), claim_of(fit))
        notes.add("proved optimal" if verdict.is_exact else "gap bounded")
        # The judge takes numbers at face value, but `unique` counts ties to within rounding.
        if verdict.unique is not None and kind not in (*campaign.ROUNDED_TIES, *campaign.DECIMAL_TIES):
            notes.add("unique judged")
            if fit.unique != verdict.unique:
                return notes, f"{kind}: problem {number}: unique is {fit.unique}"
    except Exception as error:
        return notes, f"{kind}: problem {number}: {error!r}"
    return notes, None
