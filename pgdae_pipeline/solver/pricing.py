"""Each warehouse's best course when it is paid a price for every share, by dynamic programming.

The state is the stock, cut into cells; on each cell a line bounds the cost to go from below. A
period's stock balance is priced at each of a list of stock *values*. Any value gives a valid
bound and leaves a knapsack over the units, so finer cells and more values only tighten it.
"""

from dataclasses import dataclass

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats, Indices
from pgdae_pipeline.solver.knapsack import Knapsacks
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.region import ORDER, SITE, STOCK, Region

NEVER = 1e11


@dataclass(frozen=True)
class Courses:
    bound: Floats  # [i]
    cost: Floats  # [i], before prices
    shares: Floats
    choices: Floats  # [kind, i, t]
    edge_hint: Floats
    value_hint: Floats


@dataclass(frozen=True)
class Stage:
    edges: Floats
    values: Floats  # [i, a]
    knapsacks: Knapsacks
    lines: Floats  # [i, move, a]
    end_stock: Floats  # [i, a, l]
    after: tuple[Floats, Floats]
    closed: Floats  # [i] cost to go if closed in this period

    def moves(self, stock: Floats) -> Floats:
        return (self.lines - (self.values * stock[:, None])[:, None]).max(axis=2)


class Pricing:
    def __init__(self, network: Network, usual_stock: float, cells: int = 24, values: int = 10, spare: int = 8):
        self.network = network
        self.count, self.cells = values, cells
        one_unit = network.spread * network.curve.height(np.median(network.weight))
        small = np.where(network.initial_stock > 0, np.minimum(one_unit, network.initial_stock), one_unit)
        self.usual = np.maximum(usual_stock, network.initial_stock)[:, None] + 1e-6
        self.small = np.clip(0.5 * small[:, None], 1e-3 * self.usual, self.usual)
        self.extra_edges = np.zeros((*network.shape, spare))
        self.extra_values = np.zeros((*network.shape, spare))
        self.turn = np.zeros(network.shape[0], int)
        self.confine(Region.whole(network))

    def confine(self, region: Region) -> None:
        self.region = region
        low, high = region.lower[STOCK], region.upper[STOCK]
        middle = np.minimum(high, np.maximum(self.usual, 2 * low))
        marks = np.arcsinh(np.array([low, middle, high]) / self.small)
        tail = np.linspace(marks[1], marks[2], 4, axis=2)[..., 1:]
        marks = np.concatenate([np.linspace(marks[0], marks[1], self.cells - 2, axis=2), tail], axis=2)
        self.base_edges = self.small[..., None] * np.sinh(marks)
        self.base_edges[..., 0], self.base_edges[..., -1] = low, high
        self.no_order = NEVER * (region.lower[ORDER] > 0)
        self.no_buying = NEVER * (region.upper[ORDER] < 1)
        self.no_running = NEVER * (region.upper[SITE] < 1)
        self.no_closing = NEVER * ((region.lower[SITE] > 0) | (region.lower[ORDER] > 0) | (low > 0))

    def refine(self, courses: Courses, which: Flags) -> None:
        slot = self.turn[which] % self.extra_edges.shape[2]
        self.extra_edges[which, :, slot] = courses.edge_hint[which]
        self.extra_values[which, :, slot] = courses.value_hint[which]
        self.turn[which] += 1

    def solve(self, prices: Floats) -> Courses:
        network = self.network
        m, T = network.shape
        margin = np.where(self.region.lanes, network.haul - prices, NEVER)
        values = self._values(margin)
        extra = np.clip(self.extra_edges, self.base_edges[..., :1], self.base_edges[..., -1:])
        edges = np.sort(np.concatenate([self.base_edges, extra], axis=2), axis=2)
        stages: list[Stage] = []
        after = (np.zeros((m, edges.shape[2] - 1)),) * 2
        closed = np.zeros(m)
        for t in reversed(range(T)):
            closed = closed + self.no_closing[:, t]
            stage = self._stage(t, margin[:, t], edges[:, t], values[:, t], after, closed)
            stages.append(stage)
            if t:
                after = _under(stage, edges[:, t - 1], closed + network.closing_cost)
                closed = np.minimum(closed, stage.lines.max(axis=2).min(axis=1) + network.opening_cost)
        return self._trace(stages[::-1], margin)

    def _values(self, margin: Floats) -> Floats:
        network = self.network
        T = network.shape[1]
        c, h = network.resupply[:, None], network.holding[:, None]
        best = (-margin / np.maximum(network.demand, 0.1 * network.demand.mean() + 1e-9)).max(axis=2)
        best = np.maximum.accumulate(best[:, ::-1], axis=1)[:, ::-1]
        lowest = -h * np.arange(T, 0, -1)
        highest = np.maximum(best, c + h) + 1e-3
        span = highest - lowest
        held = np.broadcast_to(c[..., None] + h[..., None] * np.array([0, .5, 1, 2]), (*best.shape, 4))
        extremes = np.stack([lowest - 10 * span, highest + 10 * span], axis=2)
        return np.sort(np.concatenate([held, np.linspace(lowest, highest, self.count, axis=2), extremes, self.extra_values], axis=2), axis=2)

    def _stage(self, t, margin, edges, values, after, closed) -> Stage:
        network = self.network
        knapsacks = Knapsacks(margin[:, None] + values[..., None] * network.demand[t], network.weight)
        room = network.room(edges)
        base, rate = knapsacks.tangents(room)
        room, ends = room[:, None], edges[:, None]
        kink = (base[..., :-1] - base[..., 1:]) / np.maximum(rate[..., 1:] - rate[..., :-1], 1e-30)
        kink = np.minimum(np.maximum(kink, room[..., :-1]), room[..., 1:])
        kink_stock = network.spread[:, None, None] * network.curve.height(kink)
        kink_stock = np.minimum(np.maximum(kink_stock, ends[..., :-1]), ends[..., 1:])
        per_item = (values + network.holding[:, None])[..., None] + after[1][:, None]
        served = base + rate * room
        least = served[..., :-1] + per_item * ends[..., :-1]
        inner = base[..., :-1] + rate[..., :-1] * kink + per_item * kink_stock
        right = served[..., 1:] + per_item * ends[..., 1:]
        end_stock = np.where(inner < least, kink_stock, ends[..., :-1])
        least = np.minimum(least, inner)
        end_stock = np.where(right < least, ends[..., 1:], end_stock)
        least = np.minimum(least, right).transpose(0, 2, 1)
        least = least + (after[0] + (network.fixed_cost + self.no_running[:, t])[:, None])[..., None]
        most = np.minimum(network.max_order, network.most_needed[:, t])[:, None]
        buying = (network.order_cost + self.no_buying[:, t])[:, None] - most * np.maximum(values - network.resupply[:, None], 0)
        lines = np.concatenate([least + self.no_order[:, t, None, None], least + buying[:, None]], axis=1)
        return Stage(edges, values, knapsacks, lines, end_stock, after, closed)

    def _trace(self, stages: list[Stage], margin: Floats) -> Courses:
        network = self.network
        m, T = network.shape
        sites = np.arange(m)
        stock, was_open = network.initial_stock, network.starts_open
        shares = np.zeros(network.lanes.shape)
        choices = np.zeros((4, m, T))
        edge_hint, value_hint = np.zeros((2, m, T))
        cost = network.holding * network.initial_stock
        for t, stage in enumerate(stages):
            moves = stage.moves(stock)
            running = moves.min(axis=1) + network.opening_cost * ~was_open
            shut = stage.closed + network.closing_cost * was_open
            if t == 0:
                bound = cost + np.minimum(running, shut)
            is_open = running <= shut
            ordered, cell = np.divmod(moves.argmin(axis=1), moves.shape[1] // 2)
            ordered = ordered * is_open
            end = stage.end_stock[sites, :, cell]
            taken = stage.knapsacks.shares(network.room(end))
            used = end + taken @ network.demand[t]
            # Mix the two neighbouring values whose use of stock brackets what there is.
            wanted = used[sites, (stage.values < network.resupply[:, None]).sum(axis=1)] - stock
            bought = np.minimum(np.maximum(wanted, 0), network.max_order) * ordered
            there = stock + bought
            b = np.minimum(np.maximum((used > there[:, None] + 1e-9).sum(axis=1), 1), used.shape[1] - 1)
            a = b - 1
            step = np.maximum(used[sites, a] - used[sites, b], 1e-9)
            mix = np.minimum(np.maximum((there - used[sites, b]) / step, 0), 1)
            served = (mix[:, None] * taken[sites, a] + (1 - mix[:, None]) * taken[sites, b]) * is_open[:, None]
            stock = (mix * end[sites, a] + (1 - mix) * end[sites, b]) * is_open
            variance = served @ network.weight
            lack = np.maximum(network.spread * network.curve.height(variance) - stock, 0)
            over = (stock + served @ network.demand[t] - there) * is_open
            cost = cost + network.holding * stock + network.resupply * bought + network.order_cost * ordered
            cost += network.fixed_cost * is_open + (is_open != was_open) * np.where(is_open, network.opening_cost, network.closing_cost)
            cost += np.maximum(over * stage.values[:, 0], over * stage.values[:, -1]) + 0.1 * lack * stage.values[:, -1]
            shares[:, t], choices[:, :, t], was_open = served, (ordered, is_open, variance, stock), is_open

            low, high = stage.edges[sites, cell], stage.edges[sites, cell + 1]
            inside = np.abs(2 * stock - low - high) < 0.9 * (high - low)
            edge_hint[:, t] = np.where(inside, stock, (low + high) / 2)
            extra = ((taken[sites, b] - taken[sites, a]) * margin[:, t]).sum(axis=1)
            extra += (end[sites, b] - end[sites, a]) * (network.holding + stage.after[1][sites, cell])
            value_hint[:, t] = np.minimum(np.maximum(extra / step, stage.values[sites, a]), stage.values[sites, b])
        cost += (shares * network.haul).sum(axis=(1, 2))
        return Courses(bound, cost, shares, choices, edge_hint, value_hint)


def _under(stage: Stage, edges: Floats, shut: Floats) -> tuple[Floats, Floats]:
    """Intercept and slope of a line on each cell, under every move's cost and under `shut`."""
    lines, values = stage.lines, stage.values
    m, moves, A = lines.shape
    K = edges.shape[1]
    turns = (lines[..., 1:] - lines[..., :-1]) / np.maximum(values[:, 1:] - values[:, :-1], 1e-30)[:, None]
    # Equal values have no turning point of their own.
    turns[np.broadcast_to((values[:, 1:] - values[:, :-1] < 1e-9)[:, None], turns.shape)] = np.inf
    turns = np.minimum.accumulate(turns, axis=2)
    passed = np.stack([e.searchsorted(x) for e, x in zip(edges, turns)])
    rows = np.arange(m * moves).reshape(m, moves, 1)
    counts = np.bincount((passed + rows * (K + 1)).ravel(), minlength=m * moves * (K + 1))
    first = rows * A
    best = (first + (A - 1)) - np.cumsum(counts.reshape(m, moves, K + 1)[..., :K], axis=2)
    flat_lines = lines.ravel()
    flat_values = np.repeat(values, moves, axis=0).ravel()

    def height(a: Indices, stock: Floats) -> Floats:
        return flat_lines.take(a) - flat_values.take(a) * stock[:, None]

    at_edges = np.minimum(height(best, edges).min(axis=1), shut[:, None])
    width = edges[:, 1:] - edges[:, :-1]
    slope = (at_edges[:, 1:] - at_edges[:, :-1]) / np.maximum(width, 1e-30)
    slope = np.minimum(np.maximum(slope, -values[:, -1:]), -values[:, :1])
    steeper = np.minimum(np.maximum((values[:, None] <= -slope[..., None]).sum(axis=2), 1), A - 1)[:, None]
    left = height(np.minimum(best[..., :-1], first + (steeper - 1)), edges[:, :-1])
    right = height(np.maximum(best[..., 1:], first + steeper), edges[:, 1:])
    right -= (slope * width)[:, None]
    low = np.maximum(left, right).min(axis=1)
    low = np.minimum(low, shut[:, None] - np.maximum(slope * width, 0))
    return low - slope * edges[:, :-1], slope
