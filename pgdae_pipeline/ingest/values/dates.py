"""Dates as people and spreadsheets write them, in English and Portuguese."""

import calendar
import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import get_args

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.options import DateOrder
from pgdae_pipeline.ingest.schema import Column
from pgdae_pipeline.ingest.spelling import fold
from pgdae_pipeline.ingest.values.readings import Fault, Parsed, Undecided, decide

FIRST_YEAR, LAST_YEAR = 1900, 2199
# Two-digit years from here on are in the 1900s.
_PIVOT = 69
_EXCEL_EPOCH = date(1899, 12, 30)
_ORDERS: tuple[str, ...] = get_args(DateOrder)

_TIME = r"(?:T|,? +)[0-9]{1,2}:.*"
# How ERP systems write "no date" and "no end".
_NO_DATE = r"0+[-./]?0+[-./]?0000|0000-00-00|9999[-./]?12[-./]?31|(?:31[-./]12|12[-./]31)[-./]9999"
_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {"sept": 9} | {
    spelling: number
    for names in _NAMES
    for number, name in enumerate(names.split(), start=1)
    for spelling in (name, name[:3])
}
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "o"}
_WEEKDAY = r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|s[aá]b|dom)[-a-zç]*\.?,? +"

_SWAPPED = (
    "only dates after the 12th are written with day or month first: "
    "a spreadsheet may have swapped day and month in the others"
)

# Year, month, day. A bare month or year leaves out the last ones.
Parts = tuple[int, ...]


def parse_dates(texts: pd.Series, column: Column, stated: str | None) -> Parsed:
    """Read a column's distinct texts in the `stated` order, or the one that they show."""
    # Millions of timestamps are a few thousand days. Cutting at the colon first is much the faster.
    hour_codes, hours = pd.factorize(texts.str.replace(":.*", ":", regex=True))
    day_codes, days = pd.factorize(hours.str.replace(_TIME, "", regex=True))
    codes = day_codes[hour_codes]
    meanings = [_readings(day, stated) for day in days.tolist()]
    days_of = {
        parts: np.datetime64(_day(parts, column.partial_date), "us")
        for parts in {None, *(parts for meaning in meanings for parts in meaning.values())}
    }
    readings = {
        order: np.array([days_of[meaning.get(order)] for meaning in meanings]) for order in _ORDERS
    }
    try:
        order = stated or decide(readings, "date_order", "orders of day, month and year")
    except Undecided as doubt:
        doubt.texts = [np.argmax(codes == day) for day in doubt.texts]
        raise
    unread = np.isnat(readings[order]) & (days != "")
    if not column.required:
        unread &= ~days.str.fullmatch(_NO_DATE)
    cause = "is not a date" if column.partial_date else "is not a full date"
    fault = Fault(unread[codes], cause, "Write it like 2025-03-31.")
    warning = _SWAPPED if _half_converted(readings["day_first"], readings["month_first"]) else None
    return Parsed(pd.Series(readings[order][codes]), [fault], warning)


def _half_converted(day_first: np.ndarray, month_first: np.ndarray) -> bool:
    """Excel in another locale makes dates of the texts that it can, swapping day and month."""
    readable = np.stack([~np.isnat(day_first), ~np.isnat(month_first)])
    converted = day_first == month_first
    if (readable[0] == readable[1]).all() or (readable.all(axis=0) & ~converted).any():
        return False
    dates = pd.DatetimeIndex(day_first[converted])
    return bool((dates.day <= 12).all() and (dates.day != dates.month).any())


def looks_like_month(header: str) -> bool:
    """Whether a header is a month or a day, as over the quantities of one period."""
    readings = _readings(re.sub(_TIME, "", header), None).values()
    return any(len(parts) > 1 and _day(parts, "first") for parts in readings)


def _day(parts: Parts | None, partial: str | None) -> date | None:
    if not parts or not FIRST_YEAR <= parts[0] <= LAST_YEAR or (len(parts) < 3 and not partial):
        return None
    year, month, day = (*parts, *((12, 31) if partial == "last" else (1, 1))[len(parts) - 1 :])
    try:
        if len(parts) == 2 and partial == "last":
            day = calendar.monthrange(year, month)[1]
        return date(year, month, day)
    except ValueError:
        return None


def _readings(text: str, stated: str | None) -> Mapping[str, Parts]:
    """What a text means under each order that allows it."""
    if len(text) > 60:
        return {}
    if match := re.fullmatch(r"([0-9]{1,2})([-./ ])([0-9]{1,2})\2([0-9]{2}|[0-9]{4})", text):
        first, separator, second, last = match.groups()
        readings = {
            "day_first": (_year(last), int(second), int(first)),
            "month_first": (_year(last), int(first), int(second)),
        }
        # 25-03-31 may be a shortened ISO date; nobody means that by 25/03/31 unless they say so.
        if len(first) == len(last) == 2 and (separator == "-" or stated == "year_first"):
            readings["year_first"] = (_year(first), int(second), int(last))
        return readings
    parts = _in_figures(text) or _with_month_name(text)
    return dict.fromkeys(_ORDERS, parts) if parts else {}


def _in_figures(text: str) -> Parts | None:
    if re.fullmatch(r"[1-9][0-9]{4}([.,][0-9]+)?", text):
        return (_EXCEL_EPOCH + timedelta(days=int(text[:5]))).timetuple()[:3]
    if match := re.fullmatch(r"([0-9]{1,2})[-./]([0-9]{4})", text):
        return int(match[2]), int(match[1])
    for pattern in (
        r"([0-9]{4})[-./]([0-9]{1,2})[-./]([0-9]{1,2})",
        # Not 2024.1, which a spreadsheet makes of both January and October.
        r"([0-9]{4})(?:[-/]([0-9]{1,2})|\.([0-9]{2})|\.0)?",
        r"([0-9]{4})([0-9]{2})([0-9]{2})?",
    ):
        if match := re.fullmatch(pattern, text):
            return tuple(int(part) for part in match.groups() if part)
    return None


def _with_month_name(text: str) -> Parts | None:
    tokens = map(fold, re.findall(r"[0-9]+|[^\W0-9_]+", re.sub(_WEEKDAY, "", text)))
    words = [word for word in tokens if word not in _FILLERS]
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    figures = [word for word in words if re.fullmatch("[0-9]{1,2}|[0-9]{4}", word)]
    if len(months) != 1 or len(figures) not in (1, 2) or len(words) != len(figures) + 1:
        return None
    if len(figures[0]) == 4:
        return int(figures[0]), months[0], *map(int, figures[1:])
    # Jan-24 is a month, but 24-Jan is a day with no year.
    if len(figures[-1]) == 1 or words[-1] in _MONTHS:
        return None
    return _year(figures[-1]), months[0], *map(int, figures[:-1])


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (1900 if year >= _PIVOT else 2000)
