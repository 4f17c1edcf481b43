"""A forecast whose periods are not the plan's: the days that a row stands for, and their shares."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.options import Grain
from pgdae_pipeline.ingest.tables.dating import GRAINS, Dating
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.study.periods import MONTHS_IN, Calendar, PeriodLength, nests

_SETTING = "tables.forecast.period in study.yaml"
# How many dates, each on a period's first or last day, show that rows are the period's totals.
_DATES_NEEDED: dict[Literal["year", "quarter", "month"], int] = {
    "year": 3,
    "quarter": 3,
    "month": 2,
}


def with_spans(rows: pd.DataFrame, dating: Dating | None, fields: pd.DataFrame) -> pd.DataFrame:
    """The forecast with each row's `grain`, `first_day` and `last_day`.

    A unit that starts or ends within a row's period has the whole quantity on its days in service.
    """
    grains = np.array(GRAINS)[dating.grains if dating else np.zeros(len(rows), dtype=int)]
    if (grains == "day").all() and not (dating and dating.is_stated):
        grains = np.full(len(rows), apparent_grain(_days(rows), is_sure=True))
    first, last = rows["date"].copy(), rows["date"].copy()
    for grain in set(grains.tolist()) - {"day"}:
        own = grains == grain
        periods = rows["date"][own].dt.to_period(grain[0].upper())
        first[own], last[own] = periods.dt.start_time, periods.dt.end_time.dt.normalize()
    service = fields.set_index("unit").reindex(rows["unit"]).set_axis(rows.index)
    start = first.mask(service["start_date"] > first, service["start_date"])
    end = last.mask(service["end_date"] < last, service["end_date"])
    serves = start <= end
    return rows.assign(
        grain=grains, first_day=start.where(serves, first), last_day=end.where(serves, last)
    )


def by_period(rows: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """Dated rows with their `period`. One that spans several gives a row for each, by its days."""
    if "last_day" not in rows:
        day, moments = pd.factorize(rows["date"])
        periods = np.array([calendar.period_of(m.date()) for m in moments], dtype=np.int64)
        return rows.assign(period=periods[day])
    shares = [
        (first, last, period, share)
        for first, last in rows[["first_day", "last_day"]].drop_duplicates().itertuples(index=False)
        for period, share in _shares(first.date(), last.date(), calendar)
    ]
    types = rows.dtypes[["first_day", "last_day"]].to_dict() | {"period": "int64", "share": float}
    spread = rows.merge(pd.DataFrame(shares, columns=list(types)).astype(types))
    return spread.assign(quantity=spread["quantity"] * spread["share"]).drop(columns="share")


def forecast_doubts(
    rows: pd.DataFrame, dating: Dating | None, plan: PeriodLength, file: str
) -> Iterator[Problem]:
    """Says what is spread, and what perhaps should be. An InputError if it cannot be told."""
    if dating and dating.numbered and plan not in MONTHS_IN:
        raise InputError([dating.numbered])
    is_stated = dating is not None and dating.is_stated
    by = f"by {plan}" if isinstance(plan, str) else f"in periods of {plan} days"
    grains = set(rows["grain"].unique().tolist())
    for grain in sorted(grains):
        if not nests(grain, plan):
            cause = (
                f"the forecast is {grain}ly but the plan is {by}, so each {grain}'s "
                "quantity is spread evenly over its days; a period that the forecast covers in "
                "part gets only that part"
            )
            remedy = f"If the rows are not totals by {grain}, set {_SETTING} to what they are."
            yield Problem(file, cause, remedy=None if is_stated else remedy)
    if grains and not is_stated and (likely := apparent_grain(_days(rows), is_sure=False)) != "day":
        is_longer = all(GRAINS.index(likely) > GRAINS.index(grain) for grain in grains)
        if is_longer and not nests(likely, plan):
            cause = (
                f"the forecast looks {likely}ly but the plan is {by}, "
                "and each row counts wholly in the period of its date"
            )
            remedy = f"Set {_SETTING} to {likely} to spread it by days, or to day if it is not so."
            yield Problem(file, cause, remedy=remedy)


def apparent_grain(days: Sequence[date], is_sure: bool) -> Grain:
    """What rows with these dates, in order, are the totals of. Few dates may be so by chance."""
    for grain, needed in _DATES_NEEDED.items():
        calendar = Calendar(grain)
        periods = [calendar.period_of(day) for day in days]
        is_at_edges = any(
            list(map(edge, periods)) == list(days)
            for edge in (calendar.first_day, calendar.last_day)
        )
        is_steady = bool((np.diff(periods) == 1).all())
        if is_at_edges and len(days) >= needed - (not is_sure) and (is_steady or grain == "month"):
            return grain
    is_monthly = (
        len(days) > 2 and all(20 < gap < 40 for gap in _gaps(days)) and set(_gaps(days)) != {28}
    )
    if is_monthly and (not is_sure or len({day.day for day in days}) == 1):
        return "month"
    return "week" if not is_sure and len(days) > 2 and set(_gaps(days)) == {7} else "day"


def _shares(first: date, last: date, calendar: Calendar) -> Iterator[tuple[int, float]]:
    for period in range(calendar.period_of(first), calendar.period_of(last) + 1):
        inside = min(last, calendar.last_day(period)) - max(first, calendar.first_day(period))
        yield period, (inside.days + 1) / ((last - first).days + 1)


def _days(rows: pd.DataFrame) -> list[date]:
    return sorted(moment.date() for moment in rows["date"].unique())


def _gaps(days: Sequence[date]) -> list[int]:
    return np.diff([day.toordinal() for day in days]).tolist()
