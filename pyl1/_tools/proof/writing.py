"""Spells a proof as JSON, and saves it without putting an older file at risk."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from ..._base.errors import InputError
from ..._base.files import laid_out, write_whole
from .content import FORMAT, VERSION, Proof, spelt
from .limits import LIMIT_MB, require_within_limits


def write_proof(proof: Proof, path: Path) -> None:
    """A proof that the reader would refuse is not written."""
    require_within_limits(proof)
    text = laid_out(_document(proof), _fraction_as_text) + "\n"
    if len(text) > LIMIT_MB << 20:
        raise InputError(f"it would be past the limit of {LIMIT_MB} MB")
    write_whole(path, [text])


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


def _fraction_as_text(value: object) -> str:
    if not isinstance(value, Fraction):
        raise TypeError(f"a proof cannot hold a {type(value).__name__}")
    return spelt(value)
