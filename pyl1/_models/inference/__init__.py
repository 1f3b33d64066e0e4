"""Standard errors and confidence intervals, with a warning wherever they cannot be believed.

A `Sample` is the fit's rows in an order of their own. A method (`methods.py`) makes an `Estimate` of it, and says what
doubts (`doubts.py`) it has. `choice.py` picks the method, and turns the doubts into warnings.
"""

from .choice import METHODS, doubted_as_if_linear, infer, resample, sample_of
from .results import Inference, inference_table
from .sample import Sample

__all__ = [
    "METHODS",
    "Inference",
    "Sample",
    "doubted_as_if_linear",
    "infer",
    "inference_table",
    "resample",
    "sample_of",
]
