"""A quick guess at which units will share a site, for sizing stock before there is a plan."""

import numpy as np

from pgdae_pipeline.service.arrays import Floats, Integers
from pgdae_pipeline.service.case import Uses

# The cost of a missing lane, as a multiple of the dearest one.
NO_LANE = 1e9


def likely_sites(uses: Uses, factors: Floats) -> Integers:
    """[use]: its site, given safety factors by item and site.

    Sites are ranked by what each saves in transport. Each item then takes as many from the top
    as pay for their safety stock and orders, and the network as many as pay for being open.
    """
    instance, periods = uses.instance, len(uses.instance.periods)
    lanes = _lanes(uses)
    fixed = np.array(
        [
            site.fixed_cost * periods + site.opening_cost * (not instance.starts_open(site))
            if site.status == "decide"
            else 0.0
            for site in instance.warehouses
        ]
    )
    items, demand = len(factors), uses.demand.sum(axis=1)
    sent = demand * np.array([item.size for item in instance.every_item])[uses.item_of]
    sent_to = np.bincount(uses.unit_of, sent + 1e-9 * uses.in_service.any(axis=1), lanes.shape[1])
    holding, ordering = uses.at_sites("holding_cost"), uses.at_sites("order_cost")

    ranked: list[int] = []
    nearest, costs = [], []
    for _ in range(max(1, min(uses.sites, instance.max_open or uses.sites))):
        cheapest = lanes[ranked].min(axis=0, initial=np.inf)
        gain = np.minimum(lanes, cheapest) @ sent_to + fixed
        gain[ranked] = np.inf
        ranked.append(int(gain.argmin()))
        site = np.array(ranked)[lanes[ranked].argmin(axis=0)][uses.unit_of]
        pair = uses.item_of * uses.sites + site
        variance, volume = (
            np.bincount(pair, values, factors.size).reshape(factors.shape)
            for values in (uses.variance * uses.in_service.mean(axis=1), demand)
        )
        safety = holding * periods * factors * np.sqrt(uses.lead_time * variance)
        cycle = np.sqrt(2 * ordering * holding * volume * periods).clip(
            ordering, ordering * periods
        )
        transport = np.bincount(uses.item_of, lanes[site, uses.unit_of] * sent, items)
        nearest.append(site)
        costs.append(transport + (safety + cycle * (volume > 0)).sum(axis=1))

    by_item = np.array(costs)
    if instance.single_sourcing:
        by_item = np.repeat(by_item.mean(axis=1, keepdims=True), items, axis=1)
    total = np.minimum.accumulate(by_item).sum(axis=1) + fixed[ranked].cumsum()
    taken = by_item[: int(total.argmin()) + 1].argmin(axis=0)
    return np.array(nearest)[taken[uses.item_of], np.arange(len(uses.item_of))]


def from_opening_stock(uses: Uses, sites: Integers) -> Integers:
    """[use, period]: `sites`, but for a first period in which each item's stocks are drawn on."""
    by_period = np.repeat(sites[:, None], uses.in_service.shape[1], axis=1)
    if not uses.instance.single_sourcing and all(uses.instance.begins_stage):
        lanes, has_stock = _lanes(uses), uses.at_sites("initial_stock") > 0
        costs = np.where(has_stock[uses.item_of], lanes.T[uses.unit_of], np.inf)
        by_period[:, 0] = np.where(costs.min(axis=1) < NO_LANE, costs.argmin(axis=1), sites)
    return by_period


def _lanes(uses: Uses) -> Floats:
    """[site, unit]: the cost of transport."""
    instance = uses.instance
    lanes = np.full((uses.sites, len(instance.units)), np.nan)
    for row, site in zip(lanes, instance.warehouses, strict=True):
        if site.status != "never":
            own = instance.transport_cost.get(site.id, {})
            row[:] = [own.get(unit.id, np.nan) for unit in instance.units]
    return np.nan_to_num(lanes, nan=NO_LANE * (1 + np.nan_to_num(lanes).max()))
