"""Checks a proof without pyl1: python check_proof.py PROOF.json. Exits 0 if it holds, 1 if not, 2 if it is damaged."""
# ruff: noqa: T201

import json
import sys
from fractions import Fraction
from operator import mul


def exact(text: str | list) -> Fraction | list:
    if not isinstance(text, list) and "e" in str.lower(text):
        raise ValueError("a number has an exponent, which could make it huge")
    return [exact(item) for item in text] if isinstance(text, list) else Fraction(text)


def holds(data: dict, fit: dict, runs: list[dict]) -> bool:
    """If the dual d is within its bounds and X'd = 0, then every b has loss(b) >= d.(y - Xb) = d.y."""
    X = exact([["1", *row] for row in data["X"]] if data["intercept"] else data["X"])
    y, d, coef, least = exact([data["y"], fit["dual"], fit["coef"], fit["objective"]])
    w = [1] * len(y) if data["weights"] is None else exact(data["weights"])
    total, tau = {"l1": sum, "minimax": max}[fit["loss"]], exact(fit["tau"] if fit["loss"] == "l1" else "1/2")

    def loss(b: list) -> Fraction:
        residuals = (y[i] - sum(map(mul, row, b)) for i, row in enumerate(X))
        return total(2 * w[i] * r * (tau - (r < 0)) for i, r in enumerate(residuals))

    return (
        (len(X) == len(y) == len(w) == len(d) and all(len(row) == len(coef) > 0 for row in X))
        and (any(w) and min(w) >= 0 and 0 < tau < 1)
        and all(2 * (tau - 1) * w[i] <= d[i] <= 2 * tau * w[i] for i in range(len(d)))
        and (total is sum or sum(abs(d[i]) / w[i] for i in range(len(d)) if d[i]) <= 1)
        and all(sum(map(mul, column, d)) == 0 for column in zip(*X, strict=True))
        and sum(map(mul, d, y)) == least == loss(coef)
        and all(loss(exact(run["coef"])) == exact(run["objective"]) == least + exact(run["excess"]) for run in runs)
    )


try:
    sys.set_int_max_str_digits(100_000)
    with open(sys.argv[1], "rb") as file:
        proof = json.load(file)
    if (proof["format"], proof["version"]) != ("pyl1-proof", 1):
        raise ValueError("it is not a pyl1 proof of version 1")
    runs = [proof["audit"][p] for p in ("single", "double") if "audit" in proof and proof["audit"][p]["objective"]]
    ok = proof["fits"] and all(holds(proof["data"], fit, runs) for fit in proof["fits"])
except Exception as error:
    print(f"cannot read the proof: {error!r:.200}", file=sys.stderr)
    sys.exit(2)
print("OK: each optimum and objective is proved; 'recorded' and an audit's verdicts are not" if ok else "FAILED")
sys.exit(0 if ok else 1)
