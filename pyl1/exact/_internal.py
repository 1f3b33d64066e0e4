"""What the rest of pyl1 uses of `pyl1.exact` besides its public names. None of it is promised to users."""

from ._checker import dot, proves_l1, proves_minimax
from ._face import Face, optimal_face
from ._problem import Data, Problem, read_data
from ._program import RationalProgram
from ._quadratic import least_squares_within
from ._rational import (
    Matrix,
    Vector,
    column,
    fraction,
    independent_columns,
    matrix,
    null_space,
    rationals,
    times,
    unit_vectors,
)
from ._rational import dot as rational_dot
from ._simplex import UnboundedError, Vertex, minimise
from ._solutions import MOST_VERTICES
from ._table import IntegerTable, Scaled, TableOptimum, difference, scaled

__all__ = [
    "MOST_VERTICES",
    "Data",
    "Face",
    "IntegerTable",
    "Matrix",
    "Problem",
    "RationalProgram",
    "Scaled",
    "TableOptimum",
    "UnboundedError",
    "Vector",
    "Vertex",
    "column",
    "difference",
    "dot",
    "fraction",
    "independent_columns",
    "least_squares_within",
    "matrix",
    "minimise",
    "null_space",
    "optimal_face",
    "proves_l1",
    "proves_minimax",
    "rational_dot",
    "rationals",
    "read_data",
    "scaled",
    "times",
    "unit_vectors",
]
