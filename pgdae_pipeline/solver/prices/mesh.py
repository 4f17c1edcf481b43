"""Where pricing looks: the edges of its stock cells, and the values it puts on an item of stock.

Any mesh gives a valid bound. Beside its even points, each warehouse and period has a few spare
ones, which move to wherever the bound was last found loose.
"""

from dataclasses import dataclass, replace

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.region import STOCK, Region

CELLS = 16
EVEN_VALUES = 8
SPARE_POINTS = 10
# Above the usual stock, where plans seldom go, each edge is about this many times the last.
WIDE_RATIO = 1.4
MOST_WIDE_CELLS = 20
# An item in stock is most often worth its resupply cost and so many periods of holding.
PERIODS_HELD = np.array([0, 0.5, 1, 2])


@dataclass(frozen=True)
class Mesh:
    network: Network
    usual_stock: float
    cells: int
    spare_edges: Floats  # [i, t, spare], newest first
    spare_values: Floats

    @classmethod
    def even(cls, network: Network, usual_stock: float, cells: int = CELLS) -> "Mesh":
        return cls(network, usual_stock, cells, *np.zeros((2, *network.shape, SPARE_POINTS)))

    def edges(self, region: Region) -> Floats:
        """[i, t, k], rising from the region's least stock to its most: evenly, then by ratio."""
        network, low, high = self.network, region.lower[STOCK], region.upper[STOCK]
        opening = network.initial_stock[:, None]
        usual = np.maximum(self.usual_stock, opening) + 1e-6
        one_unit = network.safety_stock(np.median(network.weight, keepdims=True))
        small = np.minimum(one_unit, np.where(opening > 0, opening, np.inf))
        small = np.clip(small / 2, usual / 1000, usual)
        middle = np.minimum(high, np.maximum(usual, 2 * low))
        first, second, last = np.arcsinh(np.array([low, middle, high]) / small)
        narrow = np.linspace(first, second, self.cells + 1, axis=2)
        count = np.clip((last - second).max() / np.log(WIDE_RATIO), 1, MOST_WIDE_CELLS)
        wide = np.linspace(second, last, round(count) + 1, axis=2)[..., 1:]
        inner = small[..., None] * np.sinh(np.concatenate([narrow, wide], axis=2)[..., 1:-1])
        low, high = low[..., None], high[..., None]
        inner = np.clip(np.concatenate([inner, self.spare_edges], axis=2), low, high)
        return np.concatenate([low, np.sort(inner, axis=2), high], axis=2)

    def values(self, net_costs: Floats) -> Floats:
        """[i, t, a], rising, given the net cost [i, t, j] of each whole share."""
        network = self.network
        resupply, holding = network.resupply[:, None], network.holding[:, None]
        margins = -net_costs / np.maximum(network.demand, 0.1 * network.demand.mean() + 1e-9)
        best_to_come = np.maximum.accumulate(margins.max(axis=2)[:, ::-1], axis=1)[:, ::-1]
        # An item is worth no more than its best sale, and no less than holding it to the end.
        highest = np.maximum(best_to_come, resupply + holding) + 1e-3
        lowest = -holding * np.arange(network.shape[1], 0, -1)
        # These two put a high price on breaking the stock balance.
        walls = np.stack([lowest, highest], axis=2) + (highest - lowest)[..., None] * [-10, 10]
        held = (
            resupply[..., None] + holding[..., None] * PERIODS_HELD + np.zeros_like(walls[..., :1])
        )
        even = np.linspace(np.maximum(lowest, -3 * holding), highest, EVEN_VALUES, axis=2)
        return np.sort(
            np.concatenate([walls, lowest[..., None], held, even, self.spare_values], axis=2),
            axis=2,
        )

    def refined(self, edges: Floats, new_edge: Flags, values: Floats, new_value: Flags) -> "Mesh":
        return replace(
            self,
            spare_edges=_pushed(self.spare_edges, edges, new_edge),
            spare_values=_pushed(self.spare_values, values, new_value),
        )


def _pushed(spare: Floats, new: Floats, where: Flags) -> Floats:
    return np.where(where[..., None], np.dstack([new, spare[..., :-1]]), spare)
