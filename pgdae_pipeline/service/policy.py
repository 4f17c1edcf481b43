"""A reorder point and an order-up-to level for each stream and period of a plan.

An order arrives a lead time after its review, so a period's levels answer to the units that the
site serves, and the lot that it buys, that much later. Once no order could arrive before the
site's last demand, both levels are 0.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from pgdae_pipeline.service.arrays import Floats, Integers
from pgdae_pipeline.service.case import Case
from pgdae_pipeline.service.demand.calibration import Calibration
from pgdae_pipeline.service.levels.expected import (
    FORMULA,
    NO_USE,
    SHORT_HISTORY,
    ExpectedDemand,
    expected_demand,
)
from pgdae_pipeline.service.levels.need import Need, ReviewNeeds
from pgdae_pipeline.service.replay import Levels
from pgdae_pipeline.service.supply import Supply, at_time, between

# Absorbs the solver's tolerances, which must not round a level up or make a lot of nothing.
SLACK = 1e-6
FOR_EVER = 1e6  # periods


@dataclass(frozen=True)
class Policy:
    """By stream and period."""

    levels: Levels
    # The lowest position that a review leaves, less the planned demand until the next order is
    # in. It is that of the review whose order serves the period, to line up with the plan's.
    safety_stock: Floats
    basis: Integers  # an index of BASES


class Policies:
    """A plan's policy by either rule, at the service levels asked for or at any other."""

    def __init__(
        self, case: Case, supply: Supply, calibration: Calibration, *, is_rough: bool = False
    ) -> None:
        """A rough policy allows only for each period's first review, which is enough to cost it."""
        self._case, self._supply, self._calibration = case, supply, calibration
        self.asked = case.uses.service_level[supply.item, supply.site]
        self._is_whole = case.evidence.traits.is_whole[supply.item]
        lead_time, clock = case.uses.lead_time[supply.item, supply.site], case.clock
        self._lead = lead_time / clock.period_days
        self._interval = clock.review_days / clock.period_days
        self.demand = supply.total(case.uses.demand)
        self.variance = (supply.shares @ case.uses.variance).reshape(supply.active.shape)
        self.deviation = np.sqrt(lead_time[:, None] * self.variance)
        kept = slice(1 if is_rough else None)
        self._reviews = [
            (t, at) for t in range(clock.periods) for at in clock.review_times(t)[kept]
        ]

    @cached_property
    def expected(self) -> ExpectedDemand:
        return expected_demand(self._case, self._supply)

    def by_formula(self, service: float | None = None) -> Policy:
        """The planned demand until the next order is in, and z σ √L."""
        asked = self.asked if service is None else np.full_like(self.asked, service)
        factor = special.ndtri(asked.clip(0.5, 1 - 1e-16))
        low, high = np.zeros((2, *self.demand.shape))
        for period, time in self._reviews:
            base, top = self._formula(period, time, factor)
            _raise(low, high, period, base - self._is_whole, top)
        is_used = (self.demand > 0) | (self.variance > 0)
        return self._policy(low, high, np.where(is_used, FORMULA, NO_USE))

    def by_history(self, service: float | None = None) -> Policy:
        asked = self.asked if service is None else np.full_like(self.asked, service)
        low, high = np.zeros((2, *self.demand.shape))
        for (period, _), need in zip(self._reviews, self._needs, strict=True):
            top = need.order_up_to(asked)
            _raise(low, high, period, top - need.lots.gap, top)
        basis = self.expected.basis
        if (unknown := (basis == FORMULA).any(axis=1)).any():
            formula = self.by_formula(service).levels
            low[unknown], high[unknown] = (
                formula.reorder_point[unknown],
                formula.order_up_to[unknown],
            )
        if not self._calibration.is_trusted:
            basis = np.maximum(basis, SHORT_HISTORY)
        return self._policy(low, high, basis)

    @cached_property
    def _needs(self) -> list[Need]:
        needs = ReviewNeeds(self._case, self._supply, self.expected, self._calibration)
        return [
            needs.at(period, time, self._lot(period, time)[0]) for period, time in self._reviews
        ]

    def _planned(self, period: int, start: Floats | float, stop: Floats) -> Floats:
        return between(self.demand, start, np.minimum(stop, self._supply.stops[:, period]))

    def _lot(self, period: int, time: float) -> tuple[Floats, Floats]:
        """The plan's lot, or 0 if each review orders; and its excess over one review's demand."""
        arrival = time + self._lead
        middle = arrival + min(self._interval, 1.0) / 2
        # A site that will close buys no more than it will use.
        left = self._planned(period, arrival, arrival + FOR_EVER)
        lot = np.minimum(at_time(self._supply.lots, middle), left)
        excess = lot - at_time(self.demand, middle) * self._interval
        is_lot = excess > SLACK * lot
        return lot * is_lot, excess * is_lot

    def _formula(self, period: int, time: float, factor: Floats) -> tuple[Floats, Floats]:
        stop, is_first = self._supply.stops[:, period], self._supply.starts[:, period]
        arrival, end = time + self._lead, time + self._lead + self._interval
        last = np.minimum(end, stop) - SLACK
        deviation = np.maximum(
            at_time(self.deviation, np.minimum(arrival, last)), at_time(self.deviation, last)
        )
        is_useful = is_first | (
            (arrival < stop) & (deviation + self._planned(period, arrival, end) > 0)
        )
        base = is_useful * (self._planned(period, time, end) + factor * deviation)
        extra = is_useful * self._lot(period, time)[1]
        whole = np.ceil(base - SLACK * np.minimum(base, 1.0))
        return (
            np.where(self._is_whole, whole, base),
            np.where(self._is_whole, whole + extra.round(), base + extra),
        )

    def _policy(self, low: Floats, high: Floats, basis: Integers) -> Policy:
        supply, safety = self._supply, np.zeros_like(low)
        least = np.minimum(low + self._is_whole[:, None], high)
        for period in range(low.shape[1]):
            end = period + self._lead + self._interval
            safety[:, period] = least[:, period] - self._planned(period, float(period), end)
        periods = np.arange(low.shape[1])
        start = np.maximum.accumulate(np.where(supply.starts, periods, 0), axis=1)
        review = np.maximum(np.floor(periods + 0.5 - self._lead[:, None]).astype(np.int64), start)
        is_used = (self.demand > 0) | (self.variance > 0)
        safety = np.take_along_axis(safety, review, axis=1).clip(0) * is_used
        return Policy(Levels(low, high, supply.active), safety, basis)


def _raise(low: Floats, high: Floats, period: int, point: Floats, top: Floats) -> None:
    """A period's levels must do for each of its reviews."""
    low[:, period] = np.maximum(low[:, period], point)
    high[:, period] = np.maximum(high[:, period], top)
