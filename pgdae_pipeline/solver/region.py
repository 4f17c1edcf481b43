"""The part of the search space that one node of a tree stands for."""

from dataclasses import dataclass, replace

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.network import Network

ORDER, SITE, VARIANCE, STOCK = range(4)


@dataclass(frozen=True)
class Region:
    """`lower` and `upper` are indexed [ORDER | SITE | VARIANCE | STOCK, i, t]."""

    lower: Floats
    upper: Floats
    lanes: Flags

    @classmethod
    def whole(cls, network: Network) -> "Region":
        zeros = np.zeros(network.shape)
        may_open = zeros + network.may_open[:, None]
        most_stock = np.minimum(network.most_stock, network.capacity[:, None])
        lower = np.array([zeros, zeros + network.must_open[:, None], zeros, zeros])
        upper = np.array([may_open, may_open, network.most_variance, most_stock])
        return cls(lower, upper, network.lanes)

    def split(self, kind: int, i: int, t: int, at: float) -> tuple["Region", "Region"]:
        """Below and above `at`; for an order or a site, 0 and 1."""
        upper, lower = self.upper.copy(), self.lower.copy()
        upper[kind, i, t], lower[kind, i, t] = (0, 1) if kind in (ORDER, SITE) else (at, at)
        return replace(self, upper=upper), replace(self, lower=lower)

    def split_source(self, i: int, t: int, j: int) -> tuple["Region", "Region"]:
        """Warehouse i does not serve unit j in period t; no other does."""
        without, only = self.lanes.copy(), self.lanes.copy()
        without[i, t, j] = only[:, t, j] = False
        only[i, t, j] = True
        return replace(self, lanes=without), replace(self, lanes=only)
