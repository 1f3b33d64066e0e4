"""What the rest of pyl1 uses of `pyl1.mended` besides its public names. None of it is promised to users."""

from . import _twin as twin_package
from ._edited import Edit, edited_twin, twin_module
from ._engines import choose_engine
from ._routines import run_engine

__all__ = ["Edit", "choose_engine", "edited_twin", "run_engine", "twin_module", "twin_package"]
