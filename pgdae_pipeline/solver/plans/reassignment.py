"""Local search with the sites fixed: move a party to another warehouse for a stretch of periods.

A *party* is a customer or, under single sourcing, all the customers of one unit.
"""

from typing import NamedTuple

import numpy as np

from pgdae_pipeline.solver.compiled import Shelves, batches, compiled, compiled_loop, in_parallel
from pgdae_pipeline.solver.curves import Flags, Floats, Indices
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import Plan
from pgdae_pipeline.solver.plans.lots import (
    LEAST,
    OUTFLOW,
    VARIANCE,
    cost_all,
    shelf_cost,
    with_best_lots,
    worksheet,
)
from pgdae_pipeline.solver.progress import Progress

STORED, SHIPPED = range(2)
MOST_SWEEPS = 20
# What breaking a limit costs in each pass, against the usual cost of sending that much bulk.
PENALTIES = (0.05, 0.3, 3.0, 1000.0)
# Stretches of up to this many periods are all tried; longer ones only from or to the horizon's end.
SHORT = 3
# Shelves costed in one call, times periods: about a tenth of a second.
BATCH = 5e6


class Assignment(NamedTuple):
    """Who serves each party, and what follows for each shelf and site."""

    members: Indices  # the customers, party by party
    first: Indices  # [g + 1]; where each party's are
    item: Indices  # [j]
    part: Floats  # [t, j]; the share of each customer that is free to move
    trip: Floats  # [i, t, g]; the transport cost, infinite where the warehouse cannot serve
    is_open: Flags
    limits: Floats  # [STORED | SHIPPED, i, t]
    charges: Floats  # the same
    load: Floats  # the same; storage counts the least stock that will do
    source: Indices  # [t, g]; -1 when out of service
    needs: Floats  # [s, OUTFLOW | VARIANCE | LEAST, t]
    cost: Floats  # [s]


def reassigned(
    network: Network,
    is_open: Flags,
    progress: Progress,
    liked: Floats | None = None,
    kept: Floats | None = None,
    charges: Floats | None = None,
) -> Plan | None:
    """A good plan, starting from each party at the warehouse that `liked[i, t, j]` favours.

    The shares `kept[i, t, j]` stay as they are. `charges[STORED | SHIPPED, i, t]` keep the items
    from using up a shared limit for little gain.
    """
    nothing, lanes = np.zeros(network.lanes.shape), network.lanes & is_open[..., None]
    if np.any(network.in_service & ~lanes.any(axis=0)):
        return None
    kept = nothing if kept is None else kept * lanes
    charges = np.zeros((2, *is_open.shape)) if charges is None else charges
    part = network.in_service - kept.sum(axis=0)
    part = np.where(part > 1e-8, part, 0.0)
    trip = network.per_party(np.where(lanes, network.haul * part, np.where(part > 0, np.inf, 0)))
    liking = np.where(
        np.isfinite(trip),
        network.per_party((nothing if liked is None else liked) * (kept == 0)),
        -1,
    )
    source = np.where(liking >= liking.max(axis=0), trip, np.inf).argmin(axis=0)
    source = np.ascontiguousarray(np.where(network.per_party(part) > 0, source, -1))

    def all_shares() -> Floats:
        return kept + part * (np.arange(network.sites)[:, None, None] == source[:, network.party])

    shares = all_shares()
    needs = np.zeros((network.shape[0], 3, network.shape[1]))
    needs[:, OUTFLOW] = network.per_shelf(shares * network.demand)
    needs[:, VARIANCE] = network.per_shelf(shares * network.weight)
    limits = np.array([network.capacity, network.throughput])[..., None] + np.zeros(is_open.shape)
    arrays = (*network.members, network.item, part, trip, is_open, limits, charges.copy())
    tallies = np.zeros(limits.shape), source, needs, np.zeros(len(needs))
    state = Assignment._make(map(np.ascontiguousarray, (*arrays, *tallies)))
    per_item = (network.holding + network.resupply)[network.shelf].mean(axis=0) * network.demand
    usual = np.vdot(network.haul, shares) + per_item.sum() + network.order_cost.sum()
    usual = (usual + 1e-9) / (network.volume.sum() + 1e-9)

    limited = np.isfinite(limits).any() or np.isfinite(network.max_order).any()
    for penalty in PENALTIES if limited else PENALTIES[-1:]:
        _descend(network, state, penalty * usual, progress)
    plans = [with_best_lots(network, all_shares(), is_open, charges[STORED])]
    if charges.any():
        state.charges[:] = 0
        _descend(network, state, PENALTIES[-1] * usual, progress)
        plans.append(with_best_lots(network, all_shares(), is_open, charges[STORED]))
    return min(filter(None, plans), key=lambda plan: plan.cost, default=None)


def _descend(network: Network, state: Assignment, penalty: float, progress: Progress) -> None:
    shelves, periods = Shelves.of(network), network.shape[1]
    sites = state.is_open, state.charges[STORED], state.limits[STORED]
    cost_all(shelves, state.needs, *sites, penalty, worksheet(network), state.cost)
    load = network.per_site(network.bulk[:, None, None] * state.needs[:, [LEAST, OUTFLOW]])
    state.load[:] = load.swapaxes(0, 1)
    effort = np.diff(state.first) * (SHORT + 2.0) * periods * float(state.is_open.sum())
    # Items that share nothing are settled one by one, and on any core.
    apart = len(effort) == len(network.unit) and not np.isfinite(state.limits).any()
    by_item = network.per_item(effort) if apart else np.array([np.inf])

    def sweep(start: int, stop: int) -> bool:
        scratch = worksheet(network), np.zeros(network.sites), np.zeros((2, periods))
        return _sweep(shelves, state, start, stop, penalty, *scratch)

    def settle(batch: tuple[int, int]) -> None:
        for k in range(*batch):
            for _ in range(MOST_SWEEPS):
                if not sweep(network.first[k], network.first[k + 1]):
                    break

    if by_item.max() < BATCH:
        in_parallel(settle, batches(by_item, BATCH), progress)
        return
    for _ in range(MOST_SWEEPS):
        moved = False
        for batch in batches(effort, BATCH):
            progress.check_time()
            moved |= sweep(*batch)
        if not moved:
            return


@compiled_loop
def _sweep(
    shelves: Shelves,
    state: Assignment,
    start: int,
    stop: int,
    penalty: float,
    sheet: Floats,
    leaving: Floats,
    extra: Floats,
) -> bool:
    """Make each party's best move for each stretch, and say whether there was any."""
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
    """What it costs warehouse i to take party g on from period a to b, or with `sign` -1 off."""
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
                change += penalty * (max(over + extra[kind, t], 0.0) - max(over, 0.0))
                state.load[kind, i, t] += commit * extra[kind, t]
    return change


@compiled
def _sum(total: float, change: float) -> float:
    """What rounding leaves of an emptied shelf would pass for a need."""
    return total + change if total + change > 1e-9 * total else 0.0
