"""Find good plans: a first one with no solver, then by descent from what the trees suggest."""

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import Plan, complete
from pgdae_pipeline.solver.plans.descent import Descent
from pgdae_pipeline.solver.plans.first_sites import likely_sites
from pgdae_pipeline.solver.plans.reassignment import reassigned
from pgdae_pipeline.solver.plans.suggestions import Mixture, Point
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import ORDER, SITE, VARIANCE

# A descent over more shares than this keeps only each unit's most promising lanes.
MOST_SHARES = 20_000
# Changes tried to the best plan for each mixture: one fewer for every PATIENCE that failed.
MOST_TRIES, LEAST_TRIES, PATIENCE = 12, 2, 25


class Planner:
    """Its guesses are arrays of choices, indexed [ORDER | SITE | VARIANCE, s, t]."""

    def __init__(self, network: Network, progress: Progress) -> None:
        self.network, self.progress = network, progress
        self.random = np.random.default_rng(0)
        self._failures = 0
        self._descent: Descent | None = None
        self._lanes = np.zeros_like(network.lanes)

    def first(self) -> None:
        """Serve each customer from the cheapest site, or else look for a plan within the limits."""
        network, progress = self.network, self.progress
        everywhere = network.may_open[network.site]
        sites = np.arange(network.sites)[:, None, None]
        cheapest = (sites == network.delivered.argmin(axis=0)) & network.lanes
        plan = complete(network, cheapest.astype(float), everywhere, network.may_open)
        progress.offer(plan, "cheapest lanes")
        if network.items > 1 or network.max_open < network.sites:
            for is_open in likely_sites(network):
                plan = reassigned(network, is_open, progress)
                if progress.offer(plan, "likely sites") or plan:
                    return
        if progress.plan is None and (network.items == 1 or network.lanes.sum() <= MOST_SHARES):
            variance = network.most_variance / network.sites
            self._descend(np.array([everywhere, everywhere, variance]), cheapest)

    def from_point(self, point: Point) -> None:
        is_open = point.open[: self.network.sites] > 1e-9
        self.progress.offer(
            complete(self.network, point.shares, point.ordered > 1e-9, is_open), "rounding"
        )
        self._descend(np.array([point.ordered, point.open, point.variance]), point.shares > 0)

    def from_mixture(self, mixture: Mixture) -> None:
        """Give each warehouse one of its courses, then try changes to the best plan."""
        progress = self.progress
        self._descend(self._drawn(mixture, heaviest=True), mixture.lanes)
        self._descend(self._drawn(mixture), mixture.lanes)
        tries = MOST_TRIES - self._failures // PATIENCE if progress.gap > 1e-3 else 0
        for _ in range(max(LEAST_TRIES, tries)):
            if (plan := progress.plan) is None or progress.finished:
                return
            self._descend(self._changed(plan, mixture), mixture.lanes | (plan.shares > 0))
            gained = plan.cost - progress.cost > progress.tolerance * plan.cost
            self._failures = 0 if gained else self._failures + 1

    def _drawn(self, mixture: Mixture, *, heaviest: bool = False) -> Floats:
        """For each warehouse one of its courses, drawn by weight."""
        keys = mixture.weight / (1 if heaviest else self.random.exponential(size=len(mixture.site)))
        return mixture.choices[(mixture.own * keys).argmax(axis=1)].swapaxes(0, 1)

    def _changed(self, plan: Plan, mixture: Mixture) -> Floats:
        """The plan with other courses for a few warehouses, other orders, or shaken tangents."""
        random, (sites, periods) = self.random, self.network.shape
        choices = np.array([plan.ordered, plan.open, plan.variance, plan.stock])
        other = self._drawn(mixture)
        unlike = np.flatnonzero((other[[ORDER, SITE]] != choices[[ORDER, SITE]]).any(axis=(0, 2)))
        buying = np.flatnonzero(plan.ordered.any(axis=1))
        move = random.random()
        if move < 0.4 and unlike.size:
            changed = random.choice(unlike, size=random.integers(1, 4))
            choices[:, changed] = other[:, changed]
        elif move < 0.7 and buying.size:
            i, t = random.choice(buying), random.integers(periods)
            span = slice(t, t + random.integers(1, 3))
            choices[ORDER, i, span] = 1 - choices[ORDER, i, span]
            choices[VARIANCE, i] = np.maximum(choices[VARIANCE, i], choices[VARIANCE, i].mean() / 2)
        else:
            choices[VARIANCE] += random.random((sites, 1)) * (other[VARIANCE] - choices[VARIANCE])
            choices[VARIANCE] *= random.lognormal(0, 0.4, (sites, periods))
        return choices

    def _descend(self, choices: Floats, used: Flags) -> None:
        ordered, is_open = choices[[ORDER, SITE]] > 0.3
        if self._descent is None or (used & ~self._lanes).sum() > 0.05 * used.sum():
            self._lanes = self._promising(used, ordered.any(axis=1))
            self._descent = Descent(self.network, self.progress, self._lanes)
        self._descent.run(ordered, is_open[: self.network.sites], choices[VARIANCE])

    def _promising(self, used: Flags, buying: Flags) -> Flags:
        """The lanes in use, and each unit's cheapest from the warehouses that buy."""
        network = self.network
        if network.lanes.sum() <= MOST_SHARES:
            return network.lanes
        costs = network.delivered + np.where(buying, 0, network.haul.max())[network.shelf][:, None]
        each = max(2, MOST_SHARES // (2 * network.demand.size))
        return network.lanes & (used | (costs.argsort(axis=0).argsort(axis=0) < each))
