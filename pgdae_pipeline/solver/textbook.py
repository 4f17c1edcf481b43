"""The thesis's MILP (4.2.2): one binary for each segment, warehouse and period, and no cuts."""

import numpy as np
import pyomo.core as pyo

from pgdae_pipeline.solver.curves import Chords
from pgdae_pipeline.solver.formulation import Shares, formulate, weighted
from pgdae_pipeline.solver.matrix import Matrix, Outcome
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import Plan, complete
from pgdae_pipeline.solver.progress import Progress

# Of the time limit, what is kept back to clean the last plan.
CLEANING_TIME = 0.05


def solve_textbook(network: Network, progress: Progress) -> None:
    shares = Shares.where(network.lanes[:, :, None])
    model = formulate(network, shares, progress)
    _add_segments(model, network, progress)
    matrix = Matrix(model, progress)
    share = matrix.columns(model.share)
    ordered, is_open = (
        matrix.columns(v).reshape(network.shape) for v in (model.ordered, model.open)
    )
    binaries = [ordered.ravel(), is_open.ravel(), matrix.columns(model.on_segment)]
    integers = np.concatenate(binaries + [share] * network.single_sourcing)

    def plan() -> Plan | None:
        x = matrix.values
        return complete(
            network, shares.summed(x[share], network), x[ordered] > 0.5, x[is_open] > 0.5
        )

    matrix.require_integers(integers)
    matrix.highs.setOptionValue("mip_rel_gap", 0.9 * progress.tolerance)
    matrix.highs.setOptionValue("mip_abs_gap", 0.0)
    matrix.highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    if matrix.solve((1 - CLEANING_TIME) * progress.seconds_left) is Outcome.INFEASIBLE:
        progress.prove(np.inf, "textbook")
        return
    progress.prove(matrix.highs.getInfo().mip_dual_bound, "textbook")
    if not matrix.has_solution:
        return
    progress.offer(plan(), "textbook")
    # Binaries come back only nearly whole: fix them, and let the rest settle.
    whole = np.round(matrix.values[integers])
    matrix.require_integers(integers, required=False)
    matrix.set_bounds(integers, whole, whole)
    if matrix.solve() is Outcome.SOLVED:
        progress.offer(plan(), "textbook")


def _add_segments(model: pyo.ConcreteModel, network: Network, progress: Progress) -> None:
    curve = network.curve
    assert isinstance(curve, Chords)
    segments = range(len(curve.slopes))
    ones = np.ones(len(segments))
    model.on_segment = pyo.Var(model.cells, segments, domain=pyo.Binary)
    model.segment_variance = pyo.Var(model.cells, segments, bounds=(0, None))
    for i, t in model.cells:
        progress.check_time()
        on = [model.on_segment[i, t, r] for r in segments]
        part = [model.segment_variance[i, t, r] for r in segments]
        model.rules.add(weighted(ones, on) == model.open[i, t])
        model.rules.add(weighted(ones, part) == model.variance[i, t])
        for r in segments:
            model.rules.add(part[r] >= curve.knots[r] * on[r])
            model.rules.add(part[r] <= curve.knots[r + 1] * on[r])
        height = weighted(curve.intercepts, on) + weighted(curve.slopes, part)
        model.rules.add(model.stock[i, t] >= network.spread[i] * height)
