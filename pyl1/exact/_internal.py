"""What the rest of pyl1 uses of `pyl1.exact` besides its public names. None of it is promised to users."""

from ._audit import audit_data
from ._box import Box, best_within
from ._checker import dot, proves_l1, proves_least_within, proves_minimax
from ._face import Face, face_at
from ._loss import L1, MINIMAX, Loss
from ._noncrossing import noncrossing_l1
from ._printed import printed_words
from ._problem import Data, Problem, data_of, read_data, read_tau
from ._program import RationalProgram
from ._rational import (
    Matrix,
    Rational,
    Vector,
    column,
    fraction,
    independent_columns,
    matrix,
    moved,
    null_space,
    rationals,
    times,
)
from ._rational import dot as rational_dot
from ._simplex import UnboundedError, minimise
from ._solutions import MOST_VERTICES
from ._table import IntegerTable, Scaled, TableOptimum, difference, product, scaled
from ._tall import Start

__all__ = [
    "L1",
    "MINIMAX",
    "MOST_VERTICES",
    "Box",
    "Data",
    "Face",
    "IntegerTable",
    "Loss",
    "Matrix",
    "Problem",
    "Rational",
    "RationalProgram",
    "Scaled",
    "Start",
    "TableOptimum",
    "UnboundedError",
    "Vector",
    "audit_data",
    "best_within",
    "column",
    "data_of",
    "difference",
    "dot",
    "face_at",
    "fraction",
    "independent_columns",
    "matrix",
    "minimise",
    "moved",
    "noncrossing_l1",
    "null_space",
    "printed_words",
    "product",
    "proves_l1",
    "proves_least_within",
    "proves_minimax",
    "rational_dot",
    "rationals",
    "read_data",
    "read_tau",
    "scaled",
    "times",
]
