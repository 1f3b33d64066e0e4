"""The one way in for data."""

from .columns import Categories, Column, Dates, Numbers

__all__ = ["Categories", "Column", "Dates", "Numbers"]
