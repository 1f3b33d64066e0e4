"""L1 and quantile fits of a dense design with few columns, by a simplex method in Fortran.

The method moves from vertex to vertex. It leaves by the steepest edge, and goes along it to the weighted median of
the breakpoints, so that one step may pass many rows (Barrodale and Roberts, 1973; Bloomfield and Steiger, 1980). The
multipliers at the last vertex show that it is optimal, to a tolerance. For many rows, Portnoy and Koenker's (1997)
preprocessing first cuts the problem down to those near the fit. The method itself is in fortran/solver/; this folder
prepares its input.

Read in this order:

1. `driver.py`: the four routes, from the quickest to the surest.
2. `native.py`: the call of the Fortran.
3. `preprocessing.py`: many rows. `threads.py` shares its passes among processors.
4. `recoding.py`: many rows of ill-scaled columns.
5. `refinement.py`: any ill-conditioned data. `dual.py` refines their multipliers.
6. `warm.py`: a fit that starts from a known one.

`highs.py` stands in where there is no Fortran, and `barrodale_roberts.py` serves one kind of standard error.
"""
