"""Solves the weighted normal equations A' diag(q) A x = g, for one q after another and one A.

They are the main cost of an interior-point method. Read in this order:

1. `normal_equations.py`: block elimination of the sparse columns, and the choice among the next three.
2. `sparse.py`: the sparse columns' block. `products.py` forms it.
3. `dense.py`: a wide dense A, only as accurately as a step needs.
4. `woodbury.py`: a dense A with more columns than observations.
5. `factors.py`: the calls of LAPACK and SuperLU.
"""
