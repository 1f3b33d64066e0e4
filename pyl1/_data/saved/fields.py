"""Reads the fields of a JSON object, each held to its type. An error gives the field's place in the file."""

import math
import sys
from collections.abc import Collection, Hashable
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Floats, shown


def is_number(value: Any) -> bool:
    """A finite one that a double can hold."""
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def is_label(value: Any) -> bool:
    return type(value) in (str, bool, int) or is_number(value)


def as_label(level: Hashable) -> Any:
    """Any other kind of level, such as a date or an interval, is stored as its text, by which `predict` matches it."""
    plain = level.item() if isinstance(level, np.number | np.bool_) else level
    return plain if is_label(plain) else str(level)


class Fields:
    def __init__(self, content: Any, place: str = "") -> None:
        if not isinstance(content, dict):
            raise InputError(f"{place} must be an object")
        self.content, self._place = content, place

    def __contains__(self, key: str) -> bool:
        return self.content.get(key) is not None

    def place(self, key: str) -> str:
        return f"{self._place}.{key}".lstrip(".")

    def require(self, is_right: Any, key: str, wanted: str) -> Any:
        """Returns the field."""
        if not is_right:
            raise InputError(f"{self.place(key)} must be {wanted}" if key in self else f"{self.place(key)} is missing")
        return self.content.get(key)

    def text(self, key: str) -> str:
        return self.require(type(self.content.get(key)) is str, key, "text")

    def truth(self, key: str) -> bool:
        return self.require(type(self.content.get(key)) is bool, key, "true or false")

    def number(self, key: str) -> float:
        return float(self.require(is_number(self.content.get(key)), key, "a finite number"))

    def whole(self, key: str, least: int, most: int) -> int:
        value = self.content.get(key)
        return self.require(type(value) is int and least <= value <= most, key, f"a whole number, {least} to {most}")

    def choice(self, key: str, choices: Collection[str]) -> str:
        value = self.text(key)
        return self.require(value in choices, key, f"one that this format has, not {shown(value)}")

    def items(self, key: str, least: int = 0, most: float = math.inf) -> list[Any]:
        found = self.require(type(self.content.get(key)) is list, key, "a list")
        count = f"{least:,}" if least == most else f"at least {least:,}" if len(found) < least else f"at most {most:,}"
        return self.require(least <= len(found) <= most, key, f"a list of {count}, not of {len(found):,}")

    def texts(self, key: str, least: int = 0, most: float = math.inf) -> list[str]:
        return self.require(all(type(one) is str for one in self.items(key, least, most)), key, "a list of text")

    def numbers(self, key: str, least: int = 0, most: float = math.inf) -> Floats:
        return np.array(self.require(all(map(is_number, self.items(key, least, most))), key, "finite numbers"), float)

    def matrix(self, key: str, least_rows: int, most_rows: int) -> Floats:
        rows = self.items(key, least_rows, most_rows)
        is_even = all(type(row) is list and len(row) == len(rows[0]) and all(map(is_number, row)) for row in rows)
        return np.array(self.require(is_even, key, "rows of finite numbers, all of one length"), float)

    def levels(self, key: str) -> tuple[Hashable, ...]:
        found = self.items(key, 1)
        is_right = all(map(is_label, found)) and len(set(found)) == len(found)
        return tuple(self.require(is_right, key, "text, numbers or truth values, all different"))

    def object(self, key: str) -> "Fields":
        return Fields(self.content.get(key), self.place(key))

    def objects(self, key: str, least: int = 0, most: float = math.inf) -> list["Fields"]:
        return [Fields(one, f"{self.place(key)}[{place}]") for place, one in enumerate(self.items(key, least, most))]
