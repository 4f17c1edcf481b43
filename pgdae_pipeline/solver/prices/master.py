"""The master LP: mix the courses found so far, one mixture a warehouse, to serve every unit."""

import highspy
import numpy as np

from pgdae_pipeline.solver.curves import Floats, Indices
from pgdae_pipeline.solver.lp.matrix import new_highs, restart
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plans.suggestions import Mixture
from pgdae_pipeline.solver.prices.pricing import Response
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import Region

NEGLIGIBLE = 1e-8
# Courses kept for each row of the LP; more only slow it down.
COURSES_PER_ROW = 3


class Master:
    """Shares may be bought and sold at the edges of a box, which keeps the prices inside it."""

    def __init__(self, network: Network, progress: Progress) -> None:
        self.network, self.progress = network, progress
        sites, periods = network.shape
        self.highs = highs = new_highs()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_strategy", 4)  # primal: new columns keep the basis feasible
        totals = np.append(network.in_service.astype(float), np.ones(sites))
        highs.addRows(len(totals), totals, totals, 0, [], [], [])
        customers = np.arange(network.demand.size)
        self.trades = np.arange(2 * len(customers))
        signs = np.repeat([1.0, -1.0], len(customers))
        self._add_columns(np.zeros(len(signs)), self.trades, np.tile(customers, 2), signs)
        self.site = np.zeros(0, np.intp)
        self.choices = np.zeros((0, 4, periods))
        self.served = np.zeros((0, *network.demand.shape), bool)

    def _add_columns(self, costs: Floats, starts: Indices, rows: Indices, values: Floats) -> None:
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self.highs.addCols(len(costs), costs, lower, upper, len(rows), starts, rows, values)

    def add(self, response: Response) -> None:
        courses, sites = response.courses, np.arange(self.network.sites)
        entries = np.hstack([courses.shares.reshape(len(sites), -1), np.eye(len(sites))])
        column, row = np.nonzero(entries > NEGLIGIBLE)
        self._add_columns(
            response.site_costs, column.searchsorted(sites), row, entries[column, row]
        )
        self.site = np.append(self.site, sites)
        self.choices = np.concatenate([self.choices, courses.choices.swapaxes(0, 1)])
        self.served = np.concatenate([self.served, courses.shares > NEGLIGIBLE])

    def confine(self, region: Region) -> None:
        lower, upper = (side.swapaxes(0, 1)[self.site] for side in (region.lower, region.upper))
        fits = ((self.choices >= lower - 1e-7) & (self.choices <= upper + 1e-7)).all(axis=(1, 2))
        columns = len(self.trades) + np.arange(len(self.site))
        most = np.where(fits, np.inf, 0.0)
        self.highs.changeColsBounds(len(most), columns, np.zeros_like(most), most)

    def solve(self, centre: Floats, box: Floats) -> Mixture | None:
        """None if HiGHS loses its way, which costs the search nothing but guidance."""
        highs, trades = self.highs, len(self.trades)
        highs.changeColsCost(trades, self.trades, np.append(box + centre, box - centre))
        for _ in range(2):
            self.progress.check_time()
            highs.setOptionValue("time_limit", highs.getRunTime() + self.progress.seconds_left)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return self._mixture(box)
            restart(highs)
        return None

    def _mixture(self, box: Floats) -> Mixture:
        solution, trades = self.highs.getSolution(), len(self.trades)
        x = np.array(solution.col_value)
        used = np.flatnonzero(x[trades:] > NEGLIGIBLE)
        lanes = np.zeros_like(self.network.lanes)
        for course in used:
            lanes[self.site[course]] |= self.served[course]
        mixture = Mixture(
            cost=self.highs.getObjectiveValue(),
            pressure=x[:trades] @ np.append(box, box),
            prices=np.reshape(solution.row_dual[: box.size], box.shape),
            pushed=np.subtract(*(x[:trades] > NEGLIGIBLE).reshape(2, *box.shape), dtype=float),
            site=self.site[used],
            weight=x[trades + used],
            choices=self.choices[used],
            lanes=lanes,
        )
        keep = 100 + COURSES_PER_ROW * self.highs.getNumRow()
        if len(self.site) > 1.5 * keep:
            self._forget(np.abs(solution.col_dual[trades:]), keep)
        return mixture

    def _forget(self, reduced_costs: Floats, keep: int) -> None:
        kept = reduced_costs <= max(np.partition(reduced_costs, keep)[keep], 1e-6)
        gone = len(self.trades) + np.flatnonzero(~kept)
        self.highs.deleteCols(len(gone), gone)
        self.site, self.choices, self.served = (
            self.site[kept],
            self.choices[kept],
            self.served[kept],
        )
