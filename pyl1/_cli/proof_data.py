"""`pyl1 verify --proof --data`: whether a proof's numbers are those of a file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from .._base.errors import InputError
from .._base.inputs import to_fraction
from .._base.numerals import digits, is_short
from .._data.reader import Request
from .._tools.proof import Proof, without_penalty_rows
from .files import LoadedFile, read
from .model import MOST_EXACT_ROWS, read_model


class DataComparison(NamedTuple):
    data: LoadedFile
    flaw: str | None
    """The first way in which the proof's numbers are not the file's."""
    penalty: Fraction | None
    """What the proof adds to the file's data, as rows of its own."""


def compare_with_file(proof: Proof, path: str, request: Request, options: Mapping[str, Any]) -> DataComparison:
    """`options` holds the model's options as the user gave them. The proof's record fills in the rest."""
    observed, penalty = without_penalty_rows(proof)
    if proof.routine == "lwmed":  # an audit takes the one predictor for the weights, by their magnitudes
        data = read(path, request, exact=True, most_rows=MOST_EXACT_ROWS)
        as_predictor = replace(proof, X=[[weight] for weight in proof.weights or ()], weights=None)
        return DataComparison(data, next(_differences(as_predictor, data, abs), None), None)
    request, model = _as_recorded(observed, request, options)
    data = read_model(path, request, True, model)
    return DataComparison(data, next(_differences(observed, data), None), penalty)


def _as_recorded(proof: Proof, request: Request, options: Mapping[str, Any]) -> tuple[Request, dict[str, Any]]:
    """The record is not proved, so it may only choose columns. The verdict names those, and every row is compared."""
    model, record = dict(options), proof.recorded
    columns = record["columns"] if isinstance(record.get("columns"), dict) else {}

    def text(value: Any) -> str | None:
        return value if isinstance(value, str) else None

    model["intercept"] = model["intercept"] and proof.intercept
    if proof.weights is not None and not model["weights"]:
        model["weights"] = text(columns.get("weights"))
        if not model["weights"]:
            raise InputError("the proof has weights, and does not record their column; give --weights COL")
    if model["formula"]:
        return request, model
    if text(columns.get("formula")):
        # A formula is run as code, and so is never taken from a file.
        raise InputError(
            f"the proof records the formula {columns['formula'][:200]!r}; if you trust it, give it with --formula"
        )
    if model["degree"] == 1 and columns.get("degree") in range(1, 31):
        model["degree"] = int(columns["degree"])
    places = columns.get("x")
    recorded_x = (
        ",".join(places) if isinstance(places, list) and all(text(one) and "," not in one for one in places) else None
    )
    return replace(request, y=request.y or text(record.get("y")), x=request.x or recorded_x or None), model


def _differences(proof: Proof, data: LoadedFile, of_x: Callable[[Fraction], Fraction] = Fraction) -> Iterator[str]:
    design, rows = data.design, data.design.complete_rows()
    X, y, weights = design.fractions(rows)
    if design.intercept != proof.intercept:
        yield f"the proof has {'an' if proof.intercept else 'no'} intercept, unlike the model that was asked for"
    if X.shape[1] != len(proof.X[0]):
        yield (
            f"the proof has {len(proof.X[0])} predictor(s), and the file gives {X.shape[1]}. "
            "Give the options with which the proof was made"
        )
    if (weights is None) != (proof.weights is None):
        yield "the proof has no weights"
    names = [*data.terms, data.table.y_name, *([data.table.weights.name] if data.table.weights else [])]
    for place, number in enumerate(data.file_rows(rows)[: len(proof.y)]):
        stored = [*proof.X[place], proof.y[place], *_weight(proof.weights, place)]
        found = [*map(of_x, X[place]), y[place], *_weight(weights, place)]
        for name, ours, theirs in zip(names, stored, found, strict=True):
            if ours != theirs:
                yield f"data row {number:,}, column {name}: the file has {_shown(theirs)}, and the proof {_shown(ours)}"
    if len(y) != len(proof.y):
        first = f", from data row {data.file_rows(rows)[len(proof.y)]:,} on" if len(y) > len(proof.y) else ""
        yield f"the file has {len(y):,} rows, and the proof {len(proof.y):,}: they differ{first or ' at the end'}"


def _weight(weights: Sequence[Fraction] | Any, place: int) -> list[Fraction]:
    return [] if weights is None else [weights[place]]


def _shown(value: Fraction) -> str:
    """With enough digits to tell it from any other."""
    spelt = digits(value, 60)
    return spelt if to_fraction(spelt) == value or not is_short(value) else str(value)
