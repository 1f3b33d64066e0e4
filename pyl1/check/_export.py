"""The vectors as flat text, for test runners in other languages."""

from collections.abc import Sequence

import numpy as np

from ..classic._internal import DTYPES
from ..golden import Vector
from ..golden._internal import row_list
from ._protocol import request

VERSION = 1


def flat_text(vectors: Sequence[Vector], precision: str) -> str:
    """Every record has the same lines in the same order, so that plain reads can take it."""
    lines = [f"pyl1-flat {VERSION} {len(vectors)}"]
    for vector in vectors:
        listing = vector.listing[precision]
        coef = np.array(listing.coef or (), dtype=DTYPES[precision])
        lines += [
            f"case {vector.id}",
            _counted("tags", vector.tags),
            request(vector, precision).rstrip(),
            f"status {listing.status}",
            _counted("coef", list(map(str, coef))),
            _counted("bits", listing.bits or ()),
            _counted("basis", row_list(listing.basis or ()).split()),
            f"iterations {listing.iterations or 0}",
            f"steps {len(listing.steps)}",
            *(_counted("step", row_list(step).split()) for step in listing.steps),
            f"minimum {float(vector.optimum.objective)!r}",
            _counted("optimum", [repr(float(value)) for value in vector.optimum.coef]),
        ]
    return "\n".join(lines) + "\n"


def _counted(keyword: str, words: Sequence[str]) -> str:
    return " ".join([keyword, str(len(words)), *words])
