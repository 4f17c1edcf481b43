"""A lower bound from any prices: pay for every share, drop (4.2), and plan each warehouse apart.

A plan serves each customer exactly once and keeps every shared limit. So paying for the shares,
charging for the limits and adding it all back never raises its cost, and the least that each
warehouse could then spend by itself adds up to no more than any plan costs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pgdae_pipeline.solver.compiled import Shelves, batches, compiled_loop, in_parallel
from pgdae_pipeline.solver.courses.mesh.cost_to_go import work_back
from pgdae_pipeline.solver.courses.mesh.course import Courses, follow
from pgdae_pipeline.solver.courses.mesh.points import Mesh
from pgdae_pipeline.solver.courses.mesh.moves import cheapest_move
from pgdae_pipeline.solver.courses.spans import Paths, best_paths
from pgdae_pipeline.solver.courses.mesh.tables import Knapsack, CostToGo, Terms, Walk, tables_for
from pgdae_pipeline.solver.courses.mesh.whole_units import walk_down
from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import ORDER, SITE, STOCK, Region

# Customers and shelves, times periods, in one call: under a tenth of a second.
BATCH = 30_000


class Prices(NamedTuple):
    """What is paid for a whole share, and charged for each shared limit. No charge is negative."""

    paid: Floats  # [1, t, j], or [i, t, j] where a unit's items must share a warehouse
    storage: Floats  # [i, t]
    flow: Floats  # [i, t]
    opening: Floats  # [t]; for each open site

    @classmethod
    def of(cls, network: Network, paid: Floats) -> "Prices":
        """From `paid[t, j]`, with no charges."""
        free = np.zeros(network.may_open.shape)
        return cls(paid[None], free, free, free[0])


@dataclass(frozen=True)
class Response:
    """What the warehouses do at some prices."""

    bound: float
    paths: Paths
    courses: Courses
    site_costs: Floats  # [i]; what the courses cost before prices, with the site's own costs
    site_bounds: Floats  # [i]; no course costs less, after prices
    # [k]; with the sites open as in `paths`, no plan costs an item less, charges included.
    item_bounds: Floats
    credit: float  # the charges for all that those sites may store and send


class Pricing:
    def __init__(self, network: Network, progress: Progress) -> None:
        self.network, self.progress, self.shelves = network, progress, Shelves.of(network)
        units, periods = np.diff(network.first), network.shape[1]
        self.effort = np.repeat((units + 20.0) * periods, network.sites)
        # A sum of n terms is wrong by at most n × 2⁻⁵³ of their sizes; this leaves room to spare.
        self.rounding = 2.0**-51 * float(units.max() + sum(network.shape) + 30)

    def __call__(
        self,
        region: Region,
        mesh: Mesh,
        prices: Prices,
        tolerance: Floats,
        sites: Flags | None = None,
    ) -> Response:
        """Also refines `mesh`, where a period of shelf s is loose by more than `tolerance[s]`.

        `sites[must | may be open, i, t]` narrows the region, which is too large to copy for that.
        """
        network = self.network
        limits = region.lower, region.upper, region.lanes
        arrays = map(np.ascontiguousarray, (*prices[:3], *limits))
        terms = Terms._make((*arrays, network.single_sourcing, self.rounding))
        may_open = region.upper[SITE, : network.sites] > 0
        may_close = network.per_site(region.lower[[ORDER, SITE, STOCK]].sum(axis=0)) == 0
        if sites is not None:
            may_close, may_open = may_close & ~sites[0], may_open & sites[1]
        free = (may_open & may_close).any(axis=1)
        credit = prices.storage * np.nan_to_num(network.capacity, posinf=0)[:, None]
        credit += prices.flow * np.nan_to_num(network.throughput, posinf=0)[:, None]
        rent = network.fixed_cost[:, None] + prices.opening - credit

        # Where a site has one way to be open, its courses alone say what that costs.
        spans = np.where(_allowed_spans(may_open, may_close), 0.0, np.inf)
        if free.any():
            spans += sum(self._run(terms, mesh, may_open & free[:, None], may_close, tolerance))
        paths = best_paths(network, spans, rent, may_close)
        shapes = network.shape[0], network.shape[0], network.lanes.shape, region.lower.shape
        courses = Courses._make(map(np.zeros, shapes))
        self._run(terms, mesh, paths.open, may_close, tolerance, courses)
        unpathed = np.where(free, 0.0, network.per_site(courses.bound))
        paths = Paths(paths.cost + unpathed, paths.open, paths.forced + unpathed[:, None])

        held = network.holding * network.initial_stock
        # A plan serves each group from one warehouse, or is paid the same at all of them.
        earned = network.per_group(prices.paid * network.in_service).min(axis=0).sum()
        allowed = prices.opening.sum() * min(network.max_open, network.sites)
        sizes = np.abs(prices.paid).sum() + held.sum() + allowed + np.abs(rent).sum() + credit.sum()
        sizes += np.abs(paths.cost).sum() + (network.opening_cost + network.closing_cost).sum()
        bound = earned + held.sum() - allowed + paths.cost.sum()
        bound -= self.rounding * sizes if np.isfinite(bound) else 0.0

        fixed = held + network.write_off * network.initial_stock * ~paths.open[network.site, 0]
        own = network.item_totals(courses.bound + fixed)
        offered = (prices.paid.min(axis=0) * network.in_service).sum(axis=0)
        sizes = np.abs(own) + network.per_item(np.abs(offered)) + credit.sum()
        item_bounds = own + network.per_item(offered) - self.rounding * sizes
        site_costs = network.per_site(courses.cost + fixed) + network.site_costs(paths.open)
        return Response(
            float(bound),
            paths,
            courses,
            site_costs,
            paths.cost + network.per_site(held),
            item_bounds,
            credit[paths.open].sum(),
        )

    def _run(
        self,
        terms: Terms,
        mesh: Mesh,
        is_open: Flags,
        may_close: Flags,
        tolerance: Floats,
        courses: Courses | None = None,
    ) -> list[Floats]:
        """Follow `courses` through the open periods or, with none, cost every span within them."""
        network, periods = self.network, self.network.shape[1]
        none = Courses(np.zeros(0), np.zeros(0), np.zeros((0, 0, 0)), np.zeros((0, 0, 0)))
        may_end, is_open = np.roll(may_close, -1, axis=1), np.ascontiguousarray(is_open)

        def work(batch: tuple[int, int]) -> Floats:
            size = 0 if courses else periods
            spans = np.zeros((network.sites, size, size))
            given = self.shelves, terms, mesh, *tables_for(network, mesh), *batch
            _price(*(*given, is_open, may_end, spans, tolerance, courses or none))
            return spans

        effort = self.effort * (is_open.sum(axis=1) > 0)[network.site]
        effort *= 1 if courses else 1 + periods / 30  # each period also carries the earlier ends
        return in_parallel(work, batches(effort, BATCH, self.progress.cores()), self.progress)


def _allowed_spans(may_open: Flags, may_close: Flags) -> Flags:
    """[i, a, b]: open from a to b. `best_paths` sees to it that it may close on either side."""
    shut = np.cumsum(~may_open, axis=1)
    return np.triu(shut[:, None, :] == (shut - ~may_open)[:, :, None])


@compiled_loop
def _price(
    shelves: Shelves,
    terms: Terms,
    mesh: Mesh,
    knapsack: Knapsack,
    table: CostToGo,
    walk: Walk,
    start: int,
    stop: int,
    is_open: Flags,
    may_end: Flags,
    spans: Floats,
    tolerance: Floats,
    courses: Courses,
) -> None:
    sites, periods = is_open.shape
    for s in range(start, stop):
        i, first = s % sites, 0
        for last in range(periods):
            if not is_open[i, last]:
                first = last + 1
            elif last == periods - 1 or not is_open[i, last + 1]:
                tables = shelves, terms, mesh, knapsack, table
                work_back(*tables, s, first, last, may_end[i], spans[i])
                if not spans.size:
                    follow(*tables, walk, s, first, last, tolerance[s], courses)
                elif terms.whole and not first:
                    exact = walk_down(shelves, terms, knapsack, table, walk, s, last)[0]
                    loose = cheapest_move(table, 0, 0, shelves.initial_stock[s], False)[0]
                    spans[i, 0, last] += exact - loose if exact > loose else 0.0
