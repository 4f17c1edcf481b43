"""One way to open the sites, and the best that is known of each item under it.

With the sites fixed, items meet only in shared limits and shared sources. Leaving those out can
only lower the cost, so the items' own bounds add up to a bound for the layout.
"""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import Plan, complete
from pgdae_pipeline.solver.plans.lots import least_shelf_costs, with_best_lots
from pgdae_pipeline.solver.plans.opening_stock import run_down
from pgdae_pipeline.solver.plans.reassignment import reassigned
from pgdae_pipeline.solver.prices.ascent import Ascent
from pgdae_pipeline.solver.prices.market import Market
from pgdae_pipeline.solver.prices.pricing import Prices
from pgdae_pipeline.solver.progress import OutOfTime, Progress
from pgdae_pipeline.solver.region import ORDER

Search = Callable[[Network, Progress], None]

# An item's first search may take this long, and each later one twice as long as the last.
FIRST_SECONDS = 1.0
# Each search of an item aims at this part of the gap that it had.
AIM = 0.3


# Steps of the ascent between two plans; the length of the first, and of the last worth taking.
ROUNDS, FIRST_STEP, LAST_STEP = 12, 0.05, 0.002
# Where the items cannot be searched apart, the ascent starts over so many times.
RESTARTS = 3


class Layout:
    """`bounds` and `costs` are by item, and leave out the sites' own costs, which are `rent`."""

    def __init__(self, market: Market, is_open: Flags, prices: Prices) -> None:
        self.network = network = market.network
        self.market, self.open, self.progress = market, is_open, market.progress
        self.rent = float(network.site_costs(is_open).sum())
        # The limit on open sites is kept already.
        self.ascent = Ascent(
            market, is_open, is_open, prices._replace(opening=0 * prices.opening), FIRST_STEP
        )
        self.restarts = 0
        self.plan: Plan | None = None
        self.bounds, self.joint_bound = np.zeros(network.items), 0.0
        self.seconds = np.full(network.items, FIRST_SECONDS)
        self.spent = np.zeros(network.items, bool)  # no search can do more for the item
        lanes = network.lanes & is_open[..., None]
        forced = network.per_item(1.0 * (lanes.sum(axis=0) > 1).sum(axis=0)) == 0
        # Whether plans that are found for each item alone have so far fitted together.
        self.separable = forced.all() or not (network.single_sourcing and network.items > 1)
        if (best := self.progress.plan) is not None and np.array_equal(best.open, is_open):
            self.plan = best
        if forced.any():
            # An item whose every customer has one warehouse needs only lot sizing, which is exact.
            least = self._by_item(least_shelf_costs(network, lanes.astype(float), is_open))
            self.bounds = np.where(forced, least, 0.0)
        if forced.all():
            self._offer(with_best_lots(network, lanes.astype(float), is_open), "lot sizing")

    @property
    def bound(self) -> float:
        return max(self.joint_bound, self.rent + float(self.bounds.sum()))

    @property
    def exhausted(self) -> bool:
        return self.ascent.length < LAST_STEP and self.restarts >= RESTARTS and not self._refinable

    def advance(self, search: Search, report: Callable[[], None] = lambda: None) -> None:
        """A little more work on the bound and the plan. `report` is called as the bound rises."""
        if self.ascent.length < LAST_STEP:
            if self._refinable:
                self._refine(search)
                return
            self.restarts += 1
            self.ascent = Ascent(
                self.market, self.open, self.open, self.ascent.prices, FIRST_STEP / 2
            )
        for _ in range(ROUNDS):
            response = self.ascent.step()
            self.joint_bound = max(self.joint_bound, response.bound)
            self.bounds = np.maximum(self.bounds, response.item_bounds)
            report()
            if self.bound >= self.progress.cutoff:
                return
        network, courses, kept = self.network, response.courses, None
        if not network.single_sourcing:
            kept = run_down(network, courses.shares, courses.choices[ORDER] > 0, self.open)
        charges = np.array([self.ascent.prices.storage, self.ascent.prices.flow])
        plan = reassigned(network, self.open, self.progress, self.ascent.shares, kept, charges)
        self._offer(plan, "reassignment")

    @property
    def costs(self) -> Floats:
        assert self.plan is not None
        return self._by_item(self.plan.shelf_costs)

    def _by_item(self, values: Floats) -> Floats:
        return values.reshape(self.network.items, -1).sum(axis=1)

    def _offer(self, plan: Plan | None, source: str) -> None:
        """Keep the better plan of each item if they fit together, or else the better whole."""
        network, plans = self.network, [self.plan, plan]
        if plan is not None and self.plan is not None and self.separable:
            better = self._by_item(plan.shelf_costs) < self.costs
            shares = np.where(better[network.item], plan.shares, self.plan.shares)
            ordered = np.where(
                better.repeat(network.sites)[:, None], plan.ordered, self.plan.ordered
            )
            plans.append(complete(network, shares, ordered, self.open))
        self.plan = min(filter(None, plans), key=lambda plan: plan.cost, default=None)
        self.progress.offer(self.plan, source)

    @property
    def _refinable(self) -> bool:
        charged = self.ascent.prices.storage.any() or self.ascent.prices.flow.any()
        return (
            self.separable and not charged and self.plan is not None and bool(self._promise().any())
        )

    def _promise(self) -> Floats:
        """[k]: the gap that a search might close for each second."""
        gaps = self.costs - self.bounds
        worth = ~self.spent & (gaps > 0.5 * self.progress.tolerance * self.costs)
        return np.where(worth, gaps / self.seconds, 0.0)

    def _refine(self, search: Search) -> None:
        """Search the items with the widest gaps by themselves, for a while."""
        assert self.plan is not None
        network, stop, costs = self.network, monotonic() + 2 * FIRST_SECONDS, self.costs
        shares, ordered = self.plan.shares.copy(), self.plan.ordered.copy()
        promise = self._promise()
        for k in np.argsort(-promise)[: np.count_nonzero(promise)]:
            self._search(search, int(k), costs[k], shares, ordered)
            if monotonic() > stop or self.progress.seconds_left <= 0:
                break
        plan = complete(network, shares, ordered, self.open)
        self.separable = plan is not None
        self._offer(plan, "one item")

    def _search(self, search: Search, k: int, cost: float, shares: Floats, ordered: Flags) -> None:
        """Raise item k's bound, and write any better plan into `shares` and `ordered`."""
        network, progress = self.network, self.progress
        stocked = network.initial_stock.reshape(network.items, -1)[k] > 0
        sites = np.flatnonzero(self.open.any(axis=1) | stocked)
        shelves, own = k * network.sites + sites, network.customers(k * network.sites)
        alone = network.item_alone(k, sites, self.open)
        scale = alone.money_unit / network.money_unit
        gap = max(AIM * (1 - self.bounds[k] / cost), 0.4 * progress.tolerance)
        part = Progress(min(self.seconds[k], progress.seconds_left), gap, quiet=True)
        part.offer(complete(alone, shares[sites, :, own], ordered[shelves], alone.may_open), "")
        if not network.limits_bind:  # else the bound may rest on a limit that `alone` lacks
            part.prove(self.bounds[k] / scale, "")
        with suppress(OutOfTime):
            search(alone, part)
        self.seconds[k] *= 2
        self.spent[k] = not (part.finished or part.ran_out) or (
            gap <= 0.4 * progress.tolerance and part.finished
        )
        self.bounds[k] = max(self.bounds[k], min(part.bound * scale, cost))
        if part.plan is not None and part.cost * scale < cost:
            shares[sites, :, own], ordered[shelves] = part.plan.shares, part.plan.ordered
