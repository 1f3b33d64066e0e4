"""pyl1 check --routine lwmed --level optimal --precision double --batch -- python weighted_medians.py numpy|wquantiles

LWMED's weights count by their magnitude.
"""

import sys

import numpy as np
from protocol import serve


def median(values: np.ndarray, weights: np.ndarray) -> float:
    if not weights.any():
        raise ValueError("all weights are zero")
    if sys.argv[1] == "numpy":
        return np.quantile(values, 0.5, weights=np.abs(weights), method="inverted_cdf")
    import wquantiles

    return wquantiles.median(values, np.abs(weights))


if __name__ == "__main__":
    serve(lwmed=median)
