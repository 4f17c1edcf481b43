"""Each warehouse's best *course* through the periods when it is paid a price for every share.

The bound comes from the stages alone. The course is read off them forwards, and is only as exact
as the mesh: it guides the prices and the search for plans, and proves nothing.
"""

from dataclasses import dataclass

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats, Indices
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.prices.cost_to_go import Stage, stages
from pgdae_pipeline.solver.prices.mesh import Mesh
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import Region


@dataclass(frozen=True)
class Courses:
    bound: Floats  # [i]; no course in the region costs less, after prices
    cost: Floats  # [i]; before prices
    shares: Floats  # [i, t, j]
    choices: Floats  # [kind, i, t], as in `Region`


@dataclass(frozen=True)
class _Step:
    """One period of each warehouse's course."""

    shares: Floats
    stock: Floats
    bought: Floats
    penalty: Floats  # for what it misses of the balance and the safety stock
    value: Floats  # where the two lines that it was mixed from would cross


def price(
    network: Network,
    region: Region,
    mesh: Mesh,
    prices: Floats,
    tolerance: float,
    progress: Progress,
) -> tuple[Courses, Mesh]:
    """The courses, and a mesh refined wherever a period's bound was loose by `tolerance`."""
    sites = np.arange(network.shape[0])
    stock, was_open = network.initial_stock, network.starts_open
    cost = network.holding * stock
    shares, choices = np.zeros(network.lanes.shape), np.zeros(region.lower.shape)
    # The cost to go as bounded before and after each period, and what the period really cost.
    before, after, spent, edges, values = np.zeros((5, *network.shape))
    for t, stage in enumerate(stages(network, region, mesh, prices, progress)):
        moves = stage.moves(stock)
        running = moves.min(axis=1) + network.opening_cost * ~was_open
        closing = stage.closed + network.closing_cost * was_open
        is_open = running <= closing
        ordered, cell = np.divmod(moves.argmin(axis=1), moves.shape[1] // 2)
        ordered = is_open & (ordered > 0)
        step = _follow(network, stage, t, stock, cell, ordered, is_open)
        stock, shares[:, t], values[:, t] = step.stock, step.shares, step.value
        choices[:, :, t] = ordered, is_open, step.shares @ network.weight, stock

        change = np.where(is_open, network.opening_cost, network.closing_cost) * (
            is_open != was_open
        )
        own = network.holding * stock + network.resupply * step.bought + step.penalty
        own += network.order_cost * ordered + network.fixed_cost * is_open + change
        cost = cost + own + (step.shares * network.haul[:, t]).sum(axis=1)
        spent[:, t] = own + (step.shares * stage.net_costs).sum(axis=1)
        before[:, t], was_open = np.minimum(running, closing), is_open
        later = stage.later.intercept[sites, cell] + stage.later.slope[sites, cell] * stock
        after[:, t] = np.where(is_open, later, stage.closed)
        low, high = stage.edges[sites, cell], stage.edges[sites, cell + 1]
        inside = np.abs(2 * stock - low - high) < 0.9 * (high - low)
        edges[:, t] = np.where(inside, stock, (low + high) / 2)

    bound = network.holding * network.initial_stock + before[:, 0]
    loose_move = spent + after - before
    loose_cell = np.roll(before, -1, axis=1) - after
    loose_cell[:, -1] = 0
    mesh = mesh.refined(edges, loose_move + loose_cell > tolerance, values, loose_move > tolerance)
    return Courses(bound, cost, shares, choices), mesh


def _follow(
    network: Network,
    stage: Stage,
    t: int,
    stock: Floats,
    cell: Indices,
    ordered: Flags,
    is_open: Flags,
) -> _Step:
    """Mix the knapsacks of the two neighbouring values that use more and less than there is."""
    sites, values = np.arange(len(stock)), stage.values
    ends = stage.end_stock[sites, :, cell]
    taken = stage.knapsacks.shares(network.room(ends))
    used = ends + taken @ network.demand[t]
    at_cost = (values < network.resupply[:, None]).sum(axis=1)
    bought = np.clip(used[sites, at_cost] - stock, 0, network.max_order) * ordered
    there = stock + bought
    upper = np.clip((used > there[:, None] + 1e-9).sum(axis=1), 1, values.shape[1] - 1)
    more, less = (sites, upper - 1), (sites, upper)
    apart = np.maximum(used[more] - used[less], 1e-9)
    mix = np.clip((there - used[less]) / apart, 0, 1)
    extra_shares, extra_stock = taken[more] - taken[less], ends[more] - ends[less]
    shares = (taken[less] + mix[:, None] * extra_shares) * is_open[:, None]
    end = (ends[less] + mix * extra_stock) * is_open

    excess = (end + shares @ network.demand[t] - there) * is_open
    lack = np.maximum(network.spread * network.curve.height(shares @ network.weight) - end, 0)
    penalty = np.maximum(excess * values[:, 0], excess * values[:, -1]) + lack * values[:, -1] / 10
    extra_cost = (extra_shares * stage.net_costs).sum(axis=1)
    extra_cost += extra_stock * (network.holding + stage.later.slope[sites, cell])
    value = np.clip(-extra_cost / apart, values[more], values[less])
    return _Step(shares, end, bought, penalty, value)
