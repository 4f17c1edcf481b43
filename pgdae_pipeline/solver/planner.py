"""Find good plans: a first one with no solver, then by rounding what the relaxations suggest."""

import os
import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.descent import Descent
from pgdae_pipeline.solver.master import Mixture
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import complete
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import ORDER, SITE, VARIANCE
from pgdae_pipeline.solver.relaxation import Point

# A descent over more shares than this keeps only each unit's most promising lanes.
MOST_SHARES = 20_000
def E(k, d): return type(d)(os.environ.get(k, d))


class Planner:
    def __init__(self, network: Network, progress: Progress) -> None:
        self.network, self.progress = network, progress
        self.random = np.random.default_rng(0)
        self._descent: Descent | None = None
        self._lanes = np.zeros_like(network.lanes)

    def first(self) -> None:
        """Open every site, and serve each unit from its cheapest."""
        network = self.network
        everywhere = np.broadcast_to(network.may_open[:, None], network.shape)
        cheapest = np.arange(network.shape[0])[:, None, None] == network.delivered.argmin(axis=0)
        shares = (cheapest & network.lanes).astype(float)
        plan = complete(network, shares, everywhere, everywhere)
        self.progress.offer(plan, "cheapest lanes")
        if plan is None:
            self._descend(everywhere, everywhere, network.most_variance / network.shape[0], network.lanes)

    def from_point(self, point: Point) -> None:
        plan = complete(self.network, point.shares, point.ordered > 1e-9, point.open > 1e-9)
        self.progress.offer(plan, "rounding")
        self._descend(point.ordered > 0.3, point.open > 0.3, point.variance, point.shares > 0)

    def from_mixture(self, mixture: Mixture) -> None:
        """Give each warehouse one of its courses: first the heaviest, then drawn by weight."""
        used = (mixture.mean(mixture.shares.toarray()) > 0).reshape(self.network.lanes.shape)
        own = mixture.site == np.arange(self.network.shape[0])[:, None]
        for draw in range(E("NS", 2)):
            keys = mixture.weight / (self.random.exponential(size=len(mixture.site)) if draw else 1)
            choices = mixture.choices[(own * keys).argmax(axis=1)].swapaxes(0, 1)
            self._descend(choices[ORDER] > 0.5, choices[SITE] > 0.5, choices[VARIANCE], used)

    def _descend(self, ordered: Flags, is_open: Flags, variance: Floats, used: Flags) -> None:
        if self._descent is None or (used & ~self._lanes).sum() > 0.1 * used.sum():
            self._lanes = self._promising(used, ordered.any(axis=1))
            self._descent = Descent(self.network, self.progress, self._lanes)
        self._descent.run(ordered, is_open, variance)

    def _promising(self, used: Flags, buying: Flags) -> Flags:
        """The lanes in use, and each unit's cheapest from the warehouses that buy."""
        network = self.network
        if network.lanes.sum() <= MOST_SHARES:
            return network.lanes
        costs = np.where(buying[:, None, None], network.delivered, np.inf)
        each = max(2, MOST_SHARES // (2 * network.demand.size))
        return network.lanes & (used | (costs.argsort(axis=0).argsort(axis=0) < each))
