"""Dates as the service layer's day numbers: periods, reviews and the history's buckets."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pgdae_pipeline.service.arrays import Integers
from pgdae_pipeline.service.clock import Clock
from pgdae_pipeline.service.lead_times import LONGEST_DAYS
from pgdae_pipeline.study.history.aggregation import Aggregates
from pgdae_pipeline.study.periods import Calendar
from pgdae_pipeline.study.scenarios.actual.units import Timeline

# Whole weeks, so that each bucket has as many working days. A short history takes single weeks.
BUCKET_DAYS, SHORT_BUCKET_DAYS, SHORT_HISTORY_DAYS = 28, 7, 182
# So many dates, all on one day of their periods, are no coincidence.
REGULAR_DATES = 6
EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Buckets:
    """The history's buckets, as ordinals: each one's first day, then the day after the last."""

    edges: Integers
    grain: Calendar | None  # of the rows, where they are totals

    @classmethod
    def of(cls, aggregates: Aggregates, plan_start: date) -> "Buckets":
        history, grain = aggregates.history, grain_of(aggregates)
        if history.span is None or history.span[0] > history.span[1]:
            return cls(np.array([plan_start.toordinal()]), None)
        first, last = history.span
        if grain and (whole := grain.whole_periods(first, last)):
            return cls(_edges(grain, whole), grain)
        start, stop = first.toordinal(), last.toordinal() + 1
        step = BUCKET_DAYS if stop - start >= SHORT_HISTORY_DAYS else SHORT_BUCKET_DAYS
        return cls(np.r_[start, np.arange(stop, start, -step)[::-1]], None)


def grain_of(aggregates: Aggregates) -> Calendar | None:
    """The periods of which the consumption rows are totals, if they are."""
    offshore, calendar = aggregates.offshore, aggregates.history.calendar
    if (dating := offshore.dating.get("consumption")) and dating.grain != "day":
        return Calendar(dating.grain)
    days = offshore.recorded_days
    for grain in (calendar, Calendar("month")) if days else ():
        after = {(day - grain.first_day(grain.period_of(day))).days for day in days}
        before = {(grain.last_day(grain.period_of(day)) - day).days for day in days}
        is_regular = len(after) == 1 and len(days) >= REGULAR_DATES
        if grain.days > 1 and ({0} in (after, before) or is_regular):
            return grain
    return None


def clock_of(timeline: Timeline, buckets: Buckets, review_days: int | None) -> Clock:
    calendar = timeline.calendar
    edges = _edges(calendar, timeline.periods)
    interval = review_days or calendar.days
    start, stop = int(edges[0]), int(max(edges[-1], buckets.edges[-1]))
    back = min(start, int(buckets.edges[0])) - LONGEST_DAYS - 2 * round(366 + interval)
    if review_days:
        reviews = np.arange(start - (start - back) // review_days * review_days, stop, review_days)
    else:
        reviews = _edges(calendar, _periods(calendar, back, stop))
    slots = np.arange(back, stop)
    if buckets.grain:
        slots = _middles(_edges(buckets.grain, _periods(buckets.grain, back, stop)))
    return Clock(
        edges=edges - start,
        period_days=calendar.days,
        reviews=reviews - start,
        review_days=interval,
        slots=slots - start,
        history_start=int(buckets.edges[0]) - start,
        history_stop=int(buckets.edges[-1]) - start,
    )


def falling_days(dates: pd.Series, grain: Calendar | None) -> Integers:
    """The ordinal of each row's day. A total falls on the middle day of its period."""
    days = dates.to_numpy("datetime64[D]").astype(np.int64) + EPOCH
    if grain is None or not len(days):
        return days
    edges = _edges(grain, _periods(grain, int(days.min()), int(days.max())))
    return _middles(edges)[np.searchsorted(edges, days, side="right") - 1]


def _periods(calendar: Calendar, first: int, last: int) -> range:
    start, end = (calendar.period_of(date.fromordinal(max(day, 1))) for day in (first, last))
    return range(start, end + 1)


def _edges(calendar: Calendar, periods: range) -> Integers:
    firsts = [calendar.first_day(period).toordinal() for period in periods]
    return np.array([*firsts, calendar.last_day(periods[-1]).toordinal() + 1])


def _middles(edges: Integers) -> Integers:
    return edges[:-1] + (np.diff(edges) - 1) // 2
