"""Standard errors and confidence intervals, with a warning wherever they cannot be believed.

A `Sample` is the fit's rows in an order of their own. A method (`methods.py`) makes an `Estimate` of it, and says what
doubts (`doubt.py`) it has, from the signs of `signs.py` and `noise.py`. `advice.py` finds each a remedy. `choice.py`
picks the method, and gathers all that into an `Inference` (`results.py`). `wald.py` makes tests.
"""

from .choice import METHODS, doubted_as_if_linear, infer, resample, sample_of, usual_formula
from .results import Inference, inference_table, side_by_side
from .sample import Sample
from .wald import WaldTest, equal_slopes_test, places_of, restriction_matrix, restrictions_test

__all__ = [
    "METHODS",
    "Inference",
    "Sample",
    "WaldTest",
    "doubted_as_if_linear",
    "equal_slopes_test",
    "infer",
    "inference_table",
    "places_of",
    "resample",
    "restriction_matrix",
    "restrictions_test",
    "sample_of",
    "side_by_side",
    "usual_formula",
]
