"""The strategy behind `minlp` and `pwl`: two trees that share one best plan."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from time import monotonic
from typing import Any

from pyomo.common.gc_manager import PauseGC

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
# While the leading tree is stalled, the other may have this part of its time.
SECOND_TREE = 0.4
HEAD_START_SECONDS = 2.0


@dataclass
class Contender:
    """A tree, built on its first turn, and how it has fared."""

    progress: Progress
    build: Callable[[], Frontier[Any]]
    tree: Frontier[Any] | None = None
    bound: float = 0.0
    seconds: float = 0.0
    halved_gap: float = inf
    halved_at: float = 0.0

    @property
    def stalled(self) -> bool:
        """Its gap has not halved in the later half of its time."""
        return self.seconds > max(HEAD_START_SECONDS, 2 * self.halved_at)

    def step(self) -> None:
        started = monotonic()
        # Building allocates so much that the collector would take a third of the time.
        with PauseGC():
            self.tree = self.tree or self.build()
        self.tree.step()
        self.bound = self.tree.bound
        self.seconds += monotonic() - started
        if (gap := self.progress.cost - self.bound) < self.halved_gap / 2:
            self.halved_gap, self.halved_at = gap, self.seconds


def search(network: Network, progress: Progress) -> None:
    planner = Planner(network, progress)
    planner.first()
    contenders = [Contender(progress, lambda: Decomposition(network, progress, planner))]
    cuts = None
    if size := _relaxation_size(network):
        cuts = Contender(progress, lambda: Tree(Relaxation(network, progress, *size), planner))
        contenders.insert(1 if _pooling_matters(network, progress) else 0, cuts)
    if os.environ.get("ONLY"):
        contenders = [c for c in contenders if (c is cuts) == (os.environ["ONLY"] == "cuts")]
    try:
        while contenders and not progress.finished:
            progress.check_time()
            leader = max(contenders, key=lambda c: c.bound)
            behind = min(contenders, key=lambda c: c.seconds)
            due = leader.stalled and behind.seconds < SECOND_TREE * leader.seconds
            (behind if due else leader).step()
            contenders = [c for c in contenders if c.tree is None or c.tree.waiting or progress.finished]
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
