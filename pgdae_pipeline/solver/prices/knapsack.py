"""Which units a warehouse would serve in one period, given room for so much variance."""

import numpy as np

from pgdae_pipeline.solver.curves import Floats

# Stands in for a weight of 0, so that such units sort first.
WEIGHTLESS = 1e-12


class Knapsacks:
    """Fractional knapsacks, indexed [i, a]. The least cost is convex in the room allowed."""

    def __init__(self, costs: Floats, weight: Floats) -> None:
        """`costs[i, a, j]` is the net cost of a whole share; only negative ones are taken."""
        costs = np.minimum(costs, 0.0)
        rates = costs / np.maximum(weight, WEIGHTLESS)
        self.order = np.argsort(rates, axis=2)
        self.weight = weight[self.order]
        self.rows = np.arange(costs[..., 0].size).reshape(*costs.shape[:2], 1)
        flat = self.order + self.rows * len(weight)
        self.rates, self.filled, self.spent = np.zeros((3, *costs.shape[:2], len(weight) + 1))
        self.rates[..., :-1] = rates.ravel()[flat]
        np.cumsum(self.weight, axis=2, out=self.filled[..., 1:])
        np.cumsum(costs.ravel()[flat], axis=2, out=self.spent[..., 1:])
        self.everything = weight.sum()

    def tangents(self, room: Floats) -> tuple[Floats, Floats]:
        """Intercepts and slopes [i, a, k] of lines under the least cost, touching at room[i, k]."""
        apart = self.rows * (2 * self.everything + 1)  # so that one search serves every row
        wanted = np.minimum(room, 1.5 * self.everything)[:, None] + apart
        at = np.searchsorted((self.filled + apart).ravel(), wanted, side="right") - 1
        slopes = self.rates.ravel()[at]
        return self.spent.ravel()[at] - slopes * self.filled.ravel()[at], slopes

    def shares(self, room: Floats) -> Floats:
        """The best shares [i, a, j] within room[i, a]."""
        part = (room[..., None] - self.filled[..., :-1]) / np.maximum(self.weight, WEIGHTLESS)
        part = np.where(self.weight > 0, np.clip(part, 0, 1), 1.0) * (self.rates[..., :-1] < 0)
        shares = np.empty_like(part)
        shares.ravel()[self.order + self.rows * part.shape[2]] = part
        return shares
