"""Checks a proof without pyl1: python check_proof.py PROOF.json. Exits 0 if it holds, 1 if not, 2 if it is damaged."""

import json
import sys
from fractions import Fraction
from operator import mul


def exact(item: str | list) -> Fraction | list:  # the blank makes Fraction refuse exponents, which can be huge
    return list(map(exact, item)) if isinstance(item, list) else Fraction(str.lower(item).replace("e", " e"))


def holds(data: dict, fit: dict, claim: dict, is_printed: bool = False) -> bool:
    """If the dual d is within its bounds, every b has loss(b) >= d.(y - Xb) = d.y - g.b, where g = X'd.

    For an optimum g is 0. For printed numbers, b is within h of c, so that g.b <= g.c + |g|.h.
    """
    X, y = exact([[["1"] * data["intercept"] + row for row in data["X"]], data["y"]])
    d, b, objective = exact([(claim if is_printed else fit)["dual"], claim["coef"], claim["objective"]])
    w = [1] * len(y) if data["weights"] is None else exact(data["weights"])
    total, tau = {"l1": sum, "minimax": max}[fit["loss"]], exact(fit["tau"] if fit["loss"] == "l1" else "1/2")
    if not (len(X) == len(y) == len(w) == len(d) and all(len(row) == len(b) > 0 for row in X) and any(w)):
        return False
    residuals = [y[i] - sum(map(mul, row, b)) for i, row in enumerate(X)]
    loss = total(2 * w[i] * r * (tau - (r < 0)) for i, r in enumerate(residuals))
    bounded = 0 < tau < 1 and all(2 * (tau - 1) * w[i] <= d[i] <= 2 * tau * w[i] for i in range(len(d)))
    bounded = bounded and (total is sum or sum(abs(d[i]) / w[i] for i in range(len(d)) if d[i]) <= 1)
    g, bound = [sum(map(mul, column, d)) for column in zip(*X, strict=True)], sum(map(mul, d, y))
    if not is_printed:
        return bounded and not any(g) and loss == objective == bound + exact("0" if claim is fit else claim["excess"])
    c, h = exact([claim["numbers"], claim["half_widths"]])
    within = len(c) == len(h) == len(b) and all(abs(b[j] - c[j]) <= h[j] for j in range(len(b)))
    return bounded and within and loss == objective == bound - sum(map(mul, g, c)) - sum(map(mul, map(abs, g), h))


try:
    sys.set_int_max_str_digits(100_000)
    with open(sys.argv[1], "rb") as file:
        proof = json.load(file)
    if (proof["format"], proof["version"]) != ("pyl1-proof", 1 + ("printed" in proof)) or proof["version"] is True:
        raise ValueError("it is not a pyl1 proof of version 1 or 2")
    runs = [proof["audit"][precision] for precision in ("single", "double") if "audit" in proof]
    runs = [run for run in runs if [run["coef"], run["objective"], run["excess"]] != [None] * 3]
    ok = len(proof["fits"]) and all(holds(proof["data"], fit, run) for fit in proof["fits"] for run in [fit, *runs])
    if ok and "printed" in proof:
        ok = len(proof["fits"]) == 1 and holds(proof["data"], proof["fits"][0], proof["printed"], is_printed=True)
        is_right = ok and exact(proof["printed"]["objective"]) == exact(proof["fits"][0]["objective"])
        sys.stdout.write(f"{'Some' if is_right else 'No'} optimum lies within the limits in 'printed'.\n" * ok)
except Exception as error:
    sys.stderr.write(f"cannot read the proof: {error!r:.200}\n")
    sys.exit(2)
sys.stdout.write("OK: each optimum and objective is proved; 'recorded' and verdicts are not\n" if ok else "FAILED\n")
sys.exit(0 if ok else 1)
