"""The master LP: mix the courses found so far, one mixture a warehouse, to serve every unit."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from pgdae_pipeline.solver.curves import Flags, Floats, Indices
from pgdae_pipeline.solver.matrix import new_highs
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.pricing import Courses
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import Region

USED = 1e-7


@dataclass(frozen=True)
class Mixture:
    """The courses in use, indexed [c], and the duals that go with them."""

    cost: float
    unserved: float
    site: Indices
    weight: Floats
    choices: Floats  # [c, kind, t]
    shares: sparse.csr_array  # [c, t × j]
    prices: Floats
    earnings: Floats  # [i]; a course must cost less than this, after prices, to be of use

    def mean(self, values: Floats) -> Floats:
        """Weighted over each warehouse's courses: [c, ...] becomes [i, ...]."""
        sites = np.arange(len(self.earnings))[:, None]
        return np.tensordot((self.site == sites) * self.weight, values, axes=1)

    def lanes_used(self) -> Flags:
        """[i, t × j]."""
        used, entries = np.zeros((len(self.earnings), self.shares.shape[1]), bool), self.shares.tocoo()
        used[self.site[entries.row], entries.col] = True
        return used


class Master:
    """Shares may be bought and sold at the edges of a box, which keeps the prices inside it."""

    def __init__(self, network: Network, progress: Progress) -> None:
        self.network, self.progress = network, progress
        sites, periods = network.shape
        self.customers = count = network.demand.size
        self.highs = highs = new_highs()
        highs.setOptionValue("presolve", "off")
        import os
        for kv in os.environ.get("HO", "").split("+"):
            if kv: highs.setOptionValue(kv.split(":")[0], int(kv.split(":")[1]))
        highs.setOptionValue("simplex_strategy", int(os.environ.get("STRAT", 4)))  # primal: new columns keep the basis feasible
        totals = np.append(network.in_service, np.ones(sites))
        highs.addRows(len(totals), totals, totals, 0, [], [], [])
        self._add_columns(np.zeros(2 * count), sparse.vstack([sign * sparse.eye_array(count) for sign in (1, -1)], "csr"))
        self.site = np.zeros(0, np.intp)
        self.cost = np.zeros(0)
        self.choices = np.zeros((0, 4, periods))
        self.shares = sparse.csr_array((0, count))

    def _add_columns(self, costs: Floats, entries: sparse.csr_array) -> None:
        count = len(costs)
        self.highs.addCols(
            count, costs, np.zeros(count), np.full(count, np.inf),
            entries.nnz, entries.indptr[:-1], entries.indices, entries.data,
        )

    def add(self, courses: Courses) -> None:
        site = np.arange(len(courses.cost))
        shares = courses.shares.reshape(len(site), -1)
        shares = shares * (shares > 1e-9)
        self._add_columns(courses.cost, sparse.csr_array(np.hstack([shares, np.eye(len(site))])))
        self.site = np.append(self.site, site)
        self.cost = np.append(self.cost, courses.cost)
        self.choices = np.concatenate([self.choices, courses.choices.swapaxes(0, 1)])
        self.shares = sparse.vstack([self.shares, sparse.csr_array(shares)], "csr")

    def confine(self, region: Region) -> None:
        lower, upper = (side.swapaxes(0, 1)[self.site] for side in (region.lower, region.upper))
        fits = ((self.choices >= lower - 1e-7) & (self.choices <= upper + 1e-7)).all(axis=(1, 2))
        if self.network.single_sourcing:
            used = self.shares.tocoo()
            banned = ~region.lanes.reshape(len(region.lanes), -1)[self.site[used.row], used.col]
            fits[used.row[banned]] = False
        columns = 2 * self.customers + np.arange(len(fits))
        self.highs.changeColsBounds(len(fits), columns, np.zeros(len(fits)), np.where(fits, np.inf, 0.0))

    def solve(self, centre: Floats, box: Floats) -> Mixture | None:
        slack = 2 * self.customers
        self.highs.changeColsCost(slack, np.arange(slack), np.append(centre + box, box - centre))
        self.progress.check_time()
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.progress.seconds_left)
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self.highs.clearSolver()
            return None
        solution = self.highs.getSolution()
        x, duals = np.array(solution.col_value), np.array(solution.row_dual)
        used = np.flatnonzero(x[slack:] > USED)
        return Mixture(
            cost=self.highs.getObjectiveValue(),
            unserved=x[:slack].sum(),
            site=self.site[used],
            weight=x[slack:][used],
            choices=self.choices[used],
            shares=self.shares[used],
            prices=duals[: self.customers].reshape(centre.shape),
            earnings=duals[self.customers :],
        )

    def forget(self, mixture: Mixture, keep: int) -> None:
        """Keep the courses that come closest to being of use."""
        if len(self.site) <= 1.5 * keep:
            return
        reduced = self.cost - self.shares @ mixture.prices.ravel() - mixture.earnings[self.site]
        kept = reduced <= max(np.partition(reduced, keep)[keep], 1e-6)
        gone = 2 * self.customers + np.flatnonzero(~kept)
        self.highs.deleteCols(len(gone), gone)
        self.site, self.cost = self.site[kept], self.cost[kept]
        self.choices, self.shares = self.choices[kept], self.shares[kept]
