"""Safety factors with which z σ √L comes to the stock that the policy will really hold."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pgdae_pipeline.service.arrays import Floats, Integers, ratio
from pgdae_pipeline.service.case import Case
from pgdae_pipeline.service.demand.calibration import Calibration, calibrate
from pgdae_pipeline.service.levels.catchments import from_opening_stock, likely_sites
from pgdae_pipeline.service.levels.expected import Basis, expected_demand
from pgdae_pipeline.service.policy import Policies
from pgdae_pipeline.service.supply import Supply, economic_lots


@dataclass(frozen=True)
class Sizing:
    calibration: Calibration
    factors: Floats  # [item, site]; 0 where the formula has no lead time or deviation to scale
    basis: Integers  # [item]: the best that any of its streams rests on, a Basis


def size_stock(case: Case) -> Sizing:
    """Calibrates on the pools of a likely network, and sizes each item's stock in them."""
    uses = case.uses
    # The wait for a review is part of what stock must cover, and so of what pooling saves.
    longer = np.sqrt(ratio(uses.lead_time + case.clock.review_days, uses.lead_time))
    sites = likely_sites(uses, uses.at_sites("safety_factor") * longer)
    supply = Supply.serving(uses, sites[:, None])
    if not len(supply.item):
        return Sizing(
            Calibration.none(), np.zeros(longer.shape), np.full(len(longer), Basis.NO_USE)
        )
    calibration = calibration_of(case, supply)
    # The fitted stock is dearer than the first guess took it to be. One site shows by how much.
    rough = _sized(case, sites, calibration, np.array([np.bincount(sites).argmax()]))
    usable = np.flatnonzero([site.status != "never" for site in uses.instance.warehouses])
    return _sized(case, likely_sites(uses, rough.factors), calibration, usable)


def calibration_of(case: Case, supply: Supply) -> Calibration:
    """On pools of every unit that a stream serves in any period."""
    cell, use = supply.shares.tocoo().coords
    evidence, shape = case.evidence, (len(supply.item), supply.shares.shape[1])
    pools = sparse.csr_array((np.ones(len(use)), (cell // case.clock.periods, use)), shape).sign()
    leads, traits = case.lead_times(supply.item, supply.site), evidence.traits[supply.item]
    return calibrate(evidence.capped.pooled(pools), evidence.patterns, leads, traits, case.clock)


def _sized(case: Case, sites: Integers, calibration: Calibration, tried: Integers) -> Sizing:
    """Every site tried is given the same pools, with its own lead times and service level.

    Were each sized for its own neighbours, the solver would send everything to the site with the
    fewest, whose factor is lowest. A site that is not tried takes the first one's factors.
    """
    uses, periods = case.uses, case.clock.periods
    pools = Supply.serving(uses, from_opening_stock(uses, sites))
    holding, ordering = uses.at_sites("holding_cost"), uses.at_sites("order_cost")
    sample = case.evidence.leads.sample_of.reshape(holding.shape)
    alike = _alike(np.stack([holding, ordering, sample, uses.lead_time, uses.service_level]), tried)

    pool, site = np.nonzero((alike == np.arange(uses.sites))[pools.item])
    item, cells = pools.item[pool], (pool[:, None] * periods + np.arange(periods)).ravel()
    supply = Supply(item, site, pools.shares[cells], pools.active[pool], pools.lots[pool])
    supply = replace(supply, lots=economic_lots(uses, supply, periods))
    in_lots = replace(pools, lots=economic_lots(uses, pools, periods))
    price = Policies(case, in_lots, calibration, is_rough=True).price_of_line
    policies = Policies(case, supply, calibration, is_rough=True, price_of_line=price)
    policies.expected = expected_demand(case, pools)[pool]
    policy = policies.by_history()

    held, roots = np.zeros((2, *holding.shape))
    np.add.at(held, (item, site), policy.safety_stock.sum(axis=1))
    np.add.at(roots, (item, site), policies.planned.deviation.sum(axis=1))
    basis = np.full(len(holding), Basis.OBSOLETE)
    np.minimum.at(basis, item, policy.basis.min(axis=1))
    return Sizing(calibration, np.take_along_axis(ratio(held, roots), alike, axis=1), basis)


def _alike(values: Floats, tried: Integers) -> Integers:
    """[item, site]: the first site tried that has the same [value, item, site]."""
    tried = tried if len(tried) else np.zeros(1, dtype=np.int64)
    alike = np.full(values.shape[1:], tried[0])
    for site in tried:
        is_same = (values[:, :, tried] == values[:, :, [site]]).all(axis=0)
        alike[:, site] = tried[is_same.argmax(axis=1)]
    return alike
