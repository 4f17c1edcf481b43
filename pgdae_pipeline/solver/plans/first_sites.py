"""A quick choice of sites, for a first plan of many items."""

from collections.abc import Iterator

import numpy as np

from pgdae_pipeline.solver.curves import Flags
from pgdae_pipeline.solver.network import Network

# Limits are seldom used to the full.
HEADROOM = 1.1


def likely_sites(network: Network) -> Iterator[Flags]:
    """Ways [i, t] to open the sites, the most promising first."""
    unlimited = (np.minimum(network.capacity, network.throughput) == np.inf)[:, None]
    if network.limits_bind and unlimited.any():  # the estimate knows nothing of limits
        yield next(_added_one_by_one(network, network.must_open | unlimited))
    yield from _added_one_by_one(network, network.may_open)
    overfull = network.per_site(network.bulk * network.initial_stock) > network.capacity
    if overfull.any():  # closing such a site is the sure way to be rid of its stock
        yield from _added_one_by_one(network, network.must_open | ~overfull[:, None])


def _added_one_by_one(network: Network, may_open: Flags) -> Iterator[Flags]:
    """First as many as pay for themselves, then as many as may be."""
    may_open, periods = may_open & network.may_open, network.shape[1]
    units = np.unique(network.unit, return_inverse=True)[1]
    costs = np.where(network.in_service, network.delivered, 0.0).sum(axis=1)
    by_unit = np.array([np.bincount(units, own) for own in costs], float)
    # Safety stock and orders grow about as the root of the number of sites that share the work.
    kept = network.per_site(network.holding * network.most_safety_stock + network.order_cost)
    nearest = network.route.min(axis=1)[network.site]
    sent_on = np.multiply(nearest, network.bulk, out=nearest.copy(), where=np.isfinite(nearest))
    dumped = network.per_site(np.minimum(network.write_off, sent_on) * network.initial_stock)
    rent = network.site_costs(may_open) - network.site_costs(np.zeros_like(may_open)) - dumped

    def estimate(chosen: Flags) -> tuple[float, float]:
        cheapest = by_unit[chosen].min(axis=0, initial=np.inf)
        pooled = periods * kept[chosen].max(initial=0) * np.sqrt(chosen.sum())
        reached = np.isfinite(cheapest)
        return float((~reached).sum()), cheapest[reached].sum() + rent[chosen].sum() + pooled

    chosen, offered = network.must_open.sum(axis=1) > 0, False
    while (rest := np.flatnonzero(may_open.any(axis=1) & ~chosen)).size:
        if chosen.sum() >= network.max_open:
            break
        more = min((chosen | (np.arange(network.sites) == i) for i in rest), key=estimate)
        enough = network.throughput[chosen].sum() >= HEADROOM * network.volume.sum(axis=1).max()
        if enough and not offered and estimate(chosen) <= estimate(more):
            offered = True
            yield may_open & chosen[:, None]
        chosen = more
    yield may_open & chosen[:, None]
