"""A column of dates: which way it is written, and what stretch of time each stands for."""

import re
from collections.abc import Sequence
from typing import get_args

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.options import DateOrder, Grain
from pgdae_pipeline.ingest.schema import Column
from pgdae_pipeline.ingest.values.date_forms import TIME, Moment, numbered, readings, short_month
from pgdae_pipeline.ingest.values.patterns import fullmatch
from pgdae_pipeline.ingest.values.readings import Fault, Parsed, Undecided, decide

_ORDERS: tuple[str, ...] = get_args(DateOrder)
# How ERP systems write "no date" and "no end".
_NO_DATE = (
    r"0|00:|0+[-./]?0+[-./]?0000|0000-00-00|1900-01-00|0+[-./]0?1[-./]1900"
    r"|(?:9999|1899)[-./]?12[-./]?3[01]|(?:3[01][-./]12|12[-./]3[01])[-./](?:9999|1899)"
    r"|(?:0001|1753)[-./]?01[-./]?01|0?1[-./]0?1[-./](?:0001|1753)"
)
# Where spreadsheets and Unix begin to count.
_EPOCHS = np.array(["1900-01-01", "1970-01-01"], dtype="datetime64[us]")
# SAP has up to 16 posting periods in a year, so only higher numbers prove weeks.
_LAST_POSTING_PERIOD = 16
_SWAPPED = (
    "only dates after the 12th are written with day or month first: "
    "a spreadsheet may have swapped day and month in the others"
)
_EXPORT_AGAIN = "Export it again, and do not open and save it in a spreadsheet."


def parse_dates(
    texts: pd.Series,
    column: Column,
    stated: str | None,
    period: Grain | None = None,
    are_headers: bool = False,
) -> Parsed:
    """Read a column's distinct texts in the `stated` order, or the one that they show."""
    # Millions of timestamps are a few thousand days. Cutting at the colon first is much the faster.
    hour_codes, hours = pd.factorize(texts.str.replace(":.*", ":", regex=True))
    day_codes, distinct = pd.factorize(hours.str.replace(TIME, "", regex=True))
    codes = day_codes[hour_codes]
    days: list[str] = [day.removeprefix("'") for day in distinct.tolist()]
    as_weeks = period == "week" or (period is None and _must_be_weeks(days))
    has_short_months = column.partial_date and all(short_month(day) for day in days if day)
    meanings = [
        short_month(day) if has_short_months else readings(day, stated, as_weeks) for day in days
    ]
    by_order = {
        order: np.array(
            [_day(meaning.get(order), column) for meaning in meanings], "datetime64[us]"
        )
        for order in _ORDERS
    }
    try:
        if has_short_months and not stated and any(days):
            cause, remedy = "may be a month and year, or a day", "month_first (07/25) or year_first"
            raise Undecided(cause, [np.argmax(distinct != "")], "date_order", remedy)
        order = stated or decide(by_order, "date_order", "orders of day, month and year")
        _refuse_turned_round(days, by_order[order])
    except Undecided as doubt:
        doubt.texts = [np.argmax(codes == day) for day in doubt.texts]
        raise
    values = by_order[order].copy()
    unread = np.isnat(values) & (distinct != "")
    if column.not_before or not (column.required or column.partial_date):
        values[np.isin(values, _EPOCHS)] = None
    if not column.required or not column.partial_date:
        is_none = unread & fullmatch(distinct, _NO_DATE)
        unread &= ~is_none
        if column.required:
            # An order with no date is no bad row. It is left out later, with the like of it.
            values[is_none] = _EPOCHS[0]
    cause = "is not a date" if column.partial_date else "is not a full date"
    remedy = "Write it like 2025-03-31."
    if column.name == "date" and any(numbered(day) for day in distinct[unread]):
        remedy += " If these are week numbers, give the table `period: week`."
    grains = [meaning[order].grain if order in meaning else None for meaning in meanings]
    if are_headers and period is None and set(grains) == {"day"} and _are_months(values, codes):
        values, grains = values.astype("datetime64[M]").astype(values.dtype), ["month"] * len(days)
    is_swapped = _half_converted(by_order["day_first"], by_order["month_first"])
    return Parsed(
        pd.Series(values[codes]),
        [Fault(unread[codes], cause, remedy)],
        f"{_SWAPPED}. {_EXPORT_AGAIN}" if is_swapped else None,
        np.array(grains, dtype=object)[codes],
    )


def _day(moment: Moment | None, column: Column) -> object:
    if moment is None or (moment.grain != "day" and not column.partial_date):
        return None
    return moment.last if column.partial_date == "last" else moment.first


def _must_be_weeks(days: Sequence[str]) -> bool:
    numbers = [pair[1] for pair in map(numbered, days) if pair]
    return len({n for n in numbers if _LAST_POSTING_PERIOD < n <= 53}) > 1


def _are_months(headers: np.ndarray, codes: np.ndarray) -> bool:
    """Whether dates that head columns stand for months: a cell shown as Jul-25 holds some day."""
    dates = pd.DatetimeIndex(headers)
    # The study takes these for the totals of a month, or of a quarter or year.
    if len(dates) < 2 or dates.is_month_start.all() or dates.is_month_end.all():
        return False
    steps = set(np.diff(dates.year * 12 + dates.month))
    # Type Jan-26 into a spreadsheet, and it makes the 26th of January of the current year.
    if len(dates) > 2 and steps != {1} and set(np.diff(dates.day * 12 + dates.month)) == {1}:
        cause = "a spreadsheet has taken the year of months such as Jan-26 for their day"
        raise Undecided(cause, [int(np.argmax(codes == 0))], None, "Write them like 2026-01.")
    gaps = set(np.diff(dates.sort_values()) // np.timedelta64(1, "D"))
    if dates.day.nunique() == 1:
        return min(gaps) in range(28, 32)
    return len(dates) > 2 and steps in ({1}, {-1}) and gaps != {28}


def _half_converted(day_first: np.ndarray, month_first: np.ndarray) -> bool:
    """Excel in another locale makes dates of the texts that it can, swapping day and month."""
    readable = np.stack([~np.isnat(day_first), ~np.isnat(month_first)])
    converted = day_first == month_first
    if (readable[0] == readable[1]).all() or (readable.all(axis=0) & ~converted).any():
        return False
    dates = pd.DatetimeIndex(day_first[converted])
    return bool((dates.day <= 12).all() and (dates.day != dates.month).any())


def _refuse_turned_round(days: Sequence[str], values: np.ndarray) -> None:
    """A spreadsheet that expects the year first makes 2007-03-25 of 07/03/25, and leaves 07/21/25.

    The converted dates then have years up to 2012, and the others' years for their days.
    """
    is_short = np.array([bool(re.fullmatch(r"\d\d?[-./]\d\d?[-./]\d\d", day)) for day in days])
    left, converted = (np.flatnonzero(kind & ~np.isnat(values)) for kind in (is_short, ~is_short))
    if not len(left) or not len(converted):
        return
    years, others = pd.DatetimeIndex(values[left]).year, pd.DatetimeIndex(values[converted])
    has_year_for_day = (others.day + 2001 >= years.min()) & (others.day + 1999 <= years.max())
    if (has_year_for_day & (others.year <= 2012)).all() and (others.year < years.min() - 1).any():
        cause = "a spreadsheet has turned some dates round, taking the month for the year"
        raise Undecided(cause, [converted[np.argmin(others.year)]], None, _EXPORT_AGAIN)
