"""Common practice: choose sites and shares with no safety stock, then plan orders around them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pgdae_pipeline.solver.idle import with_idle_nearby, without_idle
from pgdae_pipeline.solver.lp.formulation import transfers_in
from pgdae_pipeline.solver.lp.matrix import build_seconds
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import Plan, complete
from pgdae_pipeline.solver.plans.descent import Descent
from pgdae_pipeline.solver.plans.lots import with_best_lots
from pgdae_pipeline.solver.plans.reassignment import supplied
from pgdae_pipeline.solver.progress import OutOfTime, Progress
from pgdae_pipeline.solver.search import search

# Of the time limit, what the first step may take.
LOCATION_TIME = 0.8


def solve_sequential(network: Network, progress: Progress) -> str:
    """Returns what the user should know about how it went."""
    seconds = LOCATION_TIME * progress.seconds_left
    located = Progress(seconds, progress.tolerance, network.money_unit, progress.cores)
    certain = replace(network, spread=np.zeros_like(network.spread))
    with suppress(OutOfTime):
        search(without_idle(certain), located)
    if located.infeasible:
        return "No plan fits the sites' limits, even without safety stock."
    if located.plan is None:
        return "The time limit came before sites and shares were found."
    chosen = with_idle_nearby(certain, located.plan)
    progress.offer(
        with_best_lots(network, chosen.shares, chosen.open, chosen.transfers), "sequential"
    )
    if network.moves_stock:
        with suppress(OutOfTime):
            progress.offer(supplied(network, chosen.shares, chosen.open, progress), "sequential")
    if progress.plan is None:
        return (
            "The sites and shares chosen without safety stock cannot hold it "
            "within the order and storage limits."
        )
    if network.items > 1 and np.isfinite(network.capacity).any():
        with suppress(OutOfTime):
            _share_storage(network, progress, chosen)
    if located.finished:
        return ""
    return (
        f"Sites and shares were chosen within {located.gap:.2%} of the best without safety stock."
    )


def _share_storage(network: Network, progress: Progress, located: Plan) -> None:
    """With the shares fixed, the safety stocks are constants, and only storage ties the lots."""
    progress.check_time(3 * build_seconds(10 * int(np.prod(network.shape))))
    descent = Descent(network, progress, lanes=located.shares > 0)
    matrix, shares = descent.matrix, located.shares[descent.shares.lanes]
    descent.lines.move(network.curve.height(located.variance), np.zeros(network.shape))
    matrix.set_bounds(descent.share, shares, shares)
    matrix.set_bounds(descent.open, located.open, located.open)
    matrix.set_bounds(descent.elastic, 0, 0)
    matrix.require_integers(descent.ordered)
    matrix.highs.setOptionValue("mip_rel_gap", 0.0)
    matrix.solve()
    if matrix.has_solution:
        ordered = matrix.values[descent.ordered] > 0.5
        transfers = transfers_in(network, matrix.values[descent.transfer])
        plan = complete(network, located.shares, ordered, located.open, transfers)
        progress.offer(plan, "sequential")
