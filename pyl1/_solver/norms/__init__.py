"""Fits in other norms than L1, of a dense design. Both methods work in orthonormal coordinates.

The minimax fit is a linear program, which `dense/` solves on a growing set of rows, as in Stiefel's (1959) exchange
method. The Lp fit is smooth. It uses Newton's method, with Ekblom's (1973) smoothing where p is near 1, and its answer
is checked by the duality gap.

Read in this order:

1. `minimax.py`: the least largest residual.
2. `sequential.py`: SLI, which picks one of several minimax fits (Castillo and others, 2008).
3. `least_power.py`: the start and the check of an Lp fit.
4. `newton.py`: its iteration.
"""
