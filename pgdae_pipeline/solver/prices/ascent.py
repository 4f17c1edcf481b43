"""Better prices by small steps: raise what is served too little, and charge for what is overused.

A step costs nothing beside pricing, so this scales to any number of items, where a master LP
would not. The prices need not be the best: any give a bound.
"""

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.prices.market import Market
from pgdae_pipeline.solver.prices.pricing import Prices, Response
from pgdae_pipeline.solver.region import STOCK

# The weight of the newest response in the direction of a step, and in the mean response.
MOMENTUM, MEMORY = 0.3, 0.1


# Each step is this part of the last.
SHRINK = 0.96


class Ascent:
    """`prices` gave the `best` response so far; `open` and `shares` are the recent ones' means."""

    best: Response

    def __init__(
        self, market: Market, must_open: Flags, may_open: Flags, prices: Prices, length: float
    ) -> None:
        self.market, self.network, self.length = market, market.network, length
        self.sites, self.prices, self.trial = np.array([must_open, may_open]), prices, prices
        self.open, self.shares = np.zeros(may_open.shape), np.zeros(self.network.lanes.shape)
        self.direction = [np.zeros_like(part) for part in prices]
        self.rounds = 0

    def step(self) -> Response:
        """Try the next prices."""
        market, network, length = self.market, self.network, self.length
        # The mesh need be no finer than the prices are steady.
        tolerance = 0.01 * length * market.item_costs.repeat(network.sites) / network.shape[1]
        response = market.pricing(market.whole, market.mesh, self.trial, tolerance, self.sites)
        if not self.rounds or response.bound > self.best.bound:
            self.best, self.prices = response, self.trial
        self.length *= SHRINK
        self.rounds += 1
        newest = max(MEMORY, 1 / self.rounds)
        self.open += newest * (response.paths.open - self.open)
        self.shares += newest * (response.courses.shares - self.shares)
        for direction, slope in zip(self.direction, self._slopes(response), strict=True):
            direction += MOMENTUM * (slope - direction)
        paid, *charges = (
            price + length * scale * direction
            for price, scale, direction in zip(
                self.trial, market.scale, self.direction, strict=True
            )
        )
        self.trial = Prices(paid, *(np.maximum(charge, 0) for charge in charges))
        return response

    def _slopes(self, response: Response) -> list[Floats]:
        """Which way each price should move, by about 1 for a whole share or a whole limit."""
        network, shares, is_open = self.network, response.courses.shares, response.paths.open
        unserved = (network.in_service - shares.sum(axis=0))[None]
        if len(self.trial.paid) > 1:
            # Between a unit's items, pay more for the lane to those that take less of it.
            usual = self.market.scale.paid
            mean = network.per_party(shares * usual) / (network.per_party(usual) + 1e-300)
            apart = (mean[..., network.party] - shares) * network.in_service
            unserved = unserved + apart - apart.mean(axis=0)
        stored = network.per_site(network.bulk[:, None] * response.courses.choices[STOCK])
        shipped = np.einsum("itj,tj->it", shares, network.volume)
        overuse = [
            np.minimum(used / np.maximum(limit, 1e-9)[:, None] - is_open, 2)
            for used, limit in ((stored, network.capacity), (shipped, network.throughput))
        ]
        return [unserved, *overuse, is_open.sum(axis=0) - min(network.max_open, network.sites)]
