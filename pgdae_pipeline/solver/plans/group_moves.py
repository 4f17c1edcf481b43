"""The moves of the local search: a group goes to another warehouse, alone or in place of one."""

from typing import NamedTuple

import numpy as np

from pgdae_pipeline.solver.compiled import Shelves, compiled, compiled_loop
from pgdae_pipeline.solver.curves import Flags, Floats, Indices
from pgdae_pipeline.solver.plans.lots import (
    LEAST,
    OUTFLOW,
    VARIANCE,
    shelf_cost,
)

STORED, SHIPPED = range(2)
# Stretches of up to this many periods are all tried; longer ones only from or to the horizon's end.
SHORT = 3


class Assignment(NamedTuple):
    """Who serves each group, and what follows for each shelf and site."""

    members: Indices  # the customers, group by group
    first: Indices  # [g + 1]; where each group's are
    item: Indices  # [j]
    part: Floats  # [t, j]; the share of each customer that is free to move
    trip: Floats  # [i, t, g]; the transport cost, infinite where the warehouse cannot serve
    is_open: Flags
    limits: Floats  # [STORED | SHIPPED, i, t]
    charges: Floats  # the same
    penalties: Floats  # the same; for each unit above a limit
    load: Floats  # the same; storage counts the least stock that will do
    source: Indices  # [t, g]; -1 when out of service
    needs: Floats  # [s, OUTFLOW | VARIANCE | LEAST, t]
    cost: Floats  # [s]


@compiled_loop
def sweep(
    shelves: Shelves,
    state: Assignment,
    start: int,
    stop: int,
    penalty: float,
    sheet: Floats,
    leaving: Floats,
    extra: Floats,
) -> bool:
    """Make each group's best move for each stretch, and say whether there was any."""
    (sites, periods), source, moved = state.is_open.shape, state.source, False
    for g in range(start, stop):
        for a in range(periods):
            for b in range(a, periods):
                if (b - a >= SHORT and a and b < periods - 1) or min(
                    source[a, g], source[b, g]
                ) < 0:
                    continue
                all_leaving, size = 0.0, 0.0
                for i in range(sites):
                    leaving[i] = _change(shelves, state, g, a, b, i, -1, penalty, sheet, extra, 0)
                    all_leaving, size = all_leaving + leaving[i], size + abs(leaving[i])
                best, target = -1e-7 * size - 1e-9, -1
                for i in range(sites):
                    change = _change(shelves, state, g, a, b, i, 1, penalty, sheet, extra, 0)
                    change += all_leaving - leaving[i]
                    if change < best:
                        best, target = change, i
                if target < 0:
                    continue
                for i in range(sites):
                    sign = 1 if i == target else -1
                    _change(shelves, state, g, a, b, i, sign, penalty, sheet, extra, 1)
                for t in range(a, b + 1):
                    source[t, g] = target if source[t, g] >= 0 else -1
                moved = True
    return moved


@compiled_loop
def exchange(
    shelves: Shelves,
    state: Assignment,
    start: int,
    stop: int,
    penalty: float,
    sheet: Floats,
    extra: Floats,
) -> bool:
    """In each period, let each group push another out of a full warehouse, wherever that pays."""
    (sites, periods), source, moved = state.is_open.shape, state.source, False
    for g in range(start, stop):
        for t in range(periods):
            if source[t, g] < 0:
                continue
            home = source[t, g]
            leaving = _change(shelves, state, g, t, t, home, -1, penalty, sheet, extra, 0)
            for i in range(sites):
                if i == home or state.trip[i, t, g] + leaving >= 0:
                    continue
                first = _move(shelves, state, g, t, i, penalty, sheet, extra)
                best, pushed, target = -1e-7 * (abs(first) + abs(leaving)) - 1e-9, -1, -1
                for h in range(source.shape[1]):
                    if h == g or source[t, h] != i:
                        continue
                    both = first + _change(shelves, state, h, t, t, i, -1, penalty, sheet, extra, 0)
                    for k in range(sites):
                        # Taking a group on seldom costs less than its transport.
                        if k != i and both + state.trip[k, t, h] < best:
                            change = _change(
                                shelves, state, h, t, t, k, 1, penalty, sheet, extra, 0
                            )
                            if both + change < best:
                                best, pushed, target = both + change, h, k
                if pushed >= 0:
                    _move(shelves, state, pushed, t, target, penalty, sheet, extra)
                    moved = True
                    break
                _move(shelves, state, g, t, home, penalty, sheet, extra)
    return moved


@compiled
def _move(
    shelves: Shelves,
    state: Assignment,
    g: int,
    t: int,
    i: int,
    penalty: float,
    sheet: Floats,
    extra: Floats,
) -> float:
    change = _change(shelves, state, g, t, t, state.source[t, g], -1, penalty, sheet, extra, 1)
    change += _change(shelves, state, g, t, t, i, 1, penalty, sheet, extra, 1)
    state.source[t, g] = i
    return change


@compiled
def _change(
    shelves: Shelves,
    state: Assignment,
    g: int,
    a: int,
    b: int,
    i: int,
    sign: int,
    penalty: float,
    sheet: Floats,
    extra: Floats,
    commit: int,
) -> float:
    """What it costs warehouse i to take group g on from period a to b, or with `sign` -1 off."""
    sites, periods = state.is_open.shape
    change, touched = 0.0, False
    for t in range(a, b + 1):
        if state.source[t, g] >= 0 and (state.source[t, g] == i) == (sign < 0):
            change, touched = change + sign * state.trip[i, t, g], True
    if not touched or change == np.inf:
        return change
    for t in range(periods):
        extra[STORED, t] = extra[SHIPPED, t] = 0.0
    for j in state.members[state.first[g] : state.first[g + 1]]:
        s = state.item[j] * sites + i
        needs, bulk = state.needs[s], shelves.bulk[s]
        for t in range(periods):
            outflow, variance = needs[OUTFLOW, t], needs[VARIANCE, t]
            if a <= t <= b and (state.source[t, g] == i) == (sign < 0):
                outflow = _sum(outflow, sign * state.part[t, j] * shelves.demand[t, j])
                variance = _sum(variance, sign * state.part[t, j] * shelves.weight[j])
            sheet[OUTFLOW, t], sheet[VARIANCE, t] = outflow, variance
        site = state.is_open[i], state.charges[STORED, i], state.limits[STORED, i]
        cost = shelf_cost(shelves, s, sheet, site[0], site[1], site[2], penalty)
        change += cost - state.cost[s]
        for t in range(periods):
            extra[STORED, t] += bulk * (sheet[LEAST, t] - needs[LEAST, t])
            extra[SHIPPED, t] += bulk * (sheet[OUTFLOW, t] - needs[OUTFLOW, t])
        if commit:
            state.cost[s] = cost
            for t in range(periods):
                for row in range(3):
                    needs[row, t] = sheet[row, t]
    for t in range(periods):
        change += state.charges[SHIPPED, i, t] * extra[SHIPPED, t]
        for kind in range(2):
            over = state.load[kind, i, t] - state.limits[kind, i, t]
            if over > -np.inf:
                change += state.penalties[kind, i, t] * (
                    max(over + extra[kind, t], 0.0) - max(over, 0.0)
                )
                state.load[kind, i, t] += commit * extra[kind, t]
    return change


@compiled
def _sum(total: float, change: float) -> float:
    """What rounding leaves of an emptied shelf would pass for a need."""
    return total + change if total + change > 1e-9 * total else 0.0
