"""The thesis's MILP (4.2.2): one binary for each segment, warehouse and period, and no cuts."""

import numpy as np
import pyomo.core as pyo

from pgdae_pipeline.solver.curves import Chords, Floats, Indices
from pgdae_pipeline.solver.lp.formulation import ShareColumns, formulate, transfers_in, weighted
from pgdae_pipeline.solver.lp.matrix import Matrix, Verdict
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import Plan, complete
from pgdae_pipeline.solver.progress import Progress

# Of the time limit, what is kept back to clean the last plan.
CLEANING_TIME = 0.05


class Textbook:
    """HiGHS does all of the search. Unlike the trees, this needs no concave curve."""

    def __init__(self, network: Network, progress: Progress, *, elastic: bool = False) -> None:
        self.network, self.progress = network, progress
        self.shares = ShareColumns.where(network, network.lanes[:, :, None])
        self.model = model = formulate(network, self.shares, progress, elastic=elastic)
        binaries = [model.ordered, model.open] + [model.share] * network.whole
        if network.spread.any():
            _add_segments(model, network, progress)
            binaries.append(model.on_segment)
        self.matrix = matrix = Matrix(model, progress)
        self.integers = np.concatenate([matrix.columns(binary) for binary in binaries])
        matrix.require_integers(self.integers)
        matrix.highs.setOptionValue("mip_feasibility_tolerance", 1e-8)

    def solve(self) -> None:
        matrix, progress = self.matrix, self.progress
        outcome = matrix.solve((1 - CLEANING_TIME) * progress.seconds_left)
        progress.ran_out = outcome is Verdict.UNDECIDED
        if outcome is Verdict.INFEASIBLE:
            progress.prove(np.inf, "textbook")
            return
        bound = matrix.highs.getInfo().mip_dual_bound
        if np.isfinite(bound):
            progress.prove(bound, "textbook")
        if not matrix.has_solution:
            return
        progress.offer(self.plan(matrix.values), "textbook")
        # Binaries come back only nearly whole: fix them, and let the rest settle.
        whole = np.round(matrix.values[self.integers])
        matrix.require_integers(self.integers, required=False)
        matrix.set_bounds(self.integers, whole, whole)
        if matrix.solve() is Verdict.SOLVED:
            progress.offer(self.plan(matrix.values), "textbook")

    def whole_numbers(self, plan: Plan) -> tuple[Indices, Floats]:
        """The columns of a plan's orders, sites and single sources, and their values."""
        sources = plan.shares[self.shares.lanes] if self.network.whole else np.zeros(0)
        values = np.concatenate([plan.ordered.ravel(), plan.open.ravel(), sources], dtype=float)
        return self.integers[: len(values)], values

    def plan(self, x: Floats) -> Plan | None:
        columns, model = self.matrix.columns, self.model
        ordered, is_open = (
            x[columns(binary)].reshape(-1, self.network.shape[1]) > 0.5
            for binary in (model.ordered, model.open)
        )
        shares = self.shares.summed(x[columns(model.share)], self.network)
        transfers = transfers_in(self.network, x[columns(model.transfer)])
        return complete(self.network, shares, ordered, is_open, transfers)


def _add_segments(model: pyo.ConcreteModel, network: Network, progress: Progress) -> None:
    curve = network.curve
    assert isinstance(curve, Chords)
    segments = range(len(curve.slopes))
    ones = np.ones(len(segments))
    model.on_segment = pyo.Var(model.cells, segments, domain=pyo.Binary)
    model.segment_variance = pyo.Var(model.cells, segments, bounds=(0, None))
    for s, t in model.cells:
        progress.check_time()
        on = [model.on_segment[s, t, r] for r in segments]
        part = [model.segment_variance[s, t, r] for r in segments]
        model.rules.add(weighted(ones, on) == model.open[network.site[s], t])
        model.rules.add(weighted(ones, part) == model.variance[s, t])
        for r in segments:
            model.rules.add(part[r] >= curve.knots[r] * on[r])
            model.rules.add(part[r] <= curve.knots[r + 1] * on[r])
        height = weighted(curve.intercepts, on) + weighted(curve.slopes, part)
        model.rules.add(model.stock[s, t] >= network.spread[s] * height)
