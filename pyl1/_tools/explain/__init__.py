"""The teaching page: a lesson, then the Fortran and the Python side by side, running."""

from .built_in import examples
from .pictures import Iteration
from .rendering import render_page
from .story import Story, tell
from .tracer import MOST_ITERATIONS

__all__ = ["MOST_ITERATIONS", "Iteration", "Story", "examples", "render_page", "tell"]
