"""The teaching page: a first lesson, then the Fortran and the Python side by side, running."""

from ._page import render_page
from ._story import Story, examples, tell

__all__ = ["Story", "examples", "render_page", "tell"]
