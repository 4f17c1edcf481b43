"""A quick guess at which units will share a site, for sizing stock before there is a plan."""

import numpy as np

from pgdae_pipeline.service.arrays import Floats, Integers
from pgdae_pipeline.service.case import Case

# The cost of a missing lane, as a multiple of the dearest one.
NO_LANE = 1e9


def likely_sites(case: Case, factors: Floats) -> Integers:
    """[use]: its site, given safety factors by item and site.

    Sites are ranked by what each saves in transport. Each item then takes as many from the top
    as pay for their safety stock and orders, and the network as many as pay for being open.
    """
    instance, periods = case.instance, case.clock.periods
    lanes = np.array(
        [
            [
                instance.transport_cost.get(site.id, {}).get(unit.id, np.nan)
                for unit in instance.units
            ]
            for site in instance.warehouses
        ]
    )
    lanes[[site.status == "never" for site in instance.warehouses]] = np.nan
    lanes = np.nan_to_num(lanes, nan=NO_LANE * (1 + np.nan_to_num(lanes).max()))
    fixed = np.array(
        [
            site.fixed_cost * periods + site.opening_cost * (not instance.starts_open(site))
            if site.status == "decide"
            else 0.0
            for site in instance.warehouses
        ]
    )
    items, demand = len(factors), case.demand.sum(axis=1)
    sent = demand * np.array([item.size for item in instance.every_item])[case.item_of]
    sent_to = np.bincount(case.unit_of, sent + 1e-9 * case.in_service.any(axis=1), lanes.shape[1])
    holding, ordering = case.at_sites("holding_cost"), case.at_sites("order_cost")

    ranked: list[int] = []
    nearest, costs = [], []
    for _ in range(max(1, min(case.sites, instance.max_open or case.sites))):
        cheapest = lanes[ranked].min(axis=0, initial=np.inf)
        gain = np.minimum(lanes, cheapest) @ sent_to + fixed
        gain[ranked] = np.inf
        ranked.append(int(gain.argmin()))
        site = np.array(ranked)[lanes[ranked].argmin(axis=0)][case.unit_of]
        pair = case.item_of * case.sites + site
        variance, volume = (
            np.bincount(pair, values, factors.size).reshape(factors.shape)
            for values in (case.variance * case.in_service.mean(axis=1), demand)
        )
        safety = holding * periods * factors * np.sqrt(case.lead_time * variance)
        cycle = np.sqrt(2 * ordering * holding * volume * periods).clip(
            ordering, ordering * periods
        )
        transport = np.bincount(case.item_of, lanes[site, case.unit_of] * sent, items)
        nearest.append(site)
        costs.append(transport + (safety + cycle * (volume > 0)).sum(axis=1))

    by_item = np.array(costs)
    if instance.single_sourcing:
        by_item = np.repeat(by_item.mean(axis=1, keepdims=True), items, axis=1)
    total = np.minimum.accumulate(by_item).sum(axis=1) + fixed[ranked].cumsum()
    taken = by_item[: int(total.argmin()) + 1].argmin(axis=0)
    return np.array(nearest)[taken[case.item_of], np.arange(len(case.item_of))]
