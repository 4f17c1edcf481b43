"""Branch and price: put a price on each unit's demand (4.2), and plan the warehouses apart.

For any prices, their sum plus each warehouse's least cost after prices is a lower bound. The
master LP only proposes better prices, and says where to branch.
"""

from dataclasses import dataclass, replace

import numpy as np

from pgdae_pipeline.solver.curves import Floats
from pgdae_pipeline.solver.frontier import Frontier, Node
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plans.planner import Planner
from pgdae_pipeline.solver.plans.suggestions import Mixture
from pgdae_pipeline.solver.prices.master import Master
from pgdae_pipeline.solver.prices.mesh import Mesh
from pgdae_pipeline.solver.prices.pricing import Prices, Pricing
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import ORDER, SITE, STOCK, Region

CELLS = 16
# Rounds of pricing in one visit to a node.
ROUNDS = 15
# A node is split once better prices promise less than this part of its gap.
SETTLED = 0.25
# As a part of the cost.
WIDEST_GAP = 0.015
# The width of a new node's box, as a part of each customer's usual cost.
FIRST_BOX = 0.04


@dataclass(frozen=True)
class Ascent:
    """Where the search for prices stands. Left free, the master's prices would swing wildly."""

    centre: Floats  # the best prices so far
    box: Floats  # how far from them the master may go
    caution: float  # the weight of the centre, against the master's prices, in the next trial
    mesh: Mesh
    stalled: bool = False

    def steered(self, uphill: bool) -> "Ascent":
        """Trust the master more while the bound still rises towards its prices."""
        caution = self.caution - 0.1 if uphill else 0.8 * self.caution + 0.2
        return replace(self, caution=min(max(caution, 0.0), 0.9))

    def resized(self, pushed: Floats, before: Floats, usual: Floats) -> "Ascent":
        """Widen the box where a price is pushed the same way twice; narrow it where it turns."""
        factor = np.select([pushed * before > 0, pushed * before < 0], [1.25, 0.7], 0.95)
        # Great caution means that the master's prices are too far off as it is.
        factor *= 0.9 if self.caution > 0.8 else 1
        return replace(self, box=np.clip(factor * self.box, 0.01 * usual, 2 * usual))


class Decomposition(Frontier[Ascent]):
    """`usual[t, j]` is a customer's part of the first plan's cost: the scale of its price."""

    name = "prices"

    def __init__(self, network: Network, progress: Progress, planner: Planner) -> None:
        self.network, self.planner = network, planner
        self.master, self.pricing = Master(network, progress), Pricing(network, progress)
        plan = progress.plan
        prices = np.where(network.in_service, network.delivered.min(axis=0), 0.0)
        cost = plan.cost if plan and plan.cost else 2 * prices.sum() + 1
        size = (network.demand + 0.2 * network.demand.mean() + 1e-9) * network.in_service
        self.usual = cost * size / max(size.sum(), 1e-9)
        # The best prices add up to about the optimum, which is somewhat below the first plan.
        prices += 0.7 * max(0, 1 - prices.sum() / cost) * self.usual
        mesh = Mesh.even(network, plan.stock if plan else network.most_stock / 2, CELLS)
        ascent = Ascent(prices, FIRST_BOX * self.usual, 0.5, mesh)
        super().__init__(progress, Node(0.0, Region.whole(network), ascent))

    def examine(self, node: Node[Ascent]) -> tuple[float, list[Node[Ascent]]]:
        bound, ascent, mixture = self._ascend(node)
        if mixture and self._gap(bound) > 0:
            self.planner.from_mixture(mixture)
        if mixture is None or self._gap(bound) <= 0:
            return bound, []
        settled = self._settled(bound, mixture)  # the planner may just have narrowed the gap
        stalled = bound - node.bound < 0.1 * self._gap(bound)
        if (settled or (stalled and ascent.stalled)) and (
            parts := self._split(node.region, mixture)
        ):
            box = np.maximum(ascent.box, FIRST_BOX * self.usual)
            return bound, [
                Node(bound, part, Ascent(ascent.centre, box, 0.5, ascent.mesh.copy()))
                for part in parts
            ]
        return bound, [Node(bound, node.region, replace(ascent, stalled=stalled))]

    def _gap(self, bound: float) -> float:
        """How far a bound has yet to rise. Most of a wide gap is the plan's to close."""
        return min(self.progress.cutoff - bound, WIDEST_GAP * self.usual.sum())

    def _settled(self, bound: float, mixture: Mixture) -> bool:
        return mixture.cost + 3 * mixture.pressure - bound < SETTLED * self._gap(bound)

    def _ascend(self, node: Node[Ascent]) -> tuple[float, Ascent, Mixture | None]:
        """A few rounds of pricing, fewer if more would gain little."""
        network, master, ascent = self.network, self.master, node.start
        master.confine(node.region)
        prices, pushed = ascent.centre, np.zeros_like(ascent.centre)
        best, promised, mixture = -np.inf, np.inf, None
        for round_ in range(ROUNDS):
            at_stake = max(0.0, min(promised, self._gap(max(best, node.bound))))
            tolerance = np.full(network.sites, 0.1 * at_stake / np.prod(network.shape))
            response = self.pricing(node.region, ascent.mesh, Prices.of(network, prices), tolerance)
            if mixture:
                unserved = network.in_service - response.courses.shares.sum(axis=0)
                ascent = ascent.steered(bool(np.vdot(unserved, mixture.prices - ascent.centre) > 0))
            if response.bound > best:
                best, ascent = response.bound, replace(ascent, centre=prices)
                self.prove(max(best, node.bound))
            if self._gap(best) <= 0:
                return best, ascent, None
            master.add(response)
            if (mixture := master.solve(ascent.centre, ascent.box)) is None:
                break
            promised = mixture.cost - best
            if round_ >= 2 and self._settled(best, mixture):
                break
            ascent, pushed = ascent.resized(mixture.pushed, pushed, self.usual), mixture.pushed
            prices = ascent.caution * ascent.centre + (1 - ascent.caution) * mixture.prices
        return max(best, node.bound), ascent, mixture

    def _split(self, region: Region, mixture: Mixture) -> tuple[Region, Region] | None:
        """Where the courses mixed for one warehouse differ most, in money."""
        network = self.network
        mean = mixture.mean(mixture.choices)
        spread = mixture.mean(np.abs(mixture.choices - mean[mixture.site])).swapaxes(0, 1)
        worth = np.zeros(spread.shape[:2])
        worth[ORDER] = network.order_cost
        worth[SITE] = network.fixed_cost + network.opening_cost + network.order_cost + 1
        worth[STOCK] = 0.5 * (network.holding + 0.1 * network.resupply + 1e-3)
        scores = spread * worth[..., None]
        kind, i, t = map(int, np.unravel_index(scores.argmax(), scores.shape))
        return region.split(kind, i, t, mean[i, kind, t]) if scores.max() > 1e-7 else None
