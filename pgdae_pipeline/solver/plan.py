"""A feasible plan as arrays, worked out exactly from its shares, orders and sites."""

from dataclasses import dataclass

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.network import Network

# Solver noise. The root is so steep at 0 that such a share would need real safety stock.
NEGLIGIBLE_SHARE = 1e-10
# How far a solver's answer may miss a limit: a tenth of what the checker allows.
SLACK = 1e-6
# A need for less than this part of the flow is rounding, and is worth no order.
NOISE = 1e-9


@dataclass(frozen=True)
class Plan:
    """`shares` is [i, t, j] and `open` is [i, t]; the other arrays are [s, t]."""

    shares: Floats
    open: Flags
    ordered: Flags
    quantity: Floats
    stock: Floats
    variance: Floats
    costs: dict[str, float]
    shelf_costs: Floats  # [s]; all but the sites' fixed, opening and closing costs

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


def complete(network: Network, shares: Floats, may_order: Flags, is_open: Flags) -> Plan | None:
    """The plan that buys as late and as little as it can; None if these choices allow none."""
    if np.any(is_open.sum(axis=0) > network.max_open):
        return None
    shares = np.where((shares > NEGLIGIBLE_SHARE) & is_open[..., None], shares, 0.0)
    if network.single_sourcing:
        source = network.per_group(shares).argmax(axis=0)[:, network.group]
        shares = ((np.arange(len(shares))[:, None, None] == source) & (shares > 0)).astype(float)
    totals = shares.sum(axis=0)
    if np.any(totals[network.in_service] < 0.5):
        return None
    shares /= np.where(network.in_service, totals, 1.0)
    outflow = network.per_shelf(shares * network.demand)
    variance = network.per_shelf(shares * network.weight)
    here = is_open[network.site]
    safety = network.safety_stock(variance) * here
    most = np.where(may_order & here, network.max_order[:, None], 0.0)
    if (supply := _supply(network, outflow, safety, most, here)) is None:
        return None
    quantity, stock = supply
    for used, limit in ((stock, network.capacity), (outflow, network.throughput)):
        total = network.per_site(network.bulk[:, None] * used).max(axis=1)
        if np.any(total > limit + SLACK * np.maximum(limit, min(1, 1 / network.bulk_unit))):
            return None

    ordered = quantity > 0
    brought = np.column_stack([network.initial_stock, stock[:, :-1]])
    parts = {
        "holding": network.holding * (network.initial_stock + stock.sum(axis=1)),
        "ordering": network.order_cost * ordered.sum(axis=1),
        "resupply": network.resupply * quantity.sum(axis=1),
        "transport": network.per_shelf(network.haul * shares).sum(axis=1),
        "site": network.write_off * (brought * ~here).sum(axis=1),
    }
    costs = {name: float(part.sum()) for name, part in parts.items()}
    costs["site"] += float(network.site_costs(is_open).sum())
    shelf_costs = np.sum(list(parts.values()), axis=0)
    return Plan(shares, is_open, ordered, quantity, stock, variance, costs, shelf_costs)


def _supply(
    network: Network, outflow: Floats, safety: Floats, most: Floats, here: Flags
) -> tuple[Floats, Floats] | None:
    """The quantities and stocks, if orders of at most `most` can keep up."""
    target = safety.copy()
    for t in range(network.shape[1] - 1, 0, -1):
        carried = np.where(here[:, t - 1], target[:, t] + outflow[:, t] - most[:, t], 0.0)
        target[:, t - 1] = np.maximum(target[:, t - 1], carried)

    quantity, stock = np.zeros_like(target), np.zeros_like(target)
    # One of the user's units is a lot of an item that is counted in hundredths.
    one = np.minimum(1.0, 1 / network.quantity_unit)
    before = network.initial_stock
    for t in range(network.shape[1]):
        left = before * here[:, t] - outflow[:, t]
        wanted = target[:, t] - left
        noise = NOISE * (outflow[:, t] + target[:, t])
        quantity[:, t] = np.where(wanted > noise, np.minimum(wanted, most[:, t]), 0.0)
        left += quantity[:, t]
        before = stock[:, t] = np.clip(left, safety[:, t], network.own_room)
        if np.any(np.abs(before - left) > SLACK * np.maximum(one, outflow[:, t])):
            return None
    if np.any(stock < safety - SLACK * np.maximum(one[:, None], safety)):
        return None
    return quantity, stock
