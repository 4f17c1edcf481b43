"""The order-up-to level at which a review's order serves the share of its lines that was asked."""

from dataclasses import dataclass

import numpy as np

from pgdae_pipeline.service.arrays import Flags, Floats, Integers, ratio
from pgdae_pipeline.service.case import Case
from pgdae_pipeline.service.demand.calibration import Calibration
from pgdae_pipeline.service.demand.exposure import Exposure, restored, straightened
from pgdae_pipeline.service.levels.expected import ExpectedDemand
from pgdae_pipeline.service.levels.lots import Lots, lots_of
from pgdae_pipeline.service.supply import Supply, at_time, between, period_at

# A review's lines are grouped by their window at these fractions; finely among the longest.
PHASES = np.array([0.0, 0.35, 0.65, 0.83, 0.93, 0.98, 1.0])
HALVINGS, STEP = 9, 0.01  # then a straight line, where service rises by less than this
# A whole level serves up to half a unit more. Rounding leans a quarter of a unit to service.
ROUNDING = 0.75


@dataclass(frozen=True)
class Need:
    """One review of every stream. Arrays are [stream, phase]."""

    calibration: Calibration
    weight: Floats  # the phase's share of the lines; all 0 if the order would serve none
    mean: Floats
    centre: Floats
    width: Floats
    kind: Integers
    lots: Lots
    is_whole: Flags

    def order_up_to(self, service: Floats) -> Floats:
        errors = self.calibration.error_at(self.kind, service[:, None])
        alone = self.mean * restored(self.centre + self.width * errors)
        has_lines = self.weight.any(axis=1)
        high = np.where(self.weight > 0, alone, 0.0).max(axis=1)
        low = np.where(self.weight > 0, alone, high[:, None]).min(axis=1)
        high += self.lots.depths[:, -1]
        in_lots = self.lots.depths[:, -1] > 0
        for chosen, steps in ((in_lots, None), (~in_lots, 1)):
            k = np.flatnonzero(chosen & has_lines & (high > low))
            high[k] = self._bisected(k, steps, low[k], high[k], service[k])
        whole = np.maximum(np.ceil(high - ROUNDING), self.lots.gap)
        return has_lines * np.where(self.is_whole, whole, np.maximum(high, self.lots.gap))

    def _bisected(
        self, k: Integers, steps: int | None, low: Floats, high: Floats, service: Floats
    ) -> Floats:
        kind = self.kind[k, :, None]
        mean, centre, width, weight = (
            by_phase[k, :, None] for by_phase in (self.mean, self.centre, self.width, self.weight)
        )
        depths = self.lots.depths[k, None, :steps]
        weight = weight * self.lots.chances[k, None, :steps]

        def surplus(level: Floats) -> Floats:
            left = np.maximum(level[:, None, None] - depths, 0.0)
            errors = (straightened(left / mean) - centre) / width
            served = self.calibration.chance_within(kind, errors) * (left > 0)
            return (weight * served).sum(axis=(1, 2)) - service

        below, above = np.zeros((2, len(k)))
        for _ in range(HALVINGS):
            level = (low + high) / 2
            is_enough = (found := surplus(level)) >= 0
            low, below = np.where(is_enough, [low, below], [level, found])
            high, above = np.where(is_enough, [level, found], [high, above])
        # Demand that never varies makes a step, and a line across it would fall short.
        return high - (high - low) * ratio(above, above - below) * (above - below < STEP)


class ReviewNeeds:
    """Works out what does not depend on the review once, and then any review's need."""

    def __init__(
        self, case: Case, supply: Supply, expected: ExpectedDemand, calibration: Calibration
    ) -> None:
        self._clock, self._supply, self._expected = case.clock, supply, expected
        self._calibration, self._traits = calibration, case.evidence.traits[supply.item]
        self._slot_days = case.evidence.history.slot_days
        self._per_period = case.clock.period_days / self._slot_days
        shape, profile = supply.active.shape, expected.profile
        self._mean = profile.mean.reshape(shape) * self._per_period
        self._variance = profile.variance.reshape(shape) * self._per_period
        leads = case.lead_times(supply.item, supply.site)
        moments = leads.windows(case.clock.reviews, case.clock.slots, case.clock.typical_slots())
        self._shares, window, scatter = _phases(*moments)
        self._window, self._scatter = window[leads.sample_of], scatter[leads.sample_of]

    def at(self, period: int, time: float, lot: Floats) -> Need:
        """Of a review at `time`, in periods, that orders in lots of about `lot`."""
        clock, expected, supply = self._clock, self._expected, self._supply
        first_cell = np.arange(len(lot)) * clock.periods
        stop, half_slot = supply.stops[:, period], 0.5 / self._per_period
        phases = []
        for share, window, scatter in zip(
            self._shares, self._window.T, self._scatter.T, strict=True
        ):
            end = time + window / self._per_period
            # The first level is also the opening stock, so it covers a spell that no order would.
            last = np.maximum(stop - 2 * half_slot, time)
            end = np.where(supply.starts[:, period], np.minimum(end, last), end)
            falls = end + half_slot
            line = expected.profile[first_cell + period_at(falls, clock.periods)]
            variance = between(self._variance, time, end) + line.mean**2 * scatter
            ahead = (falls * clock.period_days - clock.history_stop).clip(0)
            earlier = between(self._mean, time, end)
            exposure = Exposure.of(line, self._traits, earlier, variance, ahead)
            centre, width = self._calibration.corrected(exposure)
            # What the history did is no reason to expect less than a forecast says.
            centre = centre + at_time(expected.foretold, falls) * (exposure.centre - centre).clip(0)
            weight = share * line.chance * (falls < stop)
            phases.append((weight, exposure.mean, centre, width, line.kind))
        weight, mean, centre, width, kind = map(np.column_stack, zip(*phases, strict=True))
        arrival = time + self._window[:, 0] / self._per_period + half_slot
        drawing = expected.profile[first_cell + period_at(arrival, clock.periods)]
        is_whole = self._traits.is_whole
        lots = lots_of(lot, drawing, clock.review_days / self._slot_days, is_whole)
        weight = ratio(weight, weight.sum(axis=1, keepdims=True))
        return Need(self._calibration, weight, mean, centre, width, kind, lots, is_whole)


def _phases(window: Floats, scatter: Floats) -> tuple[Floats, Floats, Floats]:
    """Each phase's share of the days, and [sample, phase] the mean and variance of its window."""
    days = window.shape[1]
    order = np.argsort(window, axis=1, kind="stable")
    window, scatter = (np.take_along_axis(moment, order, axis=1) for moment in (window, scatter))
    is_varied = (window[:, -1] - window[:, 0] > 1e-9).any()
    edges = np.unique(np.floor(PHASES * days).astype(int)) if is_varied else np.array([0, days])
    counts = np.diff(edges)

    def means(values: Floats) -> Floats:
        return np.add.reduceat(values, edges[:-1], axis=1) / counts

    mean = means(window)
    return counts / days, mean, means(scatter) + (means(window**2) - mean**2).clip(0)
