"""Local search with the sites fixed: move each group to where it costs least.

A *group* is a customer or, under single sourcing, all the customers of one unit.
"""

import numpy as np

from pgdae_pipeline.solver.compiled import Shelves, batches, in_parallel
from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import NOISE, Plan
from pgdae_pipeline.solver.plans.lots import (
    LEAST,
    OUTFLOW,
    VARIANCE,
    cost_all,
    with_best_lots,
    worksheet,
)
from pgdae_pipeline.solver.plans.group_moves import SHORT, STORED, Assignment, exchange, sweep
from pgdae_pipeline.solver.progress import Progress

MOST_SWEEPS = 20
# What breaking a limit costs at first, against the usual cost of sending that much bulk, and in
# the end. Each pass raises it where a limit is still broken, which also shifts a stuck search.
FIRST_PENALTY, LAST_PENALTY, RAISE = 0.1, 1000.0, 4.0
# It gives up once so many passes have not halved the excess.
PATIENCE = 4
# Shelves costed in one call, times periods: about a tenth of a second.
BATCH = 5e6


def reassigned(
    network: Network,
    is_open: Flags,
    progress: Progress,
    liked: Floats | None = None,
    kept: Floats | None = None,
    charges: Floats | None = None,
) -> Plan | None:
    """A good plan, starting from each group at the warehouse that `liked[i, t, j]` favours.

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
    trip = network.per_group(np.where(lanes, network.haul * part, np.where(part > 0, np.inf, 0)))
    liking = np.where(
        np.isfinite(trip),
        network.per_group((nothing if liked is None else liked) * (kept == 0)),
        -1,
    )
    source = np.where(liking >= liking.max(axis=0), trip, np.inf).argmin(axis=0)
    source = np.ascontiguousarray(np.where(network.per_group(part) > 0, source, -1))

    def all_shares() -> Floats:
        return kept + part * (np.arange(network.sites)[:, None, None] == source[:, network.group])

    shares = all_shares()
    needs = np.zeros((network.shape[0], 3, network.shape[1]))
    needs[:, OUTFLOW] = network.per_shelf(shares * network.demand)
    needs[:, VARIANCE] = network.per_shelf(shares * network.weight)
    limits = np.array([network.capacity, network.throughput])[..., None]
    limits = np.where(is_open & (network.limits_bind or network.items == 1), limits, np.inf)
    arrays = (*network.members, network.item, part, trip, is_open, limits, charges.copy())
    tallies = *np.zeros((2, *limits.shape)), source, needs, np.zeros(len(needs))
    state = Assignment._make(map(np.ascontiguousarray, (*arrays, *tallies)))
    per_item = (network.holding + network.resupply)[network.shelf].mean(axis=0) * network.demand
    usual = np.vdot(network.haul, shares) + per_item.sum() + network.order_cost.sum()
    usual = (usual + 1e-9) / (network.volume.sum() + 1e-9)

    state.penalties[:] = FIRST_PENALTY * usual
    excesses = []
    while True:
        _descend(network, state, LAST_PENALTY * usual, progress)
        excess = np.maximum(state.load - limits * (1 + NOISE), 0)
        if not excess.any():
            break
        excesses.append(excess.sum())
        if len(excesses) > PATIENCE and excesses[-1] > excesses[-1 - PATIENCE] / 2:
            return None
        state.penalties[excess > 0] *= RAISE
    plans = [with_best_lots(network, all_shares(), is_open, charges[STORED])]
    if charges.any():
        state.charges[:], state.penalties[:] = 0, LAST_PENALTY * usual
        _descend(network, state, LAST_PENALTY * usual, progress)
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

    # Whole units can block each other where parts would not. With many items this is too slow.
    exchanges = network.single_sourcing and network.items == 1

    def swept(start: int, stop: int) -> bool:
        scratch = worksheet(network), np.zeros(network.sites), np.zeros((2, periods))
        if sweep(shelves, state, start, stop, penalty, *scratch):
            return True
        return exchanges and exchange(shelves, state, start, stop, penalty, scratch[0], scratch[2])

    def settle(batch: tuple[int, int]) -> None:
        for k in range(*batch):
            for _ in range(MOST_SWEEPS):
                if not swept(network.first[k], network.first[k + 1]):
                    break

    if by_item.max() < BATCH:
        in_parallel(settle, batches(by_item, BATCH, progress.cores()), progress)
        return
    for _ in range(MOST_SWEEPS):
        moved = False
        for batch in batches(effort, BATCH):
            progress.check_time()
            moved |= swept(*batch)
        if not moved:
            return
