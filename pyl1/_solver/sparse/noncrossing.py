"""Several quantiles fitted jointly, so that none crosses another at any row (Bondell, Reich and Wang, 2010).

For ascending taus it minimises the sum of their losses, subject to a[i] . b[k] <= a[i] . b[k + 1] for each row i and
each k. That is one general program. Its design has a copy of the data for each tau, on the diagonal, and a row for each
constraint. Few constraints bind, so they are generated: the separate fits show where the quantiles come closest, the
program is solved with those constraints, any that it violates join them, and it is solved again.

With multipliers v[k] >= 0 on the constraints between k and k + 1, fit k's own multipliers d[k] satisfy
A'(d[k] + v[k - 1] - v[k]) = 0. The difference v[k - 1] - v[k] is returned as its `constraint_dual`.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..._base.errors import InputError
from ..._base.inputs import Cells, Floats
from ..linalg.coordinates import Coordinates
from ..linalg.precision import BreakdownError
from ..program import Program
from ..solution import Solution, UnprovedError
from .constraints import VIOLATION, solve_constrained
from .face import is_only_optimum
from .program import GeneralProgram, GeneralVertex, losses

# For speed: in each round, so many constraints for each column join between each two neighbouring taus. They are few
# beside the data, so it pays to take more than can bind.
_CONSTRAINTS_OF_A_COLUMN = 20
# Limit: a solve needs about 100 bytes for each entry of the joint design.
MOST_ENTRIES = 100_000_000


class NoncrossingSolver:
    def __init__(self, program: Program, taus: list[float]) -> None:
        """The taus are distinct and ascending."""
        self._quantiles = [GeneralProgram.of(program.at_quantile(tau)) for tau in taus]
        try:
            with np.errstate(all="ignore"):
                self._coordinates = Coordinates(program.X, program.intercept)
        except BreakdownError:
            raise UnprovedError from None
        # In the joint design every column is sparse, and so could not be made well conditioned there.
        self._Z = self._coordinates.Z.as_sparse()
        self._is_unique: bool | None = None

    def solve(self, separate: list[Solution]) -> list[Solution]:
        """The joint fits, from the separate ones."""
        count, rows = len(self._quantiles), self._Z.shape[0]
        is_held = np.zeros((count - 1, rows), dtype=bool)
        solutions = [replace(one, constraint_dual=np.zeros(rows)) for one in separate]
        while ((gaps := self._relative_gaps(solutions)) < -VIOLATION)[~is_held].any():
            batch = min(_CONSTRAINTS_OF_A_COLUMN * self._Z.shape[1], rows)
            closest = np.argpartition(np.where(is_held, np.inf, gaps), batch - 1, axis=1)[:, :batch]
            np.put_along_axis(is_held, closest, True, axis=1)
            solutions = self._solutions(solve_constrained(self._program(is_held)), is_held)
        self._may_bind = is_held | (gaps <= VIOLATION)
        return [replace(one, decide_unique=self._decide_unique) for one in solutions]

    def __getstate__(self) -> dict[str, object]:
        """A pickled fit needs only `_decide_unique`, and the coordinates hold factors that cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_coordinates"}

    def _relative_gaps(self, solutions: list[Solution]) -> Floats:
        """For each two neighbouring taus and each row: the upper fit minus the lower, over the size of their terms."""
        sizes, coordinates = self._coordinates.A.sizes, self._coordinates
        terms = np.array([sizes.times(np.abs(coordinates.scaled(one.coef))) for one in solutions])
        gaps = np.diff([one.fitted for one in solutions], axis=0)
        return gaps / np.maximum(terms[1:] + terms[:-1], np.finfo(float).tiny)

    def _program(self, is_held: Cells) -> GeneralProgram:
        """The joint program with those constraints. Each is a row with the residual lower fit - upper fit."""
        count = len(self._quantiles)
        if self._Z.nnz * count > MOST_ENTRIES:
            raise InputError(
                f"{count} quantiles that may not cross make a program of {self._Z.nnz * count:,} entries, past the "
                f"limit of {MOST_ENTRIES:,}; take fewer taus"
            )
        differences = np.diff(np.eye(count), axis=0)
        blocks = [sparse.kron(sparse.eye_array(count), self._Z)]
        blocks += [
            sparse.kron(pair[None], self._Z[np.flatnonzero(held)])
            for pair, held in zip(differences, is_held, strict=True)
        ]
        design, zeros = sparse.csr_array(sparse.vstack(blocks)), np.zeros(np.count_nonzero(is_held))
        design.eliminate_zeros()
        y = np.concatenate([*(one.y for one in self._quantiles), zeros])
        low = np.concatenate([*(one.low for one in self._quantiles), zeros])
        high = np.concatenate([*(one.high for one in self._quantiles), zeros + np.inf])
        return GeneralProgram(design, False, y, low, high)

    def _solutions(self, vertex: GeneralVertex, is_held: Cells) -> list[Solution]:
        coordinates, count, rows = self._coordinates, len(self._quantiles), self._Z.shape[0]
        multipliers = np.zeros((count + 1, rows))
        multipliers[1:-1][is_held] = vertex.dual[count * rows :]
        columns = None if len(coordinates.places) == coordinates.width else np.sort(coordinates.places).tolist()
        solutions = []
        for k, (quantile, point) in enumerate(zip(self._quantiles, np.split(vertex.coef, count), strict=True)):
            own = slice(k * rows, (k + 1) * rows)
            solution = Solution(
                coef=coordinates.coef(coordinates.in_columns_of_a(point)),
                fitted=vertex.fitted[own],
                residuals=vertex.residuals[own],
                objective=float(losses(vertex.residuals[own], quantile.low, quantile.high).sum()),
                iterations=vertex.iterations,
                columns=columns,
                basis=vertex.basis[vertex.basis // rows == k] - k * rows,
                dual=vertex.dual[own],
                constraint_dual=multipliers[k] - multipliers[k + 1],
            )
            solutions.append(solution)
        return solutions

    def _decide_unique(self) -> bool:
        """Whether the joint optimum is the only one. A constraint with room to spare cannot stop a short move."""
        if self._is_unique is None:
            program = self._program(self._may_bind)
            self._is_unique = is_only_optimum(program, solve_constrained(program))
        return self._is_unique
