"""What branching has gained so far, as a guide to what it will gain (Bénichou and others, 1971)."""

from typing import NamedTuple

import numpy as np

from pgdae_pipeline.solver.curves import Floats


class Branch(NamedTuple):
    """What made a node, kept so that the rise in its bound can be learnt from."""

    key: tuple[int, int, int, int]  # kind, s, t, side
    move: float
    parent_cost: float


class PseudoCosts:
    """All arrays are indexed by a branch's key."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.rises, self.moves = np.zeros((2, 4, *shape, 2))

    def learn(self, branch: Branch, cost: float) -> None:
        self.rises[branch.key] += max(cost - branch.parent_cost, 0)
        self.moves[branch.key] += branch.move

    def rates(self, prior: float) -> Floats:
        """The rise for each unit moved.

        Each record leans on the wider one, which counts as a move of `prior`: a period's on its
        shelf's, and that on its kind's.
        """
        rates = (self.rises.sum() + 1e-9) / (self.moves.sum() + 1e-9)
        for axes in ((1, 2, 3), (2,), ()):
            rises, moves = (x.sum(axis=axes, keepdims=True) for x in (self.rises, self.moves))
            rates = (rises + prior * rates) / (moves + prior)
        return rates
