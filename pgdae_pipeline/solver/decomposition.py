"""Branch and price: relax (4.2) with a price for each unit and period, and plan sites apart."""

import os
from dataclasses import dataclass

import numpy as np

from pgdae_pipeline.solver.curves import Floats
from pgdae_pipeline.solver.frontier import Frontier, Node
from pgdae_pipeline.solver.master import Master, Mixture
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.planner import Planner
from pgdae_pipeline.solver.pricing import NEVER, Pricing
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import ORDER, SITE, STOCK, Region


def E(k, d):
    return type(d)(os.environ.get(k, d))


@dataclass(frozen=True)
class Box:
    """Prices stay within `width` of `centre`, as a fraction of a customer's usual cost."""

    centre: Floats
    width: float


class Decomposition(Frontier[Box]):
    name = "prices"

    def __init__(self, network: Network, progress: Progress, planner: Planner) -> None:
        self.network, self.planner = network, planner
        plan = progress.plan
        prices = np.where(network.in_service, network.delivered.min(axis=0), 0.0)
        size = (network.demand + 0.2 * network.demand.mean() + 1e-9) * network.in_service
        cost = plan.cost if plan else 2 * prices.sum() + 1
        self.scale = size / size.sum() * cost
        prices += 0.7 * max(0, 1 - prices.sum() / cost) * self.scale
        usual = 2 * plan.stock.max() if plan else network.most_stock.max()
        self.pricing = Pricing(network, usual, E("CELLS", 20), E("VALS", 8), E("SPARE", 8))
        self.master = Master(network, progress)
        self.iterations = 0
        super().__init__(progress, Node(0.0, Region.whole(network), Box(prices, 0.03)))

    def examine(self, node: Node[Box]) -> tuple[float, list[Node[Box]]]:
        node, mixture = self._converge(node)
        if mixture and node.bound < self.progress.cutoff:
            self.planner.from_mixture(mixture)
            if node.bound < self.progress.cutoff:
                return node.bound, self._branch(node, mixture)
        return node.bound, []

    def _converge(self, node: Node):
        progress, pricing, master = self.progress, self.pricing, self.master
        pricing.confine(node.region)
        master.confine(node.region)
        centre = prices = node.start.centre
        box, best, mixture = node.start.width, -np.inf, None
        sites = self.network.shape[0]
        root = self.visited == 1
        for k in range(E("ROOTIT", 80) if root else E("NODEIT", 12)):
            progress.check_time()
            self.iterations += 1
            courses = pricing.solve(prices)
            bound = prices.sum() + courses.bound.sum() if courses.bound.max() < NEVER / 2 else np.inf
            promised = mixture.cost - best if mixture else np.inf
            if bound > best:
                if bound - best > 0.5 * promised:
                    box *= 1.3
                best, centre = bound, prices
                self.prove(max(best, node.bound))
            elif bound < best - promised:
                box *= 0.95
            if best >= progress.cutoff:
                break
            error = courses.cost - np.tensordot(courses.shares, prices, 2) - courses.bound
            pricing.refine(courses, error > 0.02 * min(max(promised, 0), 0.01 * abs(best)) / sites)
            master.add(courses, np.ones(sites, bool))
            mixture = master.solve(centre, box * self.scale)
            if mixture is None:
                break
            master.forget(mixture, E("KEEP", 4) * (self.network.demand.size + sites) + 100)
            if mixture.cost - best < E("STOP", 0.05) * min(progress.cutoff - best, abs(best)):
                if mixture.unserved < E("UNS", 0.02) * self.network.in_service.sum():
                    break
                box *= 2
            if root and k in (10, 30):
                self.planner.from_mixture(mixture)
            a = E("SM", 0.5)
            prices = (a * centre + (1 - a) * mixture.prices)
        if os.environ.get("V"): print(self.visited, k, round(node.bound*progress.money_unit,1), round(best*progress.money_unit,1), mixture and (round(mixture.cost*progress.money_unit,1), round(mixture.unserved,2)), round(box,4))
        return Node(max(best, node.bound), node.region, Box(centre, box)), mixture

    def _branch(self, node: Node, mixture: Mixture) -> list[Node]:
        network = self.network
        mean = mixture.mean(mixture.choices)
        spread = mixture.mean(np.abs(mixture.choices - mean[mixture.site])).swapaxes(0, 1)
        mean = mean.swapaxes(0, 1)
        scores = np.zeros_like(spread)
        scores[ORDER] = spread[ORDER] * network.order_cost[:, None]
        scores[SITE] = spread[SITE] * (network.fixed_cost + network.opening_cost + network.order_cost)[:, None]
        scores[STOCK] = E("SW", 0.5) * spread[STOCK] * (network.holding + 0.1 * network.resupply + 1e-3)[:, None]
        ranked = np.argsort(-scores, axis=None)[:E("SB", 1)]
        ranked = ranked[scores.ravel()[ranked] > 1e-7]
        if not len(ranked):
            return []
        options = []
        for flat in ranked:
            kind, i, t = np.unravel_index(flat, scores.shape)
            regions = node.region.split(kind, i, t, mean[kind, i, t])
            score = 1.0
            if len(ranked) > 1:
                for region in regions:
                    self.master.confine(region)
                    trial = self.master.solve(node.start.centre, node.start.width * self.scale)
                    score *= max(min(trial.cost if trial else np.inf, self.progress.cost) - mixture.cost, 1e-6)
            options.append((score, regions))
        regions = max(options, key=lambda o: o[0])[1]
        return [Node(node.bound, region, Box(node.start.centre, max(node.start.width, E("MINBOX", 0.02)))) for region in regions]
