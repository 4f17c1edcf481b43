"""The strategy behind `minlp` and `pwl`: two trees that share one best plan."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Any

from pgdae_pipeline.solver.decomposition import Decomposition
from pgdae_pipeline.solver.frontier import Frontier
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.planner import Planner
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.relaxation import Relaxation
from pgdae_pipeline.solver.tree import Tree

# Where safety stock is a smaller part of the cost than this, the LP is nearly exact.
POOLING_MATTERS = 0.02
# The most share variables in a strengthened LP that is still quick to solve.
MOST_SHARES = 150_000
# The second tree starts when the first has had this part of the time limit, and the tree with
# the weaker bound keeps this part.
SECOND_TREE = 0.15


@dataclass
class Contender:
    build: Callable[[], Frontier[Any]]
    tree: Frontier[Any] | None = None
    seconds: float = 0.0

    def step(self) -> None:
        started = monotonic()
        self.tree = self.tree or self.build()
        self.tree.step()
        self.seconds += monotonic() - started


def search(network: Network, progress: Progress) -> None:
    planner = Planner(network, progress)
    planner.first()
    contenders = [Contender(lambda: Decomposition(network, progress, planner))]
    cuts = None
    if size := _relaxation_size(network):
        cuts = Contender(lambda: Tree(Relaxation(network, progress, *size), planner))
        contenders.insert(1 if _pooling_matters(network, progress) else 0, cuts)
    if os.environ.get("ONLY"):
        contenders = [c for c in contenders if (c is cuts) == (os.environ["ONLY"] == "cuts")]
    head_start = SECOND_TREE * progress.seconds_left
    try:
        while contenders and not progress.finished:
            progress.check_time()
            leader = max(contenders, key=lambda c: c.tree.bound if c.tree else 0.0)
            behind = min(contenders, key=lambda c: c.seconds)
            due = leader.seconds > head_start and behind.seconds < SECOND_TREE * leader.seconds
            (behind if due else leader).step()
            contenders = [c for c in contenders if c.tree is None or c.tree.waiting]
    finally:
        if os.environ.get("S"):
            print([(c.tree.name, c.tree.visited, getattr(c.tree, "iterations", 0), round(c.seconds, 1), round(c.tree.bound * progress.money_unit)) for c in contenders if c.tree])


def _pooling_matters(network: Network, progress: Progress) -> bool:
    if progress.plan is None:
        return False  # the LP is the one that can prove there is no plan
    safety_stock = network.safety_stock(progress.plan.variance)
    cost = network.holding @ safety_stock.sum(axis=1) + network.resupply @ safety_stock[:, -1]
    return bool(cost > POOLING_MATTERS * progress.cost)


def _relaxation_size(network: Network) -> tuple[int, int] | None:
    """The most ages and levels that keep the LP quick, if any do."""
    lanes, periods = int(network.lanes.sum()), network.shape[1]
    levels = 4 if network.initial_stock.any() else 1
    for ages in range(min(max(periods, 2), 12), 1, -1):
        if lanes * (ages + levels - 1) <= MOST_SHARES:
            return ages, levels
    return None
