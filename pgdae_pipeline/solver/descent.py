"""Turn a guess into a plan: put tangents in the curve's place, solve the LP, and repeat."""

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.formulation import Shares, formulate
from pgdae_pipeline.solver.lines import Lines, add_lines
from pgdae_pipeline.solver.matrix import Matrix, Outcome
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import Plan, complete
from pgdae_pipeline.solver.progress import Progress

MAX_STEPS = 30
# Below this variance a tangent is too steep for an LP, and the warehouse serves nobody instead.
LEAST_VARIANCE = 1e-9
# Breaking a limit by one item costs this many times what an item could ever cost otherwise.
PENALTY = 100.0


class Descent:
    """The model is elastic, so that a guess that breaks a limit can still lead to a plan."""

    def __init__(self, network: Network, progress: Progress, lanes: Flags | None = None) -> None:
        self.network, self.progress = network, progress
        self.shares = Shares.where((network.lanes if lanes is None else lanes)[:, :, None])
        model = formulate(network, self.shares, progress, elastic=True)
        add_lines(model, elastic=True)
        self.matrix = matrix = Matrix(model, progress)
        self.lines = Lines(network, model, matrix)
        self.share = matrix.columns(model.share)
        self.ordered, self.open, self.variance, self.excess_order, self.excess_stock, self.lack = (
            matrix.columns(model.component(name)).reshape(network.shape)
            for name in ("ordered", "open", "variance", "excess_order", "excess_stock", "lack")
        )
        per_item = network.haul.sum() / max(1.0, (network.lanes * network.demand).sum())
        per_item += (network.resupply + network.holding * network.shape[1]).max()
        elastic = np.array([self.excess_order, self.excess_stock, self.lack])
        matrix.set_costs(elastic, PENALTY * (1 + per_item))

    def run(self, ordered: Flags, is_open: Flags, variance: Floats) -> Plan | None:
        """The best plan found with these orders and sites, from tangents at `variance`."""
        network, matrix = self.network, self.matrix
        ordered = ordered & is_open
        matrix.set_bounds(self.ordered, ordered, ordered)
        matrix.set_bounds(self.open, is_open, is_open)
        best, last = None, np.inf
        for _ in range(MAX_STEPS):
            idle = self.touch(variance)
            if matrix.solve() is not Outcome.SOLVED:
                break
            x = matrix.values
            shares = self.shares.summed(x[self.share], network)
            shares[idle[..., None] & (network.weight > 0)] = 0
            plan = complete(network, shares, ordered, is_open)
            if plan is not None and (best is None or plan.cost < best.cost):
                best = plan
                self.progress.offer(plan, "descent")
            if last - matrix.objective <= 0.01 * self.progress.tolerance * matrix.objective:
                break
            last, variance = matrix.objective, x[self.variance]
        return best

    def touch(self, variance: Floats) -> Flags:
        """Move the tangents to `variance`. Returns where a warehouse may now take no variance."""
        intercept, slope = self.network.curve.tangent(variance * (variance > LEAST_VARIANCE))
        vertical = np.isinf(slope)
        idle = vertical & (self.network.spread > 0)[:, None]
        self.lines.move(intercept, np.where(vertical, 0.0, slope))
        self.matrix.set_bounds(self.variance, 0.0, np.where(idle, 0.0, np.inf))
        return idle
