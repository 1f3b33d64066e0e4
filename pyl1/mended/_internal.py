"""What the rest of pyl1 uses of `pyl1.mended` besides its public names. None of it is promised to users."""

from . import _twin as twin_package
from ._engines import choose_engine

__all__ = ["choose_engine", "twin_package"]
