"""The twin with its text altered, which is how a slip or an undone mend is made on purpose."""

import types
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.shipped import MENDED_TWIN
from ..classic._internal import Hardware
from ._engines import MendedTwin, twin

Edit = tuple[str, str]
"""Text of the twin, and what takes its place."""


def edited_twin(edits: Sequence[Edit], precision: str, helpers: Mapping[str, Any] | None = None) -> MendedTwin:
    """The new text may use `np` and the helpers."""
    kind = twin(Hardware(precision)).kind
    return MendedTwin(kind, twin_module(edits, helpers).module(kind))


def twin_module(edits: Sequence[Edit], helpers: Mapping[str, Any] | None = None) -> types.ModuleType:
    """A fresh copy of the twin's Python module."""
    source = MENDED_TWIN.read_text(encoding="utf-8")
    for old, new in edits:
        if source.count(old) != 1:
            raise LookupError(f"the twin no longer holds this text just once: {old}")
        source = source.replace(old, new)
    edited = types.ModuleType("pyl1.mended._twin.edited")
    vars(edited).update({name: helper for name, helper in (helpers or {}).items() if not name.startswith("_")})
    vars(edited).update(__package__="pyl1.mended._twin", np=np)
    exec(source, vars(edited))
    return edited
