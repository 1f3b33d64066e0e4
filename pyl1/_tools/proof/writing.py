"""Spells a proof as JSON, and saves it without putting an older file at risk."""

import errno
import json
import os
import shutil
import uuid
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..._base.errors import InputError
from .content import FORMAT, VERSION, Proof, spelt
from .limits import LIMIT_MB, require_within_limits


def write_proof(proof: Proof, path: Path) -> None:
    """A proof that the reader would refuse is not written."""
    require_within_limits(proof)
    text = _laid_out(_document(proof)) + "\n"
    if len(text) > LIMIT_MB << 20:
        raise InputError(f"it would be past the limit of {LIMIT_MB} MB")
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced by a file
        path.write_text(text, encoding="ascii")
    else:
        _replace(Path(os.path.realpath(path)), text)


def _document(proof: Proof) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION if proof.printed else 1,
        "recorded": proof.recorded,
    }
    if proof.routine:
        document["audit"] = {"routine": proof.routine} | {name: vars(found) for name, found in proof.findings.items()}
    if proof.printed:
        document["printed"] = vars(proof.printed)
    document["fits"] = [vars(fit) for fit in proof.fits]
    document["data"] = {"intercept": proof.intercept, "X": proof.X, "y": proof.y, "weights": proof.weights}
    return document


def _laid_out(value: Any, indent: str = "") -> str:
    """Each field on a line of its own. A line for each number would bury the claims under the data."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(key)}: {_laid_out(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[" + ", ".join(_laid_out(item, indent) for item in value) + "]"
    return json.dumps(value, default=_fraction_as_text)


def _fraction_as_text(value: object) -> str:
    if not isinstance(value, Fraction):
        raise TypeError(f"a proof cannot hold a {type(value).__name__}")
    return spelt(value)


def _replace(path: Path, text: str) -> None:
    """The file takes its name only once it is whole."""
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = path.with_name(f".pyl1-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("x", encoding="ascii") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
