"""Which of the solver's fallbacks a fit reaches. Each is marked in the source by a comment, "# Fallback: ...".

The campaigns' sparse problems are small. `larger_problem` adds some with hundreds of levels or columns.
"""

import contextlib
import functools
import math
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np
from scipy.sparse import csr_array

import pyl1
from pyl1 import _solver

from . import campaign, campaign_large

COUNTS = {"l1": 24_000, "minimax": 6000, "sli": 6000, "rlsad": 6000, "lp": 1200}
COUNTS |= {"sparse": 3600, "restricted": 3600, "larger": 1800, "medium": 840, "large": 210}
"""How many problems of each campaign pyl1/_solver/README.md reports on."""

_POWERS = (1.1, 1.5, 3, 10, 40)


@functools.cache
def marked_lines() -> dict[tuple[str, int], str]:
    """The name of each fallback, by the file and line that follow its comment."""
    found = {}
    for path in sorted(Path(_solver.__file__).parent.rglob("*.py")):
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            if match := re.fullmatch(r" *# Fallback: (.*)\.", line):
                found[str(path), number + 1] = match[1]
    return found


@contextlib.contextmanager
def watching() -> Iterator[set[str]]:
    """Collects the names of the fallbacks that this thread reaches."""
    lines, reached = marked_lines(), set()
    files = {file for file, _ in lines}

    def trace(frame: FrameType, event: str, _: Any) -> Any:
        if event == "line" and (name := lines.get((frame.f_code.co_filename, frame.f_lineno))):
            reached.add(name)
        return trace if frame.f_code.co_filename in files else None

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        yield reached
    finally:
        sys.settrace(earlier)


def larger_problem(number: int) -> campaign.Problem:
    """Four in five have up to three factors and 2,000 rows, and half of those are restricted. The fifth is wide."""
    draw, kind = np.random.default_rng([number, 77]), campaign.KINDS[number % len(campaign.KINDS)]
    n, k, form = int(draw.choice([40, 150, 600, 2000])), int(draw.integers(1, 4)), number // len(campaign.KINDS) % 5
    if form == 4:
        n, k = int(draw.choice([60, 120, 300])), int(draw.choice([80, 160, 260]))
        X, y = campaign.table(draw, "integers" if kind in ("years", "dependent") else kind, n, k)
        options: dict[str, Any] = {"intercept": True}
        if number % 3 or k >= n:
            options["penalty"] = np.abs(X - np.median(X, axis=0)).mean(axis=0) * draw.choice([1e-4, 0.1, 1, 3])
        return campaign.Problem(kind, X, y, options)
    X, y = campaign.table(draw, kind, n, k)
    blocks = [X]
    for _ in range(draw.integers(1, 4)):
        levels = int(draw.integers(5, max(n // 4, 6)))
        codes = (levels * draw.random(n) ** draw.choice([1, 2, 3])).astype(int)
        block = np.equal.outer(codes, np.arange(draw.integers(2), levels)).astype(float)
        blocks += [block] + [block * X[:, :1]] * (draw.random() < 0.15)
    X, options = np.hstack(blocks), campaign.options_of(draw, "l1", n)
    if form >= 2:
        options |= campaign.restrictions_of(draw, X, y, options["intercept"])
    return campaign.Problem(kind, csr_array(X), y, options)


def problem(name: str, number: int) -> campaign.Problem:
    """One of that campaign, in the form in which it is fitted."""
    if name == "larger":
        return larger_problem(number)
    if name in campaign_large.SIZES:
        return campaign_large.problem(number, campaign_large.SIZES[name])
    kind, X, y, options = campaign.problem(number, "minimax" if name == "lp" else name)
    if name in ("minimax", "lp"):
        options["norm"] = math.inf if name == "minimax" else _POWERS[number % len(_POWERS)]
    is_sparse = name == "sparse" or (name == "restricted" and number % 5 == 0)
    return campaign.Problem(kind, csr_array(X) if is_sparse else X, y, options)


def reached_by(method: str, X: Any, y: Any, options: dict[str, Any]) -> set[str]:
    """The fallbacks of a fit, its `dual` and its `unique`, even if it ends in a refusal."""
    solve = getattr(pyl1, method) if method in ("sli", "rlsad") else pyl1.fit
    with (
        watching() as reached,
        warnings.catch_warnings(action="ignore"),
        contextlib.suppress(pyl1.InputError, pyl1.ConvergenceError),
    ):
        fit = solve(X, y, **options)
        fit.dual, fit.unique  # noqa: B018
    return reached
