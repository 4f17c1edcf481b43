"""The open nodes of a branch-and-bound tree, and the bound that they prove."""

import heapq
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from math import inf
from typing import Generic, TypeVar

from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import Region

Start = TypeVar("Start")


@dataclass(order=True, frozen=True)
class Node(Generic[Start]):
    """No plan in `region` costs less than `bound`. `start` is what its parent hands down."""

    bound: float
    region: Region = field(compare=False)
    start: Start = field(compare=False)


class Frontier(ABC, Generic[Start]):
    """Least bound first. A subclass says how to bound a node and how to split it."""

    name: str

    def __init__(self, progress: Progress, root: Node[Start]) -> None:
        self.progress = progress
        self.waiting = [root]
        self.bound = root.bound
        self.visited = 0
        # The least bound of the nodes that were closed without being proved empty.
        self._floor = inf

    @property
    def can_go_on(self) -> bool:
        return bool(self.waiting)

    @abstractmethod
    def examine(self, node: Node[Start]) -> tuple[float, list[Node[Start]]]:
        """The node's bound and, unless it is of no more use, children that cover its region."""

    def step(self) -> None:
        node = heapq.heappop(self.waiting)
        bound, children = node.bound, list[Node[Start]]()
        if bound < self.progress.cutoff:
            self.visited += 1
            bound, children = self.examine(node)
        for child in children:
            heapq.heappush(self.waiting, child)
        if not children:
            self.set_aside(bound)
        self.prove(inf)

    def set_aside(self, bound: float) -> None:
        """Give up a part of the search space. The tree never claims more than its bound."""
        self._floor = min(self._floor, bound)

    def prove(self, in_hand: float) -> None:
        """Report the tree's bound, given that of the node being examined."""
        # The node in hand, those set aside and those waiting cover every plan between them.
        least = min(in_hand, self._floor, self.waiting[0].bound if self.waiting else inf)
        # Parts of a region are dropped for costing more than the best plan.
        self.bound = max(self.bound, min(least, self.progress.cost))
        self.progress.prove(self.bound, self.name)
