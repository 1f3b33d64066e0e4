"""Times pyl1.fit beside its peers, and checks every answer."""

import functools
import statistics
import sys
from pathlib import Path

import numpy as np
from peers import PEERS, YARDSTICKS, ours
from timing import apart, time_the_leaders_again

import pyl1
from evidence.solver.problems import EXTRA_KINDS, Cell, problem
from pyl1._base.inputs import Floats

TOLERANCE = 1e-6
"""A peer's objective may be above the minimum by this share of it; interior-point methods stop a little short."""
OUR_TOLERANCE = 1e-11

Results = dict[Cell, dict[str, float | str]]


def proved_minimum(X: Floats, y: Floats) -> float:
    """pyl1's dual, checked here, bounds the objective from below whatever the solver did."""
    dual = pyl1.fit(X, y).dual
    balance = np.append(dual.sum(), dual @ X) / np.append(len(y), np.abs(X).sum(axis=0))
    if np.abs(dual).max() > 1 or np.abs(balance).max() > 1e-12:
        sys.exit("pyl1's certificate is wrong")
    return float(dual @ y)


def checked_time(X: Floats, y: Floats, minimum: float, limit: float, name: str) -> float | str:
    """Or why there is none."""
    found = apart(functools.partial({"pyl1": ours, **YARDSTICKS, **PEERS}[name], X, y), limit)
    if isinstance(found, str):
        return found
    excess = 0 if name in YARDSTICKS else np.abs(y - found[1][0] - X @ found[1][1:]).sum() / minimum - 1
    return found[0] if excess <= (OUR_TOLERANCE if name == "pyl1" else TOLERANCE) else "wrong"


def measure(cells: list[Cell], limit: float) -> Results:
    results: Results = {}
    for cell in cells:
        X, y = problem(cell)
        run, row = functools.partial(checked_time, X, y, proved_minimum(X, y), limit), {}
        for name in ("pyl1", *YARDSTICKS, *PEERS):
            slower = (done for done, times in results.items() if times[name] == "too slow")
            if name == "palb" and cell.m != 2:
                row[name] = "lines only"
            elif any(
                done.n <= cell.n and done.m <= cell.m and done.kind in (cell.kind, "continuous") for done in slower
            ):
                row[name] = "too slow"
            else:
                row[name] = run(name)
            print(f"{cell}, {name}: {shown(row[name])}", file=sys.stderr)
        if isinstance(row["pyl1"], str):
            sys.exit(f"pyl1 {row['pyl1']} on {cell}")
        time_the_leaders_again(row, PEERS, run)
        results[cell] = row
    return results


def shown(result: float | str) -> str:
    return result if isinstance(result, str) else f"{float(f'{result * 1000:.3g}'):,g}"


def fastest_peer(row: dict[str, float | str]) -> tuple[float, str] | None:
    return min(((time, name) for name, time in row.items() if name in PEERS and isinstance(time, float)), default=None)


def against_the_fastest(own: float, peers: dict[str, float | str]) -> tuple[str, float | None]:
    """A table's cells for the fastest peer, its time and our speed-up; and that speed-up. It takes that peer out."""
    finished = [(time, peer) for peer, time in peers.items() if isinstance(time, float)]
    if not finished:
        return "none finished | |", None
    time, fastest = min(finished)
    return f"{fastest} | {shown(peers.pop(fastest))} | {time / own:.{1 if time > own else 2}f}", time / own


def report(results: Results) -> str:
    lines = [
        "| n x m, data | pyl1 | fastest peer | its time | speed-up | " + " | ".join(YARDSTICKS) + " |",
        "| --- | ---: | --- | ---: | ---: |" + " ---: |" * len(YARDSTICKS),
    ]
    ratios = []
    for cell, row in results.items():
        versus = "none finished | | "
        if best := fastest_peer(row):
            versus = f"{best[1]} | {shown(best[0])} | {best[0] / float(row['pyl1']):.1f}"
            ratios += [best[0] / float(row["pyl1"])] * (cell.kind not in EXTRA_KINDS)
        yardsticks = " | ".join(shown(row[name]) for name in YARDSTICKS)
        lines.append(f"| {cell} | {shown(row['pyl1'])} | {versus} | {yardsticks} |")
    if ratios:
        mean = statistics.geometric_mean(ratios)
        lines.append(f"\nOver the {len(ratios)} continuous and integer cells the speed-up has a geometric mean of")
        lines.append(f"**{mean:.1f}**, and its least is **{min(ratios):.1f}**.")
    return "\n".join(lines) + "\n"


def plot(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 6.5), layout="constrained")
    axes = figure.subplots()
    for place, row in enumerate(results.values()):
        peers = [row[name] for name in PEERS if isinstance(row[name], float)]
        marks = [("peers", peers, "o", "#999999"), ("lstsq", [row["lstsq"]], "x", "#d55e00")]
        for label, times, marker, colour in [*marks, ("pyl1.fit", [row["pyl1"]], "D", "#0072b2")]:
            axes.plot(times, [place] * len(times), marker, color=colour, label=None if place else label)
    axes.set_yticks(range(len(results)), list(map(str, results)))
    axes.set(xscale="log", xlabel="seconds for one fit (left is faster)", ylim=(len(results), -1))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=100)
