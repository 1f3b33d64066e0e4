"""Writes a file without putting an older one at risk, and lays out the JSON that goes into one."""

import errno
import json
import os
import shutil
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from .errors import InputError


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or not str(path) or "\0" in str(path):
        raise InputError(f"path must be the name of a file, not {path!r:.60}")
    return Path(path)


def write_whole(path: Path, parts: Iterable[str]) -> None:
    """In UTF-8. The file takes its name only once it is whole."""
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced by a file
        with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
            file.writelines(parts)
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".pyl1-{uuid.uuid4().hex}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        with draft.open("x", encoding="utf-8", errors="backslashreplace") as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        error.filename, error.filename2 = str(path), None  # the draft's name would mean nothing to the user
        raise
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def laid_out(value: Any, default: Callable[[Any], Any] | None = None, indent: str = "") -> str:
    """As JSON, with each field on a line of its own. A line for each number would bury the fields."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(key)}: {laid_out(item, default, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[" + ", ".join(laid_out(item, default, indent) for item in value) + "]"
    return json.dumps(value, default=default)
