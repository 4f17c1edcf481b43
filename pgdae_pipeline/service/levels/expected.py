"""The demand that each stream can expect in each period, from the units that it then serves."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pgdae_pipeline.service.arrays import Floats, Integers, ratio, scrambled
from pgdae_pipeline.service.case import Case
from pgdae_pipeline.service.demand.profile import Profile, profile_of
from pgdae_pipeline.service.supply import Supply

# What a stream's levels rest on, from the best to the worst.
BASES = ("history", "few lines", "other units", "short history", "formula", "no use")
HISTORY, FEW_LINES, OTHER_UNITS, SHORT_HISTORY, FORMULA, NO_USE = range(len(BASES))
ENOUGH_LINES = 2.5
# A history speaks for a stream unless the plan expects over this many times its demand.
MOST_GROWTH = 5.0


@dataclass(frozen=True)
class ExpectedDemand:
    profile: Profile  # [stream × period]
    foretold: Floats  # [stream, period]: the share of the demand that is a forecast's
    basis: Integers  # [stream, period]: an index of BASES


def expected_demand(case: Case, supply: Supply) -> ExpectedDemand:
    evidence, shape = case.evidence, supply.active.shape
    history, item = evidence.history, np.repeat(supply.item, shape[1])
    use, items = np.arange(len(case.uses.number)), len(evidence.traits.is_whole)
    # Most streams serve the same units in every period, so each pool is fitted once.
    signature = supply.shares @ (1 + scrambled(use))
    _, first, pool = np.unique(signature, return_index=True, return_inverse=True)
    own = profile_of(history.pooled(supply.shares[first]))
    all_units = sparse.csr_array((np.ones(len(use)), (case.uses.item_of, use)), (items, len(use)))

    forecast = supply.total(case.uses.demand * evidence.is_forecast).ravel()
    planned, usual = supply.total(case.uses.demand).ravel(), supply.shares @ evidence.usual
    borrows = (forecast > 0) & ((planned > MOST_GROWTH * usual) | (own.lines[pool] == 0))
    if borrows.any():
        pool = np.where(borrows, len(first) + item, pool)
        usual = np.where(borrows, (all_units @ evidence.usual)[item], usual)
        own = Profile.joined([own, profile_of(history.pooled(all_units))])
    profile = own[pool]

    # A forecast sets the mean itself. Demand from the history moves with the history's trend.
    per_period = profile.mean * case.clock.period_days / history.slot_days
    volume = ratio(planned - forecast, usual, forecast == 0) + ratio(forecast, per_period)
    unchanged = supply.shares @ evidence.deviation_before**2
    spread = np.sqrt(ratio(supply.shares @ case.uses.variance, unchanged, 1.0))
    foretold = ratio(forecast, planned)
    profile = profile.scaled(volume, spread)
    profile = replace(profile, signs=profile.signs * (1 - foretold)[:, None])

    is_known = profile.mean > 0
    basis = np.select(
        [~is_known & (planned == 0), ~is_known, borrows, profile.lines < ENOUGH_LINES],
        [NO_USE, FORMULA, OTHER_UNITS, FEW_LINES],
        HISTORY,
    )
    return ExpectedDemand(profile, foretold.reshape(shape), basis.reshape(shape))
