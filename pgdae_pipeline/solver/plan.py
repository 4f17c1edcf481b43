"""A feasible plan as arrays, worked out exactly from its shares, orders and sites."""

from dataclasses import dataclass

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.network import Network

# Solver noise. The root is so steep at 0 that such a share would need real safety stock.
NEGLIGIBLE_SHARE = 1e-10
# How far a solver's answer may miss a limit: a tenth of what the checker allows.
SLACK = 1e-6


@dataclass(frozen=True)
class Plan:
    """`shares` is [i, t, j]; the other arrays are [i, t]."""

    shares: Floats
    open: Flags
    ordered: Flags
    quantity: Floats
    stock: Floats
    variance: Floats
    costs: dict[str, float]

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


def complete(network: Network, shares: Floats, may_order: Flags, is_open: Flags) -> Plan | None:
    """The plan that buys as late and as little as it can; None if these choices allow none."""
    shares = np.where((shares > NEGLIGIBLE_SHARE) & is_open[..., None], shares, 0.0)
    if network.single_sourcing:
        best = np.arange(len(shares))[:, None, None] == shares.argmax(axis=0)
        shares = (best & (shares > 0)).astype(float)
    totals = shares.sum(axis=0)
    if np.any(totals[network.in_service] < 0.5):
        return None
    shares /= np.where(network.in_service, totals, 1.0)
    outflow = (shares * network.demand).sum(axis=2)
    variance = shares @ network.weight
    safety = network.safety_stock(variance) * is_open
    most = np.where(may_order & is_open, network.max_order[:, None], 0.0)

    target = safety.copy()
    for t in range(network.shape[1] - 1, 0, -1):
        carried = np.where(is_open[:, t - 1], target[:, t] + outflow[:, t] - most[:, t], 0.0)
        target[:, t - 1] = np.maximum(target[:, t - 1], carried)

    quantity, stock = np.zeros_like(target), np.zeros_like(target)
    one = 1 / network.quantity_unit
    before = network.initial_stock
    for t in range(network.shape[1]):
        left = before * is_open[:, t] - outflow[:, t]
        wanted = target[:, t] - left
        noise = 1e-3 * SLACK * outflow[:, t]
        quantity[:, t] = np.where(wanted > noise, np.minimum(wanted, most[:, t]), 0.0)
        left += quantity[:, t]
        before = stock[:, t] = np.clip(left, safety[:, t], network.capacity)
        slack = SLACK * np.maximum(one, outflow[:, t])
        if np.any(np.abs(before - left) > slack):
            return None
    if np.any(stock < safety - SLACK * np.maximum(one, safety)):
        return None

    ordered = quantity > 0
    was_open = np.column_stack([network.starts_open, is_open[:, :-1]])
    costs = {
        "holding": network.holding @ (network.initial_stock + stock.sum(axis=1)),
        "ordering": network.order_cost @ ordered.sum(axis=1),
        "resupply": network.resupply @ quantity.sum(axis=1),
        "transport": np.vdot(network.haul, shares),
        "site": network.fixed_cost @ is_open.sum(axis=1)
        + network.opening_cost @ (is_open & ~was_open).sum(axis=1)
        + network.closing_cost @ (~is_open & was_open).sum(axis=1),
    }
    costs = {name: float(cost) for name, cost in costs.items()}
    return Plan(shares, is_open, ordered, quantity, stock, variance, costs)
