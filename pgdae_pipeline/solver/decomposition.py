"""Branch and price: put a price on each unit's demand (4.2), and plan the warehouses apart.

For any prices, their sum plus each warehouse's least cost after prices is a lower bound. The
master LP only proposes better prices, and says where to branch.
"""

import os
from dataclasses import dataclass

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
class Start:
    """Prices keep within `box` of `centre`, as a fraction of a customer's usual cost."""

    centre: Floats
    box: float
    grid: Grid
    stalls: int = 0


class Decomposition(Frontier[Start]):
    name = "prices"

    def __init__(self, network: Network, progress: Progress, planner: Planner) -> None:
        self.network, self.planner = network, planner
        plan = progress.plan
        prices = np.where(network.in_service, network.delivered.min(axis=0), 0.0)
        size = (network.demand + 0.2 * network.demand.mean() + 1e-9) * network.in_service
        cost = plan.cost if plan else 2 * prices.sum() + 1
        self.usual_cost = cost * size / max(size.sum(), 1e-9)
        prices += 0.7 * max(0, 1 - prices.sum() / (cost or 1)) * self.usual_cost
        usual_stock = 2 * plan.stock.max() if plan else network.most_stock.max()
        grid = Grid.even(network, E("CELLS", 16), E("VALS", 8), E("SPARE", 10), usual_stock)
        self.master = Master(network, progress)
        self.iterations = 0
        super().__init__(progress, Node(0.0, Region.whole(network), Start(prices, E("BOX", 0.03), grid)))

    def examine(self, node: Node[Start]) -> tuple[float, list[Node[Start]]]:
        progress = self.progress
        node, mixture, settled = self._improve_prices(node)
        if mixture is None or node.bound >= progress.cutoff:
            return node.bound, []
        self.planner.from_mixture(mixture)
        if node.bound >= progress.cutoff:
            return node.bound, []
        regions = self._split(node.region, mixture) if settled else None
        if regions is None:
            s = node.start
            return node.bound, [Node(node.bound, node.region, Start(s.centre, s.box, s.grid, s.stalls + 1))]
        s = node.start
        start = Start(s.centre, np.clip(s.box, E("MINBOX", 0.02), E("MAXBOX", 0.2)), s.grid)
        return node.bound, [Node(node.bound, region, start) for region in regions]

    def _improve_prices(self, node: Node[Start]):
        network, progress, master = self.network, self.progress, self.master
        master.confine(node.region)
        prices = centre = node.start.centre
        box, grid = node.start.box, node.start.grid
        best, promised, mixture = -np.inf, np.inf, None
        inside = False
        sites = network.shape[0]
        settled = False
        for k in range(E("NODEIT", 15)):
            progress.check_time()
            self.iterations += 1
            room = min(progress.cutoff - max(best, node.bound), abs(best), abs(prices.sum()))
            loose = E("LOOSE", 0.1) * min(room, max(promised, 0)) / (sites * network.shape[1])
            courses, grid = price(network, node.region, grid, prices, loose)
            bound = prices.sum() + courses.bound.sum()
            error = (courses.cost - np.tensordot(courses.shares, prices, 2) - courses.bound).sum()
            if bound > best:
                box *= E("GROW", 1.3) if bound - best > 0.5 * promised else 1
                best, centre = bound, prices
                self.prove(max(best, node.bound))
            elif bound + error < best - E("BAD", 0.0) * promised:
                box *= E("SHRINK", 0.9)
            if best >= progress.cutoff:
                break
            master.add(courses)
            mixture = master.solve(centre, box * self.usual_cost)
            if mixture is None:
                break
            master.forget(mixture, E("KEEP", 3) * (network.demand.size + sites) + 100)
            promised = mixture.cost - best
            room = min(progress.cutoff - best, abs(best))
            inside = mixture.unserved < E("UNS", 0.02) * network.in_service.sum()
            if promised < E("STOP", 0.2) * room:
                if inside and k >= E("MINIT", 2):
                    settled = True
                    break
                box *= 1 if inside else 2
            a = E("SM", 0.85)
            if k and bound < best and bound + error > best + E("AGAIN", 99.0) * promised:
                continue
            prices = a * centre + (1 - a) * mixture.prices
        else:
            settled = node.start.stalls >= E("STALLS", 1) and inside and best < node.bound + 0.1 * room
        if os.environ.get("V"):
            mu = progress.money_unit
            print(self.visited, k, settled, f"{node.bound*mu:.2f} {best*mu:.2f} {mixture.cost*mu if mixture else 0:.2f} uns={mixture.unserved if mixture else 0:.2f} err={error*mu:.2f} box={box:.3f} ub={progress.cost*mu:.2f}")
        return Node(max(best, node.bound), node.region, Start(centre, box, grid, node.start.stalls)), mixture, settled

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
