"""Where the files that ship with pyl1 are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds these folders inside the package; a checkout holds them beside it.
IS_CHECKOUT = not (_PACKAGE / "_shipped").is_dir()
_ROOT = _PACKAGE.parent if IS_CHECKOUT else _PACKAGE / "_shipped"

GOLDEN = _ROOT / "golden"
CLASSIC_FORTRAN = _ROOT / "fortran" / "classic"
CLASSIC_TWIN = _PACKAGE / "classic" / "_twin"
MENDED_FORTRAN = _ROOT / "fortran" / "mended" / "src" / "mended.f90"
MENDED_TWIN = _PACKAGE / "mended" / "_twin" / "mended.py"
MENDED_METHOD = _PACKAGE / "mended" / "_method.py"
