"""Common practice: choose sites and shares with no safety stock, then plan orders around them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pgdae_pipeline.solver.descent import Descent
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import complete
from pgdae_pipeline.solver.progress import OutOfTime, Progress
from pgdae_pipeline.solver.search import search

# Of the time limit, what the first step may take.
LOCATION_TIME = 0.75


def solve_sequential(network: Network, progress: Progress) -> str:
    """Returns what the user should know about how it went."""
    located = Progress(
        LOCATION_TIME * progress.seconds_left, progress.tolerance, network.money_unit
    )
    with suppress(OutOfTime):
        search(replace(network, spread=np.zeros_like(network.spread)), located)
    if located.plan is None:
        return "No sites and shares were found, even without safety stock."
    shares, is_open = located.plan.shares, located.plan.open
    progress.offer(complete(network, shares, is_open, is_open), "sequential")
    if progress.plan is None:
        return (
            "The sites and shares chosen without safety stock cannot hold it "
            "within the order and storage limits."
        )

    # With the shares fixed, tangents at their variances are exact.
    descent = Descent(network, progress, lanes=shares > 0)
    matrix, kept = descent.matrix, shares[shares > 0]
    descent.touch(np.maximum(located.plan.variance, 0))
    matrix.set_bounds(descent.variance, 0, np.inf)
    matrix.set_bounds(descent.share, kept, kept)
    matrix.set_bounds(descent.open, is_open, is_open)
    matrix.set_bounds(np.array([descent.excess_order, descent.excess_stock, descent.lack]), 0, 0)
    matrix.require_integers(descent.ordered)
    matrix.highs.setOptionValue("mip_rel_gap", 0.1 * progress.tolerance)
    matrix.solve()
    if matrix.has_solution:
        ordered = matrix.values[descent.ordered] > 0.5
        progress.offer(complete(network, shares, ordered, is_open), "sequential")
    return ""
