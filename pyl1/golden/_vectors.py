"""Reads and writes vector files, whose format is golden/schema.json."""

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._base.inputs import finite_floats, require_choice, require_same_length, to_fraction
from .._base.shipped import GOLDEN
from ..exact._internal import IntegerTable, TableOptimum
from ._case import ALL_ROUTINES, PRECISIONS, ROUTINES, Case, Outcome, make_case
from ._difficulty import DIFFICULTIES, difficulty
from ._packed_dual import packed, unpacked
from ._recipe import Recipe, read_recipe, spelt_out

FORMAT, VERSIONS = "pyl1-vectors", (1, 2)
GENERAL_VERSION = 3
"""That of the files for quantile and minimax, which have weights and no listing."""
LARGE = "large"
"""The tag of the vectors that take long in a slow language."""


@dataclass(frozen=True)
class Optimum:
    """The exact optimum of a vector's `Case.regression`.

    Attributes
    ----------
    objective : Fraction
        The minimum: the sum of absolute residuals, or the loss of a quantile or minimax vector.
    coef : tuple of Fraction
        Coefficients that reach it, one for each column of the design.
    dual : tuple of Fraction
        The certificate: one multiplier a row.
    basis : tuple of int
        The rows that determine coef, counted from 0.
    unique : bool
        Whether coef is the only optimum.

    Examples
    --------
    >>> from pyl1 import golden
    >>> vector = next(vector for vector in golden.load("bl1s") if vector.id == "bl1s-castillo-12")
    >>> vector.optimum.objective, vector.optimum.unique
    (Fraction(14, 1), False)
    """

    objective: Fraction
    coef: tuple[Fraction, ...]
    dual: tuple[Fraction, ...] = field(repr=False)
    basis: tuple[int, ...]
    unique: bool


@dataclass(frozen=True)
class Vector(Case):
    """A `Case` with its exact optimum and what the printed listing returned. It is one golden vector.

    Attributes
    ----------
    id, routine, X, y, weights, tau
        The input, as in `Case`. The id is permanent.
    tags : tuple of str
        What kind of case it is; `tags` explains them.
    optimum : Optimum
        The right answer.
    listing : dict of Outcome
        What the printed listing returned in "single" and in "double" precision. Empty for quantile and minimax.

    Examples
    --------
    >>> from pyl1 import golden
    >>> vector = next(vector for vector in golden.load("bl1s") if vector.id == "bl1s-castillo-12")
    >>> vector.tags
    ('paper', 'not-unique', 'ordinary', 'listing-optimal')
    """

    tags: tuple[str, ...]
    optimum: Optimum
    listing: dict[str, Outcome] = field(hash=False)

    def _new_table(self, precision: str) -> IntegerTable:
        table, best = super()._new_table(precision), self.optimum
        if precision == "exact":  # proving the record is far quicker than solving afresh
            dual = best.dual
            if self.weights is not None:  # the table's rows hold the weights
                weights = map(to_fraction, self.weights)
                dual = tuple(d / weight if weight else d for d, weight in zip(dual, weights, strict=False))
            table.offer(TableOptimum(best.coef, best.objective, dual, best.basis))
        return table


def tags() -> dict[str, str]:
    """What each tag of the vectors means.

    Returns
    -------
    dict of str
        A sentence for each tag.

    Examples
    --------
    >>> from pyl1 import golden
    >>> "large" in golden.tags()
    True
    """
    return json.loads((GOLDEN / "tags.json").read_text(encoding="utf-8"))["tags"]


def require_known_tags(names: Iterable[str]) -> None:
    if unknown := set(names) - set(tags()):
        raise InputError(f"there is no tag {min(unknown)!r}; the tags are {', '.join(tags())}")


def load(routine: str | None = None, *, folder: str | os.PathLike[str] | None = None) -> list[Vector]:
    """Read the golden vectors.

    Parameters
    ----------
    routine : {"lwmed", "bl1s", "bl1", "quantile", "minimax"}, optional
        One routine's vectors. By default, those of the first three, which are the published routines.
    folder : path, optional
        A folder of vector files, in place of the shipped ones.

    Returns
    -------
    list of Vector
        In the order of the files.

    Examples
    --------
    >>> from pyl1 import golden
    >>> [vector.id for vector in golden.load("bl1s") if "paper" in vector.tags][0]
    'bl1s-castillo-12'
    """
    if routine is not None:
        require_choice(routine, "routine", ALL_ROUTINES)
    home = GOLDEN / "vectors" if folder is None else Path(folder)
    if routine is not None and routine not in ROUTINES:
        return _read(home / file_name(routine, GENERAL_VERSION), routine)
    vectors = []
    for name in [routine] if routine else ROUTINES:
        plain, built = (home / file_name(name, version) for version in VERSIONS)
        vectors += _read(plain, name)
        if folder is None or built.exists():  # a folder of version 1 has no such file
            vectors += _read(built, name)
    return vectors


def file_name(routine: str, version: int) -> str:
    """Vectors that need version 2 have a file of their own, so that a reader of version 1 keeps working."""
    return f"{routine}-built.json" if version == 2 else f"{routine}.json"


def _read(path: Path, routine: str) -> list[Vector]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a pyl1 vector file")
    versions = VERSIONS if routine in ROUTINES else (GENERAL_VERSION,)
    if document.get("version") not in versions:
        raise InputError(
            f"{path} has format version {document.get('version')!r}; for {routine} this pyl1 reads version "
            + " or ".join(map(str, versions))
        )
    if not isinstance(document.get("vectors"), list) or not document["vectors"]:
        raise InputError(f"{path} holds no vectors")
    vectors = []
    for number, entry in enumerate(document["vectors"], 1):
        try:
            vectors.append(_vector(entry, routine))
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"{path}: vector {number} is malformed: {cause}") from None
    return vectors


def _vector(entry: dict[str, Any], routine: str) -> Vector:
    id, best = str(entry["id"]), entry["optimum"]
    if "recipe" not in entry:
        case = make_case(id, routine, entry["X"], entry["y"])
        require_same_length(X=finite_floats(case.X, "X", 2), y=finite_floats(case.y, "y", 1))
    elif "X" in entry or "y" in entry:
        raise ValueError("it has both a recipe and data")
    else:
        case = Case(id, routine, *spelt_out(read_recipe(entry["recipe"])))
    if routine not in ROUTINES:
        case = _with_weights_and_tau(case, entry)
    coef = tuple(map(to_fraction, best["coef"]))
    is_packed = isinstance(best["dual"], dict)
    dual = unpacked(best["dual"], len(case.y)) if is_packed else tuple(map(to_fraction, best["dual"]))
    optimum = Optimum(to_fraction(best["objective"]), coef, dual, _from_one(best["basis"]), best["unique"])
    listing = {precision: _outcome(entry["listing"][precision]) for precision in PRECISIONS if routine in ROUTINES}
    tags = with_difficulty(entry["tags"], case)
    return Vector(case.id, routine, case.X, case.y, tags, optimum, listing, weights=case.weights, tau=case.tau)


def _with_weights_and_tau(case: Case, entry: dict[str, Any]) -> Case:
    tau = entry["tau"] if case.routine == "quantile" else None
    whole = make_case(case.id, case.routine, case.X, case.y, entry.get("weights"), tau)
    weights = finite_floats(whole.weights, "weights", 1)
    require_same_length(weights=weights, y=case.y)
    if (weights < 0).any() or not 0 < to_fraction(whole.tau or "0.5") < 1:
        raise ValueError("a weight is negative, or tau is not between 0 and 1")
    return whole


def with_difficulty(tags: Sequence[str], case: Case) -> tuple[str, ...]:
    """Older files lack that tag. The kind stays first and the listing's ending last, where programs look for them."""
    if set(tags) & set(DIFFICULTIES):
        return tuple(tags)
    place = len(tags) - sum(tag.startswith("listing-") for tag in tags[-1:])
    return (*tags[:place], difficulty(case), *tags[place:])


def _outcome(entry: dict[str, Any]) -> Outcome:
    bits = None if entry["coef"] is None else tuple(entry["coef"])
    if not all(re.fullmatch("([0-9a-f]{8}){1,2}", word) for word in bits or ()):
        raise ValueError("a coefficient is not a bit pattern")
    return Outcome(entry["status"], bits, entry["iterations"], tuple(map(_from_one, entry["steps"])))


def _from_one(rows: list[Any]) -> tuple[int, ...]:
    if any(row != int(row) for row in rows if isinstance(row, float)):
        raise ValueError("a row number is not whole")
    return tuple(int(row) - 1 for row in rows)


def _to_one(rows: Iterable[int]) -> list[int]:
    return [row + 1 for row in rows]


def outcome_entry(outcome: Outcome) -> dict[str, Any]:
    return {
        "status": outcome.status,
        "coef": outcome.bits,
        "iterations": outcome.iterations,
        "steps": [_to_one(step) for step in outcome.steps],
    }


def file_text(routine: str, version: int, vectors: Iterable[Vector], recipes: Mapping[str, Recipe]) -> str:
    """A vector file, one vector a line so that a change reads well in a diff. The recipes are by id."""
    lines = []
    for vector in vectors:
        best = vector.optimum
        optimum = {
            "objective": str(best.objective),
            "coef": list(map(str, best.coef)),
            "dual": packed(best.dual) if version == 2 else list(map(str, best.dual)),
            "basis": _to_one(best.basis),
            "unique": best.unique,
        }
        listing = {precision: outcome_entry(outcome) for precision, outcome in vector.listing.items()}
        data: dict[str, Any] = (
            {"recipe": asdict(recipes[vector.id])} if vector.id in recipes else {"X": vector.X, "y": vector.y}
        )
        if vector.weights and set(vector.weights) != {"1"}:
            data["weights"] = vector.weights
        entry = {
            "id": vector.id,
            "tags": vector.tags,
            "tau": vector.tau,
            **data,
            "optimum": optimum,
            "listing": listing,
        }
        entry = {key: value for key, value in entry.items() if value}
        lines.append(json.dumps(entry, separators=(",", ":")))
    head = f'{{"format":"{FORMAT}","version":{version},"routine":"{routine}","vectors":[\n'
    return head + ",\n".join(lines) + "\n]}\n"
