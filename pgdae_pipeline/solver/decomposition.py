"""Branch and price: put a price on each unit's demand (4.2), and plan the warehouses apart.

For any prices, their sum plus each warehouse's least cost after prices is a lower bound. The
master LP only proposes better prices, and says where to branch.
"""

import os
from dataclasses import dataclass, replace

import numpy as np

from pgdae_pipeline.solver.curves import Floats
from pgdae_pipeline.solver.frontier import Frontier, Node
from pgdae_pipeline.solver.grid import Grid
from pgdae_pipeline.solver.master import Master, Mixture
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.planner import Planner
from pgdae_pipeline.solver.pricing import price
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import ORDER, SITE, STOCK, Region


def E(k, d):
    return type(d)(os.environ.get(k, d))


@dataclass(frozen=True)
class Ascent:
    """Where the search for prices stands. A child takes it over from its parent."""

    centre: Floats  # the best prices so far
    box: float  # how far the master may move them, as a part of a customer's usual cost
    caution: float  # the weight of the centre, against the master's prices, in the next trial
    grid: Grid
    stalled: bool = False


class Decomposition(Frontier[Ascent]):
    name = "prices"

    def __init__(self, network: Network, progress: Progress, planner: Planner) -> None:
        self.network, self.planner = network, planner
        plan = progress.plan
        prices = np.where(network.in_service, network.delivered.min(axis=0), 0.0)
        size = (network.demand + 0.2 * network.demand.mean() + 1e-9) * network.in_service
        cost = plan.cost if plan else 2 * prices.sum() + 1
        self.usual_cost = cost * size / max(size.sum(), 1e-9)
        prices += E("INIT", 0.7) * max(0, 1 - prices.sum() / (cost or 1)) * self.usual_cost
        usual_stock = 2 * plan.stock.max() if plan else network.most_stock.max()
        grid = Grid.even(network, E("CELLS", 16), E("VALS", 8), E("SPARE", 10), usual_stock)
        self.master = Master(network, progress)
        self.iterations = 0
        ascent = Ascent(prices, E("BOX", 0.05), 0.5, grid)
        super().__init__(progress, Node(0.0, Region.whole(network), ascent))

    def examine(self, node: Node[Ascent]) -> tuple[float, list[Node[Ascent]]]:
        progress = self.progress
        risen, mixture, settled = self._ascend(node)
        if mixture and risen.bound < progress.cutoff:
            self.planner.from_mixture(mixture)
        if mixture is None or risen.bound >= progress.cutoff:
            return risen.bound, []
        stalled = risen.bound - node.bound < 0.1 * self._room(risen.bound)
        if (settled or (stalled and node.start.stalled)) and (regions := self._split(node.region, mixture)):
            start = replace(risen.start, box=max(risen.start.box, E("MINBOX", 0.02)), stalled=False)
            return risen.bound, [Node(risen.bound, region, start) for region in regions]
        return risen.bound, [replace(risen, start=replace(risen.start, stalled=stalled))]

    def _room(self, bound: float) -> float:
        """How far the bound has yet to rise."""
        return min(self.progress.cutoff - bound, self.usual_cost.sum())

    def _ascend(self, node: Node[Ascent]) -> tuple[Node[Ascent], Mixture | None, bool]:
        """A few rounds of pricing, and whether more would gain little."""
        network, progress, master = self.network, self.progress, self.master
        master.confine(node.region)
        prices = centre = node.start.centre
        box, caution, grid = node.start.box, node.start.caution, node.start.grid
        best, promised, mixture, settled = -np.inf, np.inf, None, False
        for k in range(E("NODEIT", 15)):
            progress.check_time()
            self.iterations += 1
            wanted = max(0.0, min(promised, self._room(max(best, node.bound))))
            courses, grid = price(network, node.region, grid, prices, E("LOOSE", 0.1) * wanted / np.prod(network.shape))
            bound = prices.sum() + courses.bound.sum()
            if mixture:
                uphill = np.vdot(network.in_service - courses.shares.sum(axis=0), mixture.prices - centre) > 0
                caution = max(caution - E("DOWN", 0.1), 0.0) if uphill else min(caution + E("UP", 0.2) * (1 - caution), E("MAXC", 0.9))
                if bound > best and mixture.pressure > E("PRESS", 0.5) * promised:
                    box *= E("GROW", 1.5)
                elif bound < best and not uphill:
                    box *= E("SHRINK", 0.9)
            if bound > best:
                best, centre = bound, prices
                self.prove(max(best, node.bound))
            if best >= progress.cutoff:
                break
            master.add(courses)
            mixture = master.solve(centre, box * self.usual_cost)
            if mixture is None:
                break
            promised = mixture.cost - best
            if settled := k >= 2 and promised + E("PW", 2.0) * mixture.pressure < E("STOP", 0.2) * self._room(best):
                break
            if mixture.pressure > 2 * promised:
                box *= 2
            prices = caution * centre + (1 - caution) * mixture.prices
        if os.environ.get("V"):
            mu = progress.money_unit
            print(self.visited, k, settled, f"{node.bound*mu:.2f} {best*mu:.2f} {mixture.cost*mu if mixture else 0:.2f} pr={mixture.pressure*mu if mixture else 0:.2f} c={caution:.2f} box={box:.3f} ub={progress.cost*mu:.2f}")
        return Node(max(best, node.bound), node.region, Ascent(centre, box, caution, grid)), mixture, settled

    def _split(self, region: Region, mixture: Mixture) -> tuple[Region, Region] | None:
        """Where the courses mixed for one warehouse differ most, in money."""
        network = self.network
        mean = mixture.mean(mixture.choices)
        spread = mixture.mean(np.abs(mixture.choices - mean[mixture.site])).swapaxes(0, 1)
        worth = np.zeros((4, network.shape[0]))
        worth[ORDER] = network.order_cost
        worth[SITE] = network.fixed_cost + network.opening_cost + network.order_cost
        worth[STOCK] = E("SW", 0.5) * (network.holding + 0.1 * network.resupply + 1e-3)
        scores = spread * worth[..., None]
        kind, i, t = map(int, np.unravel_index(scores.argmax(), scores.shape))
        return region.split(kind, i, t, mean[i, kind, t]) if scores.max() > 1e-7 else None
