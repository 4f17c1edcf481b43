"""A pool's cheapest levels, and whether they gain enough to replace today's.

It is a pattern search: a step is added at one base, taken from one or moved between two, and is
halved when nothing gains. Each changed base is charged for the change, so few change.
"""

import math
from typing import Any

import numpy as np

from pgdae_pipeline.levels.pools.costing import Terms, assess, review_demand
from pgdae_pipeline.machine_code.loops import compiled, compiled_loop

# A change is judged over about so many years, by discounting at the inverse.
YEARS = 3.0
# No lot is for more years' use than this, as an estimate does not hold for longer.
LOT_YEARS = 2.0
# A change must still gain if the demand is off by so many standard errors, the worse way.
DOUBT = 0.7
# Each changed base must also gain this share of the pool's cost, for what the model leaves out,
# and this share of the median pool's holding, so that no line is a trifle. That cost is without
# freight, which for a bulky item would outweigh all that a change can gain.
MARGIN, TRIFLE = 0.1, 0.2
# What is bought for a slow item stays, even if the next estimate no longer wants it. So a rise is
# charged up to so many times its holding on top.
STUCK = 1.5
# Levels that miss their aim by less than this many normal scores do not clearly miss it.
TOLERATED = 0.3
UNSERVED = 1e15  # the penalty for falling short of a floor, for all of it
FINEST_STEPS = 200.0  # to a typical exposure, where quantities are not whole


@compiled_loop
def choose(terms: Terms, pools: Any) -> None:
    """Sets each free base's `low` and `high`, from those that it has now: `was_low`, `was_high`."""
    for k in pools:
        pool = terms.pools[k]
        bases = terms.bases[pool.first : pool.last]
        # Today's levels are those of the ERP, or else of the period before.
        _restore(bases)
        pool.at_busy = -1.0
        today = _cost(terms, k, 1.0, pool.tolerated) if pool.has_levels else math.inf
        pool.margin = 0.0
        if pool.is_wary:
            at_stake = _cost(terms, k, 1.0, 0.0) - assess(terms, k, 1.0).freight
            pool.margin = MARGIN * at_stake + TRIFLE * pool.usual_holding
        least = math.inf
        for start in range(0 if pool.has_levels else 1, 2 if pool.is_later else 4):
            _start(terms, k, start)
            cost = _descend(terms, k, start < 3)
            if cost < least:
                least = cost
                for base in bases:
                    base.best_low, base.best_high = base.low, base.high
        if least < today and (today >= UNSERVED * 1e-6 or _is_sure(terms, k)):
            _take_best(bases)
        else:
            _restore(bases)


@compiled
def _restore(bases: Any) -> None:
    for base in bases:
        base.low, base.high = base.was_low, base.was_high


@compiled
def _take_best(bases: Any) -> None:
    for base in bases:
        base.low, base.high = base.best_low, base.best_high


@compiled
def _cost(terms: Terms, k: int, busy: float, floor: float) -> float:
    pool, figures = terms.pools[k], assess(terms, k, busy)
    cost = figures.holding + figures.ordering + figures.freight + pool.scarcity * figures.stock
    cost += pool.shortage_cost * figures.loan_days
    if pool.by_cost:
        cost += pool.shortage_cost * figures.days + figures.emergencies
    total = 0.0
    for base in terms.bases[pool.first : pool.last]:
        total += base.high
    # Stock that would expire is worse than any miss.
    excess = max(total / pool.most - 1, 0.0)
    return float(cost + UNSERVED * (max(floor - figures.nearly_served, 0.0) + 1e3 * excess))


@compiled
def _change_cost(terms: Terms, k: int) -> float:
    """Of the rows and the moves, spread over the years in which the change will show."""
    pool = terms.pools[k]
    bases = terms.bases[pool.first : pool.last]
    rows, cost, old, new, position, spare = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    for base in bases if pool.has_levels else bases[:0]:
        is_changed = base.high != base.was_high or base.low != base.was_low
        rows, cost = rows + is_changed, cost + is_changed * base.change_cost
        old, new, position = old + base.was_high, new + base.high, position + base.position
        spare += max(base.position - base.high, 0.0)
    if not rows or not pool.is_wary:
        return cost / YEARS
    for base in bases:
        moved = min(max(base.high - max(base.was_high, base.position), 0.0), spare)
        freight = math.inf
        for other in bases:
            if other.position > other.high:
                freight = min(freight, terms.freight[other.site, base.site])
        cost, spare = cost + (moved * freight * pool.bulk if moved else 0.0), spare - moved
    margin = pool.margin * (new >= old or not _is_buying(bases))
    years = years_of_gain(pool.use * pool.in_use, pool.lead, position, old, new)
    stuck = max(new - max(old, position), 0.0) * min(new / max(pool.use * YEARS, 1e-9), 1.0)
    return float((cost + rows * margin * YEARS) / years + STUCK * stuck * bases[0].holding)


@compiled
def _is_buying(bases: Any) -> bool:
    """Under today's levels. A purchase cannot be undone, so then they get no benefit of doubt."""
    is_due, position, top = False, 0.0, 0.0
    for base in bases:
        is_due |= base.position <= base.was_low and base.position < base.was_high
        position, top = position + base.position, top + base.was_high
    return is_due and position < top


@compiled
def years_of_gain(use: Any, lead: Any, position: Any, old: Any, new: Any) -> Any:
    """The discounted years for which a change of the maximum shows, from today's position.

    It shows after a lead time, once any excess is used. A lower one then saves only as fast as the
    stock goes. `use` is a year's, and `lead` in years.

    >>> [round(float(years_of_gain(2, 0, 10, 10, new)), 2) for new in (11, 9, 1)]
    [3.0, 2.76, 1.55]
    """
    use = np.maximum(use, 1e-9) * YEARS
    delay = lead / YEARS + np.maximum(position - np.maximum(old, new), 0.0) / use
    fall = np.maximum(np.minimum(old, position) - new, 0.0) / use + 1e-9
    return YEARS * np.exp(-np.minimum(delay, 6.0)) * -np.expm1(-fall) / fall


@compiled
def _is_sure(terms: Terms, k: int) -> bool:
    """Whether the best levels gain their cost, wherever next month's estimate may lie."""
    pool = terms.pools[k]
    bases = terms.bases[pool.first : pool.last]
    rise = 0.0
    for base in bases:
        rise += base.best_high - base.was_high
    if rise < 0 and (pool.is_held or _is_buying(bases)):
        return not pool.is_held
    for side in range(2 if pool.is_wary else 0):
        busy = math.exp((2 * side - 1) * DOUBT * pool.doubt)
        _restore(bases)
        today = _cost(terms, k, busy, 0.0)
        _take_best(bases)
        # Below its aim, a level would be raised again.
        if _cost(terms, k, busy, pool.tolerated) + _change_cost(terms, k) >= today:
            return False
    return True


@compiled
def _set(pool: Any, base: Any, high: float) -> None:
    """With the economic lot for what the base meets, less the overshoot; see `lots.py`."""
    flow = base.share if base.own_flow <= 0 else base.own_flow
    use, (_, step) = pool.use * pool.in_use * flow, review_demand(pool, flow * pool.in_use)
    lot = math.sqrt(2 * base.order_cost * use / max(base.holding + pool.scarcity, 1e-12))
    lot = min(lot, LOT_YEARS * use, base.max_order, pool.most / 2)
    gap = max(lot - step * (1 + pool.variation) / 2 - pool.rounding / 2, 0.0)
    gap = max(math.floor(gap + 1) if pool.whole else gap, pool.least_gap)
    base.high = max(high, 0.0)
    base.low = max(base.high - gap, 0.0)
    base.high = max(base.high, pool.least_gap) if base.high > 0 else 0.0


@compiled
def _shift(pool: Any, base: Any, change: float) -> None:
    _set(pool, base, base.high + change)
    if change != 0 and pool.has_levels and base.high == base.was_high:
        base.low = base.was_low


@compiled
def _start(terms: Terms, k: int, start: int) -> None:
    """From today's levels; each base with its share; all at the busiest; and from nothing."""
    pool = terms.pools[k]
    bases = terms.bases[pool.first : pool.last]
    _restore(bases)
    most = -1.0
    for base in bases:
        most = max(most, base.share) if base.is_free else most
    for base in bases if start else bases[:0]:
        is_busiest = base.is_free and base.share == most
        share, most = (base.share, is_busiest * 1.0, 0.0)[start - 1], -1.0 if is_busiest else most
        if base.is_free:
            base.own_flow, high = share, pool.typical * math.sqrt(share)
            _set(pool, base, math.floor(high + 0.5) if pool.whole else high)


@compiled
def _objective(terms: Terms, k: int) -> float:
    return _cost(terms, k, 1.0, terms.pools[k].floor) + _change_cost(terms, k)


@compiled
def _descend(terms: Terms, k: int, is_searched: bool) -> float:
    pool = terms.pools[k]
    bases = terms.bases[pool.first : pool.last]
    finest = 1.0 if pool.whole else pool.typical / FINEST_STEPS
    step = finest * 2 ** math.floor(math.log2(max(pool.typical / finest, 1.0)))
    cost = _objective(terms, k)
    for base in bases:
        base.own_flow = base.flow
    while step >= finest and is_searched:
        before = cost
        for giver in range(-1, len(bases)):
            for taker in range(-1, len(bases)):
                # A base gives all that it has, if that is less than the step.
                amount = step if giver < 0 else min(step, bases[giver].high)
                if taker == giver:  # It only takes the lot that now suits it.
                    if amount > 0 and giver >= 0 and step <= finest:
                        cost = _tried(terms, k, taker, giver, 0.0, cost)
                elif amount > 0:
                    cost = _tried(terms, k, taker, giver, amount, cost)
        step /= 1 if cost < before - 1e-9 * abs(before) else 2
    return cost


@compiled
def _tried(terms: Terms, k: int, taker: int, giver: int, amount: float, cost: float) -> float:
    """Keeps the step if it gains, and gives the cost after it. A base of -1 is none."""
    pool = terms.pools[k]
    bases = terms.bases[pool.first : pool.last]
    one, other = bases[taker if taker >= 0 else giver], bases[giver if giver >= 0 else taker]
    if not (one.is_free and other.is_free):
        return cost
    before = one.low, one.high, other.low, other.high
    if taker >= 0:
        _shift(pool, one, amount)
    if giver >= 0 and giver != taker:
        _shift(pool, other, -amount)
    tried = _objective(terms, k)
    if tried >= cost:
        one.low, one.high, other.low, other.high = before
        return cost
    for base in bases:
        base.own_flow = base.flow
    return tried
