"""Pricing, backwards in time: a lower bound on each warehouse's cost to go, from any stock.

A *move* ends the period in one cell of stock, with or without an order. Its cost is convex in the
stock it starts from. Pricing the stock balance at any *value* leaves a knapsack, and gives a line
under that cost. All warehouses are done at once, along the first axis.
"""

from dataclasses import dataclass

import numpy as np

from pgdae_pipeline.solver.curves import Floats, Indices
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.prices.knapsack import Knapsacks
from pgdae_pipeline.solver.prices.mesh import Mesh
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.region import ORDER, SITE, STOCK, Region

# The cost of what the region forbids. Being finite, it only relaxes the region.
NEVER = 1e11


@dataclass(frozen=True)
class CellLines:
    """On cell l, the cost to go is at least `intercept[i, l] + slope[i, l] * stock`."""

    intercept: Floats
    slope: Floats


@dataclass(frozen=True)
class Stage:
    """One period. From stock E, a move costs at least `lines[i, move, a] - values[i, a] * E`."""

    edges: Floats  # [i, k]
    values: Floats  # [i, a]
    net_costs: Floats  # [i, j]
    knapsacks: Knapsacks
    later: CellLines
    lines: Floats  # moves without an order come first
    end_stock: Floats  # [i, a, l]
    closed: Floats  # [i]; the cost to go of being closed in this period

    def moves(self, stock: Floats) -> Floats:
        return (self.lines - (self.values * stock[:, None])[:, None]).max(axis=2)


def stages(
    network: Network, region: Region, mesh: Mesh, prices: Floats, progress: Progress
) -> list[Stage]:
    net_costs = np.where(region.lanes, network.haul - prices, NEVER)
    edges, values = mesh.edges(region), mesh.values(net_costs)
    waiting = network.fixed_cost[:, None] + NEVER * (region.upper[SITE] < 1)
    ordering = waiting + network.order_cost[:, None] + NEVER * (region.upper[ORDER] < 1)
    waiting += NEVER * (region.lower[ORDER] > 0)
    closing = np.where(region.lower[[ORDER, SITE, STOCK]].any(axis=0), NEVER, 0.0)
    # Where stock is worth more than it costs, an order is as large as it may be.
    most_order = np.minimum(network.max_order[:, None], network.most_needed)[..., None]
    profit = most_order * np.maximum(values - network.resupply[:, None, None], 0)

    found = []
    later = CellLines(*np.zeros((2, len(edges), edges.shape[2] - 1)))
    closed = np.zeros(len(edges))
    for t in reversed(range(network.shape[1])):
        progress.check_time()
        closed = closed + closing[:, t]
        costs = net_costs[:, t, None] + values[:, t, :, None] * network.demand[t]
        knapsacks = Knapsacks(costs, network.weight)
        least, end_stock = _least_in_cells(network, knapsacks, edges[:, t], values[:, t], later)
        extras = waiting[:, t, None, None], (ordering[:, t, None] - profit[:, t])[:, None]
        lines = np.concatenate([least + extra for extra in extras], axis=1)
        stage = Stage(
            edges[:, t], values[:, t], net_costs[:, t], knapsacks, later, lines, end_stock, closed
        )
        found.append(stage)
        if t:
            later = _under_all_moves(stage, edges[:, t - 1], closed + network.closing_cost)
            closed = np.minimum(closed, lines.max(axis=2).min(axis=1) + network.opening_cost)
    return found[::-1]


def _least_in_cells(
    network: Network, knapsacks: Knapsacks, edges: Floats, values: Floats, later: CellLines
) -> tuple[Floats, Floats]:
    """The least cost [i, l, a] of ending in each cell, and the stock [i, a, l] that gives it.

    The knapsack's cost is at least its tangents at the cell's two ends. Along either tangent the
    whole cost is concave in the stock, so it is least at an end or where the two cross.
    """
    room = network.room(edges)
    base, rate = knapsacks.tangents(room)
    room, left, right = room[:, None], edges[:, None, :-1], edges[:, None, 1:]
    crossing = -np.diff(base) / np.maximum(np.diff(rate), 1e-30)
    crossing = np.minimum(np.maximum(crossing, room[..., :-1]), room[..., 1:])
    inner = network.spread[:, None, None] * network.curve.height(crossing)
    inner = np.minimum(np.maximum(inner, left), right)

    per_item = (values + network.holding[:, None])[..., None] + later.slope[:, None]
    served = base + rate * room
    least, end_stock = served[..., :-1] + per_item * left, left
    for cost, stock in (
        (base[..., :-1] + rate[..., :-1] * crossing, inner),
        (served[..., 1:], right),
    ):
        cost = cost + per_item * stock
        least, end_stock = np.minimum(least, cost), np.where(cost < least, stock, end_stock)
    return least.swapaxes(1, 2) + later.intercept[..., None], end_stock


def _under_all_moves(stage: Stage, edges: Floats, closing: Floats) -> CellLines:
    """For each cell of the stock brought in, a line under every move and under `closing`."""
    values = stage.values
    sites, moves, count = stage.lines.shape
    first = count * np.arange(sites * moves).reshape(sites, moves, 1)
    best = first + _best_values(stage, edges)
    intercepts, slopes = stage.lines.ravel(), np.repeat(values, moves, axis=0).ravel()

    def cost(line: Indices, stock: Floats) -> Floats:
        return intercepts.take(line) - slopes.take(line) * stock[:, None]

    at_edges = np.minimum(cost(best, edges).min(axis=1), closing[:, None])
    width = np.diff(edges)
    slope = np.clip(np.diff(at_edges) / np.maximum(width, 1e-30), -values[:, -1:], -values[:, :1])
    # Lower the chord until each move has a line above it. A line that rises faster than the
    # chord comes closest to it at the left edge, and any other at the right edge.
    faster = np.clip((values[:, None] <= -slope[..., None]).sum(axis=2), 1, count - 1)[:, None]
    left = cost(np.minimum(best[..., :-1], first + (faster - 1)), edges[:, :-1])
    right = cost(np.maximum(best[..., 1:], first + faster), edges[:, 1:]) - (slope * width)[:, None]
    start = np.maximum(left, right).min(axis=1)
    start = np.minimum(start, closing[:, None] - np.maximum(slope * width, 0))
    return CellLines(start - slope * edges[:, :-1], slope)


def _best_values(stage: Stage, edges: Floats) -> Indices:
    """[i, move, k]: the value whose line is highest at each edge. A wrong one is only weaker."""
    sites, moves, count = stage.lines.shape
    steps = np.diff(stage.values)[:, None]
    turns = np.where(steps > 1e-9, np.diff(stage.lines) / np.maximum(steps, 1e-9), np.inf)
    turns = np.minimum.accumulate(turns, axis=2)
    passed = np.stack([own.searchsorted(turn) for own, turn in zip(edges, turns, strict=True)])
    slots = edges.shape[1] + 1
    passed += slots * np.arange(sites * moves).reshape(sites, moves, 1)
    counts = np.bincount(passed.ravel(), minlength=sites * moves * slots).reshape(sites, moves, -1)
    return count - 1 - np.cumsum(counts[..., :-1], axis=2)
