"""L1 and quantile fits of sparse or wide designs, and fits with a penalty, bounds or constraints. It needs SciPy.

A simplex method takes a few steps for each column, which is too slow for thousands. So a primal-dual interior-point
method (Portnoy and Koenker, 1997; Mehrotra, 1992) first comes close to the optimum, in some 10 to 20 iterations.
Crossover then picks a basis from the rows nearest to the fit, a few simplex steps finish, and the vertex is checked
on the caller's own numbers. A penalty, a bound or a constraint is just one more row, with slopes of its own.

Read in this order:

1. `program.py`: the problem, in which each row has its own two slopes. `../linalg/coordinates.py` defines A and Z.
2. `driver.py`: the order of the work.
3. `interior.py`, `interior_steps.py`: the interior-point method.
4. `crossover.py`, `basis.py`, `simplex.py`: from there to an optimal vertex.
5. `verification.py`: its check.
6. `unrestricted.py`: the entry for plain fits.
7. `restricted.py`: the entry for the others, with `restriction_rows.py` and `constraints.py`. `direct.py` spares a
   small one most of the above.

`noncrossing.py` fits several quantiles as one such program.
`face.py` decides ties, `path.py` finds where a penalty path starts, and `weighted_design.py` serves standard errors.
"""
