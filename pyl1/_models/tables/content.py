"""What a table of fits says, in any format: a column for each fit, its terms, the facts below them, and notes."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._base.errors import InputError
from ..._data import CategoryTerm, Design, Effects, effects_of, response_of
from ..inference import Inference
from ..noncrossing import NoncrossingQuantile
from ..result import Fit

# A category with more levels is taken for fixed effects. The months of a year are still shown.
MOST_LEVELS_SHOWN = 12

Fact = str | int | float | None


@dataclass(frozen=True)
class TableColumn:
    fit: Fit
    inference: Inference | None
    label: str | None = None
    response: str | None = None
    """Its name, where the fit does not know it."""
    groups: Any = None
    """The rows' labels, if the errors are by group."""


class Figures(NamedTuple):
    """Of one coefficient. Each is NaN if there is none."""

    estimate: float = math.nan
    error: float = math.nan
    p_value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan


@dataclass(frozen=True)
class TableContent:
    labels: list[str]
    terms: list[tuple[str, list[Figures | None]]]
    """None where a fit does not have the term."""
    facts: list[tuple[str, Sequence[Fact]]]
    level: float | None
    """None if no fit has intervals."""
    notes: list[str]


def folded_effects(designs: Sequence[Design], fold: Collection[str] | None) -> list[list[Effects]]:
    """For each design, the terms that get one line. A category that is folded in one is folded in all."""
    found = {id(design): effects_of(design) for design in {id(design): design for design in designs}.values()}
    counts = [pair for effects in found.values() for one in effects for pair in one.levels.items()]
    if fold is None:
        fold = {name for name, count in counts if count > MOST_LEVELS_SHOWN}
    for name in (name for name in fold if name not in dict(counts)):
        known = f"the categories are {', '.join(dict(counts))}" if counts else "write C() around it in a formula"
        raise InputError(f"{name!r} cannot be folded, since it is not a category of any fit; {known}")
    return [[one for one in found[id(design)] if any(name in fold for name in one.levels)] for design in designs]


def table_content(columns: Sequence[TableColumn], folded: Sequence[Sequence[Effects]]) -> TableContent:
    figures = [_figures(column, effects) for column, effects in zip(columns, folded, strict=True)]
    keys = dict.fromkeys(key for one in figures for key in one)
    terms = [(key[0], [one.get(key) for one in figures]) for key in keys]
    labels = _labels(columns)
    level = next((column.inference.level for column in columns if column.inference), None)
    hidden = {name for effects in folded for one in effects for name in one.levels}
    notes = _notes(columns, labels, figures, folded) + _notes_on_references(columns, labels, hidden)
    return TableContent(labels, terms, _facts(columns, folded), level, notes)


def _figures(column: TableColumn, folded: Sequence[Effects]) -> dict[tuple[str, int], Figures]:
    """By name, and by which of that name it is, since a frame's names may repeat."""
    fit, found = column.fit, column.inference
    rest = (found.standard_errors, found.p_values, *found.intervals.T) if found else ()
    independent, seen, figures = set(fit._columns), Counter[str](), {}
    names = fit.names
    for place in shown_places(fit, folded):
        seen[names[place]] += 1
        values = (fit.coef, *rest) if place in independent else ()
        figures[names[place], seen[names[place]]] = Figures(*(float(one[place]) for one in values))
    return figures


def shown_places(fit: Fit, folded: Sequence[Effects]) -> list[int]:
    """Those of the coefficients that get a line of their own."""
    hidden = {place + fit._design.intercept for effects in folded for place in effects.places}
    return [place for place in range(len(fit.coef)) if place not in hidden]


def _labels(columns: Sequence[TableColumn]) -> list[str]:
    fits = [column.fit for column in columns]
    are_quantiles = len({fit.tau for fit in fits if fit.norm == 1}) == len(fits)
    defaults = [f"tau = {fit.tau:g}" if are_quantiles else f"Model {place}" for place, fit in enumerate(fits, 1)]
    return [
        default if column.label is None else column.label for column, default in zip(columns, defaults, strict=True)
    ]


def _facts(columns: Sequence[TableColumn], folded: Sequence[Sequence[Effects]]) -> list[tuple[str, Sequence[Fact]]]:
    """A line that no fit has anything on is left out."""
    fits, has = [column.fit for column in columns], [{one.name for one in effects} for effects in folded]
    effects = dict.fromkeys(one.name for effects in folded for one in effects)
    is_plain = all(map(_is_plain, fits))
    facts: list[tuple[str, Sequence[Fact]]] = [
        *((f"{name} fixed effects", ["yes" if name in own else "no" for own in has]) for name in effects),
        ("response", [column.response or response_of(column.fit._design.encoding) for column in columns]),
        ("estimator", [None if is_plain else fit._estimator.title for fit in fits]),
        ("penalty", [_penalty(fit) for fit in fits]),
        ("weighted", ["yes" if fit._design.weights is not None else None for fit in fits]),
        ("tau", [float(fit.tau) if fit.norm == 1 else None for fit in fits]),
        ("n", [fit.n for fit in fits]),
        ("pseudo R2", [fit.pseudo_r2 if math.isfinite(fit.pseudo_r2) else None for fit in fits]),
        ("errors", [column.inference.method if column.inference else "none" for column in columns]),
        ("groups", list(map(_group_count, columns))),
    ]
    return [(name, cells) for name, cells in facts if any(cell is not None for cell in cells)]


def _is_plain(fit: Fit) -> bool:
    estimator = fit._estimator
    return estimator.name == "l1" and not estimator.restrictions and not isinstance(estimator, NoncrossingQuantile)


def _group_count(column: TableColumn) -> int | None:
    return None if column.groups is None else int(column.fit._design.group_codes(column.groups).max()) + 1


def _penalty(fit: Fit) -> str | float | None:
    return (fit.penalty or None) if isinstance(fit.penalty, float) else "by term"


def _notes(
    columns: Sequence[TableColumn],
    labels: list[str],
    figures: Sequence[dict[tuple[str, int], Figures]],
    folded: Sequence[Sequence[Effects]],
) -> list[str]:
    """Each once. One that does not concern every column names those that it does."""
    concerns = defaultdict(list)
    for column, label, own, effects in zip(columns, labels, figures, folded, strict=True):
        found = column.inference and column.inference.about(shown_places(column.fit, effects))
        notes = list(filter(None, [found.recipe, *found.notes])) if found else []
        if column.inference is None and column.fit._estimator.restrictions:
            notes.append("standard errors do not hold for a fit with a penalty, bounds or constraints")
        design, lost = column.fit._design, defaultdict(list)
        absorbers = {design.encoding.names[place]: effects for place, effects in (design.absorbed or {}).items()}
        for name in (name for (name, _), one in own.items() if math.isnan(one.estimate)):
            cause = (
                f"the fixed effects of {absorbers[name]} absorb" if name in absorbers else "the other terms determine"
            )
            lost[cause].append(name)
        notes += [f"there is no estimate for {', '.join(names)}, which {cause}" for cause, names in lost.items()]
        for note in notes:
            concerns[note].append(label)
    return [
        f"{note[0].upper()}{note[1:]}." if len(own) == len(columns) else f"For {', '.join(own)}: {note}."
        for note, own in concerns.items()
    ]


def _notes_on_references(columns: Sequence[TableColumn], labels: list[str], folded: Collection[str]) -> list[str]:
    """Fits of different rows may give one name, such as `diet[T.c]`, to differences from different levels."""
    first_levels: dict[str, dict[int, str]] = defaultdict(dict)
    for place, column in enumerate(columns):
        for term in column.fit._design.encoding.terms:
            if isinstance(term, CategoryTerm) and term.levels and term.name not in folded:
                first_levels[term.name][place] = str(term.levels[0])
    return [
        f"The first level of {name}, which is its usual reference, is "
        + "; ".join(f"{level} for {labels[place]}" for place, level in levels.items())
        + "."
        for name, levels in first_levels.items()
        if len(set(levels.values())) > 1
    ]
