"""What the reader left out, guessed or converted. The user is told all of it."""

from collections.abc import Sequence

_MOST_LISTED = 10


class Notes(list[str]):
    def add(self, note: str) -> None:
        if note not in self:
            self.append(note)


def listed(items: Sequence[object]) -> str:
    """The first few, and how many more there are."""
    shown = ", ".join(map(str, items[:_MOST_LISTED]))
    return f"{shown} and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else shown
