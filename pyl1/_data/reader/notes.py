"""The notes that tell the user what the reader left out, inferred or converted."""

from collections.abc import Mapping, Sequence

from ..._base.inputs import shown

# A limit on the items named in one message.
_MOST_LISTED = 10


class Notes(list[str]):
    """A list of notes in which none is repeated."""

    def add(self, note: str) -> None:
        if note not in self:
            self.append(note)


def listed(items: Sequence[object], separator: str = ", ") -> str:
    """Join the first few items, and say how many more there are."""
    first = separator.join(map(str, items[:_MOST_LISTED]))
    return f"{first} and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else first


def note_on_remarks(where: str, lines_of: Mapping[str, Sequence[int]], row_word: str) -> str:
    """The note that names each ignored remark and its lines."""
    remarks = [f"{shown(remark)} on {row_word}(s) {listed(lines)}" for remark, lines in lines_of.items()]
    return f"ignoring the remarks {where}: {listed(remarks, '; ')}"
