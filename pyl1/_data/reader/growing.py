"""An array that is filled a block at a time."""

import numpy as np

from ..._base.inputs import Cells

# Room for later lines that are shorter than the first ones. Memory that is never written is never taken.
_SPARE_ROOM = 1.25


class GrowingArray:
    """It copies each block in as it comes, while the next are parsed, so that the parser's memory is used again."""

    def __init__(self) -> None:
        self._room: Cells = np.empty(0)
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def extend(self, values: Cells, done: float) -> None:
        """`done` is the share of the file that has been read, these values included."""
        start, stop = self._length, self._length + len(values)
        dtype = np.result_type(self._room, values) if start else values.dtype
        if stop > len(self._room) or dtype != self._room.dtype:
            room = np.empty(stop if done >= 1 else int(_SPARE_ROOM * stop / done), dtype)
            room[:start] = self._room[:start]
            self._room = room
        self._room[start:stop], self._length = values, stop

    def result(self) -> Cells:
        return self._room[: self._length]
