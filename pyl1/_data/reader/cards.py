"""Reads the listing's own input, cards in Fortran's FORMAT(10F10.3) with y first, by rewriting it as CSV."""

import re
from decimal import Decimal

from ..._base.errors import InputError
from .request import Request

# These three are the numbers in FORMAT(10F10.3).
_FIELDS_OF_A_CARD = 10
_FIELD_WIDTH = 10
_IMPLIED_DECIMALS = 3


def _fields(line: str) -> list[str]:
    return [line[start : start + _FIELD_WIDTH] for start in range(0, len(line.rstrip()), _FIELD_WIDTH)]


def could_be_cards(lines: list[str], request: Request) -> bool:
    """Whether every line consists of fields of ten characters, and reading it as a whitespace table would differ."""
    filled = [line for line in lines if line.strip()]
    if not (filled and len(_fields(filled[0])) > 1 and all(map(_is_card, filled))):
        return False
    has_points_and_gaps = all("." in field and field[0] == " " for line in filled for field in _fields(line))
    return not (has_points_and_gaps and request.y is not None)


def _is_card(line: str) -> bool:
    return all(len(field) == _FIELD_WIDTH and re.fullmatch(r" *-?[\d.]+", field) for field in _fields(line))


def cards_as_csv(lines: list[str]) -> list[str]:
    """Return a CSV line for each line, read as Fortran reads F10.3.

    A blank field is 0, and digits without a point have three implied decimals.
    """
    cards = [(number, _fields(line)) for number, line in enumerate(lines, 1) if line.strip()]
    # FORMAT(10F10.3) goes on to a further card after ten numbers.
    span = next((count for count, (_, card) in enumerate(cards, 1) if len(card) != _FIELDS_OF_A_CARD), 1)
    if len(cards) % span:
        raise InputError(f"line {cards[-1][0]}: the last row has fewer than the {span} cards of the first")
    rows: dict[int, list[str]] = {}
    for place, (number, card) in enumerate(cards):
        row = rows.setdefault(cards[place - place % span][0], [])
        row += ["0"] * (_FIELDS_OF_A_CARD * (place % span) - len(row))
        row += [_card_number(field, number, column) for column, field in enumerate(card, 1)]
    width = max(map(len, rows.values()), default=0)
    padded = {number: ",".join(row + ["0"] * (width - len(row))) for number, row in rows.items()}
    return [padded.get(number, "") for number in range(1, len(lines) + 1)]


def _card_number(field: str, line: int, column: int) -> str:
    """The decimal value of one field. `line` and `column` are for the error message."""
    parts = re.fullmatch(
        r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[eEdD]([-+]?\d{1,3})|([-+]\d{1,3}))?", field.strip() or "0", re.A
    )
    if parts is None:
        raise InputError(f"line {line}, column {column}: {field!r} is not an F10.3 number")
    exponent = int(parts[2] or parts[3] or 0) - (0 if "." in parts[1] else _IMPLIED_DECIMALS)
    return str(Decimal(f"{parts[1]}e{exponent}"))
