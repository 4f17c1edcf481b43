"""An LP that keeps most share columns out of HiGHS until their reduced costs call for them."""

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from pgdae_pipeline.solver.curves import Floats, Indices
from pgdae_pipeline.solver.lp.matrix import Matrix, Outcome
from pgdae_pipeline.solver.progress import Progress

DUAL_TOLERANCE = 1e-7
# Shelving leaves this many share columns in HiGHS for each row.
KEPT_PER_ROW = 0.75


class SiftedMatrix(Matrix):
    """Its optimum is that of the whole LP. Shares' bounds and coefficients must not change."""

    def __init__(self, model: pyo.ConcreteModel, progress: Progress) -> None:
        super().__init__(model, progress)
        self.first_share = len(self.costs) - len(model.share)
        self.inside = np.arange(len(self.costs))  # the column behind each of HiGHS's

    def shelve(self) -> None:
        """Take out the shares that the last solution had least use for."""
        reduced = np.array(self.highs.getSolution().col_dual[self.first_share :])
        keep = int(KEPT_PER_ROW * self.highs.getNumRow())
        if len(reduced) > 2 * keep:
            least = max(np.partition(reduced, keep)[keep], 1e-6)
            gone = self.first_share + np.flatnonzero(reduced > least)
            self.highs.deleteCols(len(gone), gone)
            self.inside = np.delete(self.inside, gone)

    def solve(self, seconds: float = np.inf) -> Outcome:
        while True:
            outcome = super().solve(seconds)
            if outcome is Outcome.UNDECIDED or len(self.inside) == len(self.costs):
                return outcome
            wanted = np.ones(len(self.costs), bool)
            if outcome is Outcome.SOLVED:
                duals = np.array(self.highs.getSolution().row_dual)
                wanted = self.costs - duals @ self.entries < -DUAL_TOLERANCE
            wanted[self.inside] = False
            if not wanted.any():
                return outcome
            self._bring_in(np.flatnonzero(wanted))

    def _bring_in(self, columns: Indices) -> None:
        part = self.entries[:, columns].tocsc()
        sides = self.costs[columns], self.lower[columns], self.upper[columns]
        self.highs.addCols(
            len(columns), *sides, part.nnz, part.indptr[:-1], part.indices, part.data
        )
        self.inside = np.append(self.inside, columns)

    def add_rows(self, rows: sparse.csr_array) -> None:
        self.entries = sparse.vstack([self.entries, rows], "csr")
        super().add_rows(rows[:, self.inside])

    def delete_rows(self, rows: Indices) -> None:
        self.entries = self.entries[np.delete(np.arange(self.entries.shape[0]), rows)]
        super().delete_rows(rows)

    @property
    def values(self) -> Floats:
        values = np.zeros(len(self.costs))
        values[self.inside] = super().values
        return values
