"""All the shelves at one moment, before or after the actions, as the outlook starts from them."""

from dataclasses import dataclass, field

import numpy as np

from pgdae_pipeline.actions.measure import DUST
from pgdae_pipeline.actions.shelves import Shelf
from pgdae_pipeline.actions.situation import Situation
from pgdae_pipeline.inventory.arrays import Floats
from pgdae_pipeline.simulation.replay import Opening, Orders


@dataclass
class State:
    net: Floats  # [item, site]
    position: Floats  # with its live orders, less the reservations that it has to order for now
    _lines: list[tuple[int, float, float, float]] = field(default_factory=list)

    @classmethod
    def of(cls, situation: Situation) -> "State":
        """Right for the items that have nothing dated. The others are to be entered."""
        net = situation.stock.on_hand - situation.stock.blocked - situation.stock.reserved
        return cls(net, net.copy())

    def enter(self, item: int, shelves: list[Shelf]) -> None:
        """Known work and what will expire leave the shelf, and count a window ahead."""
        for shelf in shelves:
            cell, lost = item * len(shelves) + shelf.site, 0.0
            self.net[item, shelf.site] = shelf.net_stock
            self.position[item, shelf.site] = shelf.position
            self._lines += [(cell, 0, shelf.arrival(o), o.quantity) for o in shelf.orders]
            leaving = list(map(tuple, shelf.reservations))
            for day, _ in shelf.lots:
                if (more := shelf.expired_within(day + 1) - lost) > DUST:
                    leaving, lost = [*leaving, (day + 1, more)], lost + more
            self._lines += [(cell, day - shelf.window, day, -amount) for day, amount in leaving]

    def opening(self, today: int) -> Opening:
        """`today` is its day on the plan's clock."""
        cell, placed, due, quantity = np.array(self._lines).reshape(-1, 4).T
        placed, due = (today + np.ceil(day).clip(0).astype(np.int64) for day in (placed, due))
        return Opening(self.net.ravel(), Orders(cell.astype(np.int64), placed, due, quantity))
