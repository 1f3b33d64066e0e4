"""The notes that tell the user what the reader left out, inferred or converted."""

from collections.abc import Sequence

# A limit on the items named in one message.
_MOST_LISTED = 10


class Notes(list[str]):
    """A list of notes in which none is repeated."""

    def add(self, note: str) -> None:
        if note not in self:
            self.append(note)


def listed(items: Sequence[object]) -> str:
    """Join the first few items with commas, and say how many more there are."""
    shown = ", ".join(map(str, items[:_MOST_LISTED]))
    return f"{shown} and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else shown
