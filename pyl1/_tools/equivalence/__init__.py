"""Proves that the listing, our Fortran and the twin give the same bits on every input of a small size.

The method is symbolic execution (King, 1976). Each program runs on terms in place of numbers. No algebra is done, so
equal terms mean the same operations on the same operands, and hence equal bits. Where a comparison could go either way,
both ways are followed. docs/proofs.md#the-proof-of-equivalence says what is proved and what is assumed.

Read `runtime.c` (terms, comparisons and the search), `sources` (the Fortran, turned to terms), `terms` (the same for
Python), `mended` (what the mended twin needs besides), `paths` (one path through each program), `difference` and
`witness` (a failure, and numbers for it), and `proof` (the sizes).
"""

from .difference import Difference
from .proof import MOST_ROWS, PROVED_ROUTINES, Bounds, Equivalence, prove_equivalence

__all__ = ["MOST_ROWS", "PROVED_ROUTINES", "Bounds", "Difference", "Equivalence", "prove_equivalence"]
