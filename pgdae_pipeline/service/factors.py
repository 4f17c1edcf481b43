"""Safety factors with which z σ √L comes to the stock that the policy will really hold."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pgdae_pipeline.service.arrays import Floats, Integers, ratio
from pgdae_pipeline.service.case import Case
from pgdae_pipeline.service.demand.calibration import Calibration, calibrate
from pgdae_pipeline.service.levels.catchments import from_opening_stock, likely_sites
from pgdae_pipeline.service.levels.outlook import NO_USE
from pgdae_pipeline.service.policy import Policies
from pgdae_pipeline.service.supply import Supply


@dataclass(frozen=True)
class Sizing:
    calibration: Calibration
    factors: Floats  # [item, site]; 0 where the formula has no lead time or deviation to scale
    basis: Integers  # [item]: the best that any of its streams rests on, an index of BASES


def size_stock(case: Case) -> Sizing:
    """Calibrates on the pools of a likely network, and sizes each item's stock in them."""
    uses = case.uses
    # The wait for a review is part of what stock must cover, and so of what pooling saves.
    longer = np.sqrt(ratio(uses.lead_time + case.clock.review_days, uses.lead_time))
    sites = likely_sites(uses, uses.at_sites("safety_factor") * longer)
    supply, evidence = Supply.serving(uses, sites[:, None]), case.evidence
    if not len(supply.item):
        return Sizing(Calibration.none(), np.zeros(longer.shape), np.full(len(longer), NO_USE))
    # A pool has every unit that it serves in any period.
    cell, use = supply.shares.tocoo().coords
    shape = len(supply.item), len(sites)
    pools = sparse.csr_array((np.ones(len(use)), (cell // case.clock.periods, use)), shape).sign()
    leads, traits = case.lead_times(supply.item, supply.site), evidence.traits[supply.item]
    calibration = calibrate(evidence.history.pooled(pools), leads, traits, case.clock)
    sizing = _sized(case, sites, calibration)
    if not np.array_equal(better := likely_sites(uses, sizing.factors), sites):
        sizing = _sized(case, better, calibration)
    return sizing


def _sized(case: Case, sites: Integers, calibration: Calibration) -> Sizing:
    """Every site is given the same pools in turn, with its own lead times and service level.

    Were each sized for its own neighbours, the solver would send everything to the site with the
    fewest, whose factor is lowest.
    """
    supply = Supply.serving(case.uses, from_opening_stock(case.uses, sites))
    factors, items = np.zeros(case.uses.lead_time.shape), len(case.uses.lead_time)
    holding, ordering = case.uses.at_sites("holding_cost"), case.uses.at_sites("order_cost")
    demand, outlook = supply.total(case.uses.demand), None
    for site in range(case.uses.sites):
        lots = _economic_lots(demand, ordering[supply.item, site], holding[supply.item, site])
        there = replace(supply, site=np.full_like(supply.site, site), lots=lots)
        policies = Policies(case, there, calibration)
        policies.outlook = outlook = outlook or policies.outlook
        policy = policies.by_history()
        held = np.bincount(supply.item, policy.safety_stock.sum(axis=1), items)
        roots = np.bincount(supply.item, np.sqrt(policies.variance).sum(axis=1), items)
        factors[:, site] = ratio(held, roots * np.sqrt(case.uses.lead_time[:, site]))
    basis = np.full(items, NO_USE)
    np.minimum.at(basis, supply.item, policy.basis.min(axis=1))
    return Sizing(calibration, factors, basis)


def _economic_lots(demand: Floats, ordering: Floats, holding: Floats) -> Floats:
    """The lots of the cheapest whole number of equal orders."""
    periods, mean = demand.shape[1], demand.mean(axis=1)
    cover = periods / np.arange(1, periods + 1)[:, None]
    cost = ordering / cover + holding * mean * (cover - 1) / 2
    return demand * cover[cost.argmin(axis=0)]
