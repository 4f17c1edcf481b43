"""When to order, once it is known what each shelf sends and must keep: exact lot sizing.

Stock never gets cheaper by waiting, so some best plan runs it down to its least between *runs*
of orders. A run's first order is the odd one; the others are full, and as late as they can be.
"""

import numpy as np

from pgdae_pipeline.solver.compiled import Shelves, compiled, compiled_loop, height
from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import NOISE, Plan, complete

# The rows of a shelf's worksheet. BOUGHT, COST and RUN are shifted by one period.
OUTFLOW, VARIANCE, LEAST, BOUGHT, COST, RUN = range(6)


def worksheet(network: Network) -> Floats:
    return np.zeros((6, network.shape[1] + 1))


def with_best_lots(
    network: Network, shares: Floats, is_open: Flags, storage: Floats | None = None
) -> Plan | None:
    """The best plan with these shares, unless items compete for storage.

    They then take what room is left in turn: first at the charge `storage[i, t]`, then for free.
    """
    here = is_open[network.site]
    if (plan := complete(network, shares, here, is_open)) is None:
        return None
    outflow, stock = network.per_shelf(plan.shares * network.demand), plan.stock.copy()
    spare = network.capacity[:, None] - network.per_site(network.bulk[:, None] * stock)
    ordered, free = plan.ordered.copy(), np.zeros(is_open.shape)
    for charge in (storage, free) if storage is not None and storage.any() else (free,):
        sites = np.ascontiguousarray(is_open), np.ascontiguousarray(charge), spare
        _order_in_turn(
            Shelves.of(network), outflow, plan.variance, *sites, worksheet(network), stock, ordered
        )
    lots = complete(network, plan.shares, ordered, is_open)
    return lots if lots is not None and lots.cost < plan.cost else plan


def least_shelf_costs(network: Network, shares: Floats, is_open: Flags) -> Floats:
    """[s]: no plan with these shares costs a shelf less, even with the warehouse to itself."""
    needs = np.zeros((network.shape[0], 3, network.shape[1]))
    needs[:, OUTFLOW] = network.per_shelf(shares * network.demand)
    needs[:, VARIANCE] = network.per_shelf(shares * network.weight)
    free, costs = np.zeros(is_open.shape), np.zeros(len(needs))
    sites = np.ascontiguousarray(is_open), free, free + network.capacity[:, None]
    cost_all(Shelves.of(network), needs, *sites, np.inf, worksheet(network), costs)
    costs += network.per_shelf(shares * network.haul).sum(axis=1)
    return (costs + network.holding * network.initial_stock) * (1 - NOISE / 10)


@compiled_loop
def cost_all(
    shelves: Shelves,
    needs: Floats,
    is_open: Flags,
    storage: Floats,
    spare: Floats,
    penalty: float,
    sheet: Floats,
    costs: Floats,
) -> None:
    """Fill in each shelf's cost, and LEAST in `needs[s, OUTFLOW | VARIANCE | LEAST, t]`."""
    sites, periods = is_open.shape
    for s in range(len(costs)):
        i = s % sites
        for t in range(periods):
            sheet[OUTFLOW, t], sheet[VARIANCE, t] = needs[s, OUTFLOW, t], needs[s, VARIANCE, t]
        costs[s] = shelf_cost(shelves, s, sheet, is_open[i], storage[i], spare[i], penalty)
        for t in range(periods):
            needs[s, LEAST, t] = sheet[LEAST, t]


@compiled
def shelf_cost(
    shelves: Shelves,
    s: int,
    sheet: Floats,
    is_open: Flags,
    storage: Floats,
    spare: Floats,
    penalty: float,
) -> float:
    """The least cost of buying and keeping what the sheet's OUTFLOW and VARIANCE ask for.

    `penalty` is paid for each unit of bulk above `spare` that could be avoided, and for each
    that is bought above the order limit.
    """
    bulk, order_cost, most = shelves.bulk[s], shelves.order_cost[s], shelves.max_order[s]
    cost, stock, first = 0.0, shelves.initial_stock[s], 0
    sheet[BOUGHT, 0] = sheet[COST, 0] = 0.0
    for last in range(len(is_open)):
        sheet[BOUGHT, last + 1], sheet[COST, last + 1] = sheet[BOUGHT, last], sheet[COST, last]
        sheet[RUN, last + 1] = last
        if not is_open[last]:
            cost += shelves.write_off[s] * stock
            sheet[LEAST, last], stock, first = 0.0, 0.0, last + 1
            continue
        safety = shelves.spread[s] * height(shelves.knots, sheet[VARIANCE, last])
        wanted = safety + sheet[OUTFLOW, last] - stock
        wanted = wanted if wanted > NOISE * (sheet[OUTFLOW, last] + safety) else 0.0
        sheet[LEAST, last] = stock = max(stock - sheet[OUTFLOW, last], safety)
        cost += (shelves.holding[s] + storage[last] * bulk) * stock + shelves.resupply[s] * wanted
        if not wanted:
            continue
        sheet[BOUGHT, last + 1] += wanted

        # Try each start for the run that ends here. `ahead` is the stock above the least.
        best, spent, ahead = np.inf, 0.0, 0.0
        for t in range(last, first - 1, -1):
            lot = ahead + sheet[BOUGHT, t + 1] - sheet[BOUGHT, t]
            over = lot - most if lot > most * (1 + NOISE) else 0.0
            if not over or t == first:
                total = sheet[COST, t] + spent + order_cost
                total += penalty * (1 + bulk) * over if over else 0.0
                if total < best:
                    best, sheet[RUN, last + 1] = total, t
            if t == first:
                break
            ahead = over if over else lot
            held = (shelves.holding[s] + storage[t - 1] * bulk) * ahead
            if not over and held > order_cost:
                break  # an order in t would be cheaper than carrying its lot from earlier
            spent += held + (order_cost if over else 0.0)
            least = bulk * sheet[LEAST, t - 1]
            crowded = least + bulk * ahead - max(spare[t - 1] * (1 + NOISE), least)
            if crowded > 0:
                spent += penalty * crowded
        sheet[COST, last + 1] = best
    return cost + sheet[COST, len(is_open)]


@compiled_loop
def _order_in_turn(
    shelves: Shelves,
    outflow: Floats,
    variance: Floats,
    is_open: Flags,
    storage: Floats,
    spare: Floats,
    sheet: Floats,
    stock: Floats,
    ordered: Flags,
) -> None:
    sites, periods = is_open.shape
    for s in range(len(outflow)):
        i, bulk, most = s % sites, shelves.bulk[s], shelves.max_order[s]
        for t in range(periods):
            sheet[OUTFLOW, t], sheet[VARIANCE, t] = outflow[s, t], variance[s, t]
            spare[i, t] += bulk * stock[s, t]
        if shelf_cost(shelves, s, sheet, is_open[i], storage[i], spare[i], np.inf) < np.inf:
            start, ahead = periods, 0.0
            for t in range(periods - 1, -1, -1):
                if t < start:
                    start, ahead = int(sheet[RUN, t + 1]), 0.0
                stock[s, t] = sheet[LEAST, t] + ahead
                lot = ahead + sheet[BOUGHT, t + 1] - sheet[BOUGHT, t]
                ordered[s, t] = lot > (0.0 if t == start else most * (1 + NOISE))
                ahead = lot - most if ordered[s, t] else lot
        for t in range(periods):
            spare[i, t] -= bulk * stock[s, t]
