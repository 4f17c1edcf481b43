"""The fractional solutions that the two trees hand to the planner."""

from dataclasses import dataclass

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats, Indices


@dataclass(frozen=True)
class Point:
    """A solution of the relaxation."""

    cost: float
    shares: Floats
    ordered: Floats
    open: Floats
    variance: Floats
    stock: Floats
    reduced_costs: Floats  # [kind, i, t]


@dataclass(frozen=True)
class Mixture:
    """The courses in use, indexed [c], and the prices that go with them."""

    cost: float
    pressure: float  # what doubling the box would add to the cost, at most
    prices: Floats  # [t, j]
    pushed: Floats  # [t, j]; 1 or -1 where the price is held at the top or bottom of the box
    site: Indices
    weight: Floats
    choices: Floats  # [c, kind, t]
    lanes: Flags  # [i, t, j]

    @property
    def own(self) -> Flags:
        """[i, c]: whether course c is warehouse i's."""
        return self.site == np.arange(len(self.lanes))[:, None]

    def mean(self, values: Floats) -> Floats:
        """Weighted over each warehouse's courses: [c, ...] becomes [i, ...]."""
        return np.tensordot(self.own * self.weight, values, axes=1)
