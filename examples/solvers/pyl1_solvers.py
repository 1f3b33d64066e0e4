"""pyl1 check --routine quantile|minimax --batch -- python examples/solvers/pyl1_solvers.py

That runs pyl1.fit. With --routine bl1 --level optimal --precision double, it runs the mended routine.
"""

import math

from protocol import serve

import pyl1

if __name__ == "__main__":
    serve(
        quantile=lambda X, y, tau, weights: pyl1.fit(X, y, tau=tau, weights=weights, intercept=False).coef,
        minimax=lambda X, y, weights: pyl1.fit(X, y, norm=math.inf, weights=weights, intercept=False).coef,
        bl1=lambda X, y: pyl1.mended.bl1(X, y).coef,
    )
