"""Solve under a concave curve: the strategy behind `minlp` and `pwl`."""

import numpy as np

from pgdae_pipeline.solver.descent import Descent
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import complete
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.relaxation import Point, Relaxation
from pgdae_pipeline.solver.tree import Tree


def search(network: Network, progress: Progress) -> None:
    descent = Descent(network, progress)
    relaxation = Relaxation(
        network, progress, max(2, min(network.shape[1], 4)), 4 if network.lanes.size > 200 else 16
    )

    def find_plan(point: Point) -> None:
        is_open = point.open > 0.3
        progress.offer(
            complete(network, point.shares, point.ordered > 1e-9, point.open > 1e-9), "lp"
        )
        descent.run(point.ordered > 0.3, is_open, point.variance)

    tree = Tree(relaxation, find_plan)
    try:
        tree.run()
    finally:
        progress.nodes = tree.visited
