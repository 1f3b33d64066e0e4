"""Names the cause of a port's failures, where there is evidence for one. docs/traps.md lists the causes.

- `silence`: a port that gives no answer at all may be slow to start.
- `carried_state`: a failure that needs an earlier case in the same process.
- `faithful`: a slip that gives the port's very bits, from `listing_slips` or `mended_slips`.
- `optimal`: another problem that the port solves, or a way in which it falls short of this one.
"""
