"""The strengthened linear relaxation, with the cuts that it adds as they are broken."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.formulation import formulate
from pgdae_pipeline.solver.lines import Lines, add_lines
from pgdae_pipeline.solver.matrix import Matrix, Outcome
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.states import States

VIOLATION = 1e-6


@dataclass(frozen=True)
class Point:
    """A solution of the relaxation."""

    cost: float
    shares: Floats
    ordered: Floats
    open: Floats
    variance: Floats
    stock: Floats


class Relaxation:
    def __init__(self, network: Network, progress: Progress, ages: int, levels: int) -> None:
        self.network, self.progress = network, progress
        states = States(network, ages, levels)
        self.shares = shares = states.shares
        model = formulate(network, shares, progress)
        states.add_to(model, progress)
        add_lines(model)
        self.matrix = matrix = Matrix(model, progress)
        self.lines = Lines(network, model, matrix)
        self.served = matrix.rows(model.served)
        self.share = matrix.columns(model.share)
        self.ordered, self.open, self.variance, self.stock = (
            matrix.columns(model.component(name)).reshape(network.shape)
            for name in ("ordered", "open", "variance", "stock")
        )
        self.weight = matrix.columns(model.weight)
        self.state_stock = matrix.columns(model.state_stock)
        self.spread = np.repeat(network.spread, len(self.weight) // network.shape[0])
        # Row (copy, j) sums the columns that make up one state's share of unit j.
        copy = (shares.site * network.shape[1] + shares.period) * (ages + 1)
        copy += np.minimum(shares.state, ages)
        units = len(network.weight)
        self.state_shares = sparse.csr_array(
            (np.ones(len(copy)), (copy * units + shares.unit, self.share)),
            (len(self.weight) * units, len(matrix.costs)),
        )
        self.fixed_rows = matrix.highs.getNumRow()
        matrix.highs.setOptionValue("presolve", "off")
        self.x = np.zeros(len(matrix.costs))

    def confine(self, lower: Floats, upper: Floats, lanes: Flags) -> None:
        """Bound orders, sites and variances (stacked in that order), and ban lanes."""
        self.matrix.set_bounds(np.array([self.ordered, self.open, self.variance]), lower, upper)
        self.lines.move(*self.network.curve.chord(lower[2], upper[2]))
        if self.network.single_sourcing:
            shares = self.shares
            self.matrix.set_bounds(self.share, 0, lanes[shares.site, shares.period, shares.unit])

    def solve(self, rounds: int, stall: float = 0.0) -> Outcome:
        """Solve, then cut and solve again until a round gains less than `stall` of the gap."""
        last = -np.inf
        for round_ in range(rounds + 1):
            outcome = self.matrix.solve()
            if outcome is not Outcome.SOLVED:
                return outcome
            self.x, cost = self.matrix.values, self.matrix.objective
            gap = min(self.progress.cutoff - cost, cost)
            if round_ == rounds or gap <= 0 or cost - last < stall * gap or not self.cut():
                break
            last = cost
        return Outcome.SOLVED

    def point(self) -> Point:
        x = self.x
        shares = self.shares.summed(x[self.share], self.network)
        cells = (x[self.ordered], x[self.open], x[self.variance], x[self.stock])
        return Point(self.matrix.objective, shares, *cells)

    def cut(self) -> bool:
        shares = (self.state_shares @ self.x).reshape(len(self.weight), -1)
        cuts = sparse.vstack([self._weight_cuts(shares), self._polymatroid_cuts(shares)], "csr")
        self.matrix.add_rows(cuts)
        return cuts.shape[0] > 0

    def _weight_cuts(self, shares: Floats) -> sparse.csr_array:
        """A state's share is at most its weight. For age 0 this is w <= y."""
        copy, unit = np.nonzero(shares > self.x[self.weight][:, None] + VIOLATION)
        return self._picked(self.weight[copy]) - self.state_shares[copy * shares.shape[1] + unit]

    def _polymatroid_cuts(self, shares: Floats) -> sparse.csr_array:
        """Stock is at least g's convex envelope (Atamtürk, Berenguer and Shen, 2012)."""
        network, units = self.network, shares.shape[1]
        used = np.flatnonzero((shares.max(axis=1) > 0) & (self.spread > 0))
        order = np.argsort(-shares[used], axis=1, kind="stable")
        heights = network.curve.height(np.cumsum(network.weight[order], axis=1))
        rises = np.diff(heights, axis=1, prepend=0.0) * self.spread[used, None]
        needed = (rises * np.take_along_axis(shares[used], order, axis=1)).sum(axis=1)
        broken = needed - self.x[self.state_stock[used]] > VIOLATION * np.maximum(needed, 1)
        used, order, rises = used[broken], order[broken], rises[broken]
        mix = sparse.csr_array(
            (
                rises.ravel(),
                (used[:, None] * units + order).ravel(),
                np.arange(len(used) + 1) * units,
            ),
            (len(used), shares.size),
        )
        return self._picked(self.state_stock[used]) - mix @ self.state_shares

    def _picked(self, columns: np.ndarray) -> sparse.csr_array:
        count = len(columns)
        return sparse.csr_array(
            (np.ones(count), columns, np.arange(count + 1)), (count, len(self.x))
        )

    def drop_slack_cuts(self) -> None:
        highs = self.matrix.highs
        slack = np.array(highs.getSolution().row_value)[self.fixed_rows :]
        rows = self.fixed_rows + np.flatnonzero(slack > 1e-3)
        highs.deleteRows(len(rows), rows)
