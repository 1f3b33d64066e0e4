"""Linear algebra that stays accurate on ill-scaled and ill-conditioned data. It knows nothing of regression.

Two ideas recur. A sum that cancels is taken by compensated (double-double) summation, which is as accurate as
arithmetic with twice the digits (Ogita, Rump and Oishi, 2005). And a design is replaced by well-conditioned columns
that span the same space, each computed from the given ones by such a sum, so that even small entries are right.

Read in this order:

1. `precision.py`, `scales.py`, `fortran.py`: the constants, typical sizes, and the compiled kernels.
2. `compensated.py`: accurate sums. `exact_products.py` has sums with no error at all.
3. `orthonormal.py`: the rank and an orthonormal basis of a dense design. `subspaces.py` works in that basis.
4. `split_matrix.py`: a design with a dense and a sparse part. This and the rest need SciPy.
5. `gram/`: its weighted normal equations.
6. `coordinates.py`: its rank and well-conditioned columns, with `dependence.py`.
7. `nonnegative.py`, `projection.py`: least squares under inequalities.
"""
