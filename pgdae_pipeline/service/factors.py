"""Safety factors with which z σ √L comes to the stock that the policy will really hold."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pgdae_pipeline.service.arrays import Floats, Integers, ratio
from pgdae_pipeline.service.case import Case
from pgdae_pipeline.service.demand.calibration import Calibration, calibrate
from pgdae_pipeline.service.levels.catchments import likely_sites
from pgdae_pipeline.service.policy import Policies
from pgdae_pipeline.service.supply import Supply


@dataclass(frozen=True)
class Sizing:
    calibration: Calibration
    factors: Floats  # [item, site]; 0 where the formula has no lead time or deviation to scale
    basis: Integers  # [item]: the best that any of its streams rests on, an index of BASES


def size_stock(case: Case) -> Sizing:
    """Calibrates on the pools of a likely network, and sizes each item's stock in them."""
    # The wait for a review is part of what stock must cover, and so of what pooling saves.
    longer = np.sqrt(ratio(case.lead_time + case.clock.review_days, case.lead_time))
    sites = likely_sites(case, case.at_sites("safety_factor") * longer)
    supply, evidence = _supply(case, sites), case.evidence
    pools = _pools(case, sites)[1]
    leads = evidence.leads[supply.item * case.sites + supply.site]
    traits = evidence.traits[supply.item]
    calibration = calibrate(evidence.history.pooled(pools), leads, traits, case.clock)
    sizing = _sized(case, supply, calibration)
    if not np.array_equal(better := likely_sites(case, sizing.factors), sites):
        sizing = _sized(case, _supply(case, better), calibration)
    return sizing


def _pools(case: Case, sites: Integers) -> tuple[Integers, sparse.csr_array]:
    pairs, pool = np.unique(case.item_of * case.sites + sites, return_inverse=True)
    use = np.arange(len(pool))
    return pairs, sparse.csr_array((np.ones(len(use)), (pool, use)), (len(pairs), len(use)))


def _supply(case: Case, sites: Integers) -> Supply:
    pairs, pools = _pools(case, sites)
    periods, (pool, use) = case.clock.periods, pools.tocoo().coords
    entry, period = np.nonzero(case.in_service[use])
    cells = pool[entry].astype(np.int64) * periods + period
    shape = len(pairs) * periods, len(sites)
    shares = sparse.csr_array((np.ones(len(cells)), (cells, use[entry])), shape)
    active = np.ones((len(pairs), periods), dtype=bool)
    return Supply(pairs // case.sites, pairs % case.sites, shares, active, np.zeros(active.shape))


def _sized(case: Case, supply: Supply, calibration: Calibration) -> Sizing:
    """Every site is given the same pools in turn, with its own lead times and service level.

    Were each sized for its own neighbours, the solver would send everything to the site with the
    fewest, whose factor is lowest.
    """
    factors, items = np.zeros(case.lead_time.shape), len(case.lead_time)
    holding, ordering = case.at_sites("holding_cost"), case.at_sites("order_cost")
    demand, outlook = supply.total(case.demand), None
    for site in range(case.sites):
        lots = _economic_lots(demand, ordering[supply.item, site], holding[supply.item, site])
        there = replace(supply, site=np.full_like(supply.site, site), lots=lots)
        policies = Policies(case, there, calibration)
        policies.outlook = outlook = outlook or policies.outlook
        policy = policies.by_history()
        held = np.bincount(supply.item, policy.safety_stock.sum(axis=1), items)
        roots = np.bincount(supply.item, np.sqrt(policies.variance).sum(axis=1), items)
        factors[:, site] = ratio(held, roots * np.sqrt(case.lead_time[:, site]))
    basis = np.full(items, policy.basis.max(initial=0))
    np.minimum.at(basis, supply.item, policy.basis.min(axis=1))
    return Sizing(calibration, factors, basis)


def _economic_lots(demand: Floats, ordering: Floats, holding: Floats) -> Floats:
    """The lots of the cheapest whole number of equal orders."""
    periods, mean = demand.shape[1], demand.mean(axis=1)
    cover = periods / np.arange(1, periods + 1)[:, None]
    cost = ordering / cover + holding * mean * (cover - 1) / 2
    return demand * cover[cost.argmin(axis=0)]
