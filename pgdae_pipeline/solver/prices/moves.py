"""From the lines under one period's moves to lines under the cost to go of the period before.

A *move* ends the period in one cell of stock, with or without an order. Move 2l + 1 orders and
ends in cell l, and move 2l does not order. The cost to go is that of the cheapest move.
"""

import numpy as np

from pgdae_pipeline.solver.compiled import compiled
from pgdae_pipeline.solver.prices.mesh import EDGES, VALUES
from pgdae_pipeline.solver.prices.tables import Stages


@compiled
def cheapest_move(stages: Stages, row: int, t: int, stock: float) -> tuple[float, int, int]:
    """A bound on the cost to go from `stock`, with the move and the value that give it."""
    least, cheapest, its_value = np.inf, 0, 0
    for move in range(2 * stages.counts[t, EDGES] - 2):
        if _out_of_reach(stages, t, move, stock):
            continue
        # Every line is under the move's cost, so the highest is the best bound.
        cost, best = -np.inf, 0
        for a in range(stages.counts[t, VALUES]):
            line = _line(stages, row, t, move, a, stock)
            if line > cost:
                cost, best = line, a
        if cost < least:
            least, cheapest, its_value = cost, move, best
    return least, cheapest, its_value


@compiled
def carry_back(stages: Stages, row: int, t: int, into: int, rounding: float) -> None:
    """On each cell of period t - 1, put a line under all of the moves of period t."""
    edges, values, heights = stages.edges[t - 1], stages.values[t], stages.heights
    count, moves = stages.counts[t - 1, EDGES], 2 * stages.counts[t, EDGES] - 2
    top = stages.counts[t, VALUES] - 1
    for e in range(count):
        heights[moves, e] = np.inf
    for move in range(moves):
        a = top  # the more stock there is, the less it is worth; any other pick is only weaker
        for e in range(count):
            if _out_of_reach(stages, t, move, edges[min(e + 1, count - 1)]):
                continue
            cost = _line(stages, row, t, move, a, edges[e])
            while a > 0:
                next_cost = _line(stages, row, t, move, a - 1, edges[e])
                if next_cost < cost:
                    break
                a, cost = a - 1, next_cost
            heights[move, e], stages.best[move, e] = cost, a
            heights[moves, e] = min(heights[moves, e], cost)

    for e in range(count - 1):
        left, width = edges[e], edges[e + 1] - edges[e]
        # Any slope will do. The line is then lowered until every move lies on or above it.
        fall = (heights[moves, e] - heights[moves, e + 1]) / width if width > 0 else 0.0
        fall = min(max(fall, values[0]), values[top])
        above = 1
        while values[above] < fall:
            above += 1
        part = (fall - values[above - 1]) / (values[above] - values[above - 1])
        start = np.inf
        for move in range(moves):
            if _out_of_reach(stages, t, move, edges[e + 1]):
                continue
            if values[stages.best[move, e]] <= fall:
                # Its line at the left edge falls no faster than ours, so is closest there.
                level = heights[move, e]
            elif values[stages.best[move, e + 1]] >= fall:
                # Its line at the right edge falls at least as fast, so is closest there.
                level = heights[move, e + 1] + fall * width
            else:
                # A mixture of two of its lines is under it too, and this one is parallel to ours.
                level = (1 - part) * _line(stages, row, t, move, above - 1, left)
                level += part * _line(stages, row, t, move, above, left)
            start = min(start, level)
        stages.start[into, e] = start - rounding * abs(fall) * edges[e + 1]
        stages.slope[into, e] = -fall


@compiled
def _line(stages: Stages, row: int, t: int, move: int, a: int, stock: float) -> float:
    line = stages.lines[row, move >> 1, a] + stages.extra[t, move & 1, a]
    return line - stages.values[t, a] * stock


@compiled
def _out_of_reach(stages: Stages, t: int, move: int, stock: float) -> bool:
    """The region forbids the move, or stock would rise with no order. Cell 0 is always left."""
    if stages.extra[t, move & 1, 0] == np.inf:
        return True
    return move > 1 and not move & 1 and stages.edges[t, move >> 1] > stock
