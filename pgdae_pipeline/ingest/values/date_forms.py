"""One date, week, month, quarter or year as people and programs write it."""

import calendar
import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple, get_args

from pgdae_pipeline.ingest.options import DateOrder, Grain
from pgdae_pipeline.ingest.spelling import words

FIRST_YEAR, LAST_YEAR = 1900, 2199
TIME = r"(?:T|,? +)[0-9]{1,2}:.*"
# Two-digit years from here on are in the 1900s.
_PIVOT = 69
_EXCEL_EPOCH = date(1899, 12, 30)
_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
MONTHS = {"sept": 9} | {
    spelling: number
    for names in _NAMES
    for number, name in enumerate(names.split(), start=1)
    for spelling in (name, name[:3])
}
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "o"}
_WEEKDAY = r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|s[aá]b|dom)[-a-zç]*\.?,? +"
_GRAINS: dict[str, Grain] = {
    **dict.fromkeys(("w", "wk", "week", "cw", "kw", "sem", "semana"), "week"),
    **dict.fromkeys(("m", "month", "mes"), "month"),
    **dict.fromkeys(("q", "qtr", "quarter", "t", "tri", "trim", "trimestre"), "quarter"),
}
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


class Moment(NamedTuple):
    """A day, or a longer stretch of the calendar."""

    first: date
    last: date
    grain: Grain


def readings(text: str, stated: str | None = None, as_weeks: bool = False) -> Mapping[str, Moment]:
    """What a text means under each order that allows it. With `as_weeks`, 202602 is a week."""
    if len(text) > 60:
        return {}
    if match := re.fullmatch(r"([0-9]{1,2})([-./ ])([0-9]{1,2})\2([0-9]{2}|[0-9]{4})", text):
        first, separator, second, last = match.groups()
        found = {
            "day_first": _day(_year(last), int(second), int(first)),
            "month_first": _day(_year(last), int(first), int(second)),
        }
        # 25-03-31 may be a shortened ISO date; nobody means that by 25/03/31 unless they say so.
        if len(first) == len(last) == 2 and (separator == "-" or stated == "year_first"):
            found["year_first"] = _day(_year(first), int(second), int(last))
        return {order: moment for order, moment in found.items() if moment}
    if pair := numbered(text):
        moment = _nth("week" if as_weeks else "month", *pair)
    else:
        moment = _in_figures(text) or _in_words(text)
    return dict.fromkeys(get_args(DateOrder), moment) if moment else {}


def numbered(text: str) -> tuple[int, int] | None:
    """A year and the number of one of its months or weeks, as in 202602 or 02.2026."""
    # SAP writes a posting period as 007.2025.
    if match := re.fullmatch(r"(0?[0-9]{1,2})[-./ ]([0-9]{4})", text):
        return int(match[2]), int(match[1])
    # Not 2024.1, which a spreadsheet makes of both January and October.
    if match := re.fullmatch(r"([0-9]{4})(?:[-/ _](0?[0-9]{1,2})|\.?([0-9]{2}))", text):
        return int(match[1]), int(match[2] or match[3])
    return None


def short_month(text: str) -> Mapping[str, Moment]:
    """What 07/25 means if it is a month, under each order that allows it."""
    match = re.fullmatch(r"([0-9]{1,2})[-./]([0-9]{1,2})", text)
    if not match:
        return {}
    first, last = match.groups()
    month_first = len(last) == 2 and _nth("month", _year(last), int(first))
    year_first = len(first) == 2 and _nth("month", _year(first), int(last))
    found = {"day_first": month_first, "month_first": month_first, "year_first": year_first}
    return {order: moment for order, moment in found.items() if moment}


def period_named(header: str) -> Moment | None:
    """One reading of a header that names a stretch of time, as over the quantities of a period."""
    text = re.sub(TIME, "", header)
    found = readings(text) or readings(text, as_weeks=True) or short_month(text)
    return next(iter(found.values()), None)


def _in_figures(text: str) -> Moment | None:
    if re.fullmatch(r"[1-9][0-9]{4}([.,][0-9]+)?", text):
        return _day(*(_EXCEL_EPOCH + timedelta(days=int(text[:5]))).timetuple()[:3])
    if re.fullmatch(r"[0-9]{4}(?:\.0)?", text):
        return _nth("year", int(text[:4]), 1)
    for pattern in (
        r"([0-9]{4})[-./ ]([0-9]{1,2})[-./ ]([0-9]{1,2})",
        r"([0-9]{4})([0-9]{2})([0-9]{2})(?:\.0)?",
    ):
        if match := re.fullmatch(pattern, text):
            return _day(*map(int, match.groups()))
    # How pandas writes a week.
    if match := re.fullmatch(r"([0-9]{4}-[0-9]{2}-[0-9]{2})/([0-9]{4}-[0-9]{2}-[0-9]{2})", text):
        first, last = map(_in_figures, match.groups())
        if first and last and (last.last - first.first).days == 6:
            return Moment(first.first, last.last, "week")
    return None


def _in_words(text: str) -> Moment | None:
    tokens = [word for word in words(re.sub(_WEEKDAY, "", text)) if word not in _FILLERS]
    figures = [word for word in tokens if re.fullmatch("[0-9]{1,2}|[0-9]{4}", word)]
    names = [word for word in tokens if word not in figures]
    if len(names) != 1 or not figures:
        return None
    if names[0] in _GRAINS:
        return _with_grain(_GRAINS[names[0]], tokens, figures)
    if names[0] not in MONTHS or len(figures) > 2:
        return None
    if len(figures[0]) != 4:
        # Jan-24 is a month, but 24-Jan is a day with no year.
        if len(figures[-1]) == 1 or tokens[-1] in MONTHS:
            return None
        figures.reverse()
    year, month = _year(figures[0]), MONTHS[names[0]]
    return _day(year, month, int(figures[1])) if figures[1:] else _nth("month", year, month)


def _with_grain(grain: Grain, tokens: list[str], figures: list[str]) -> Moment | None:
    """2026-W02, week 2 2026, 2025M07, Q3 2025 or 3T25. 2026-W02-3 is a day."""
    if grain == "week" and len(figures) == 3 and len(figures[0]) == 4 and "1" <= figures[2] <= "7":
        week = _nth(grain, int(figures[0]), int(figures[1]))
        return week and _day(*(week.first + timedelta(int(figures[2][0]) - 1)).timetuple()[:3])
    if len(figures) != 2:
        return None
    number, year = figures
    if len(number) == 4 or (len(year) != 4 and tokens[0] == number and len(number) == 2):
        number, year = year, number
    return _nth(grain, _year(year), int(number)) if len(year) > 1 else None


def _day(year: int, month: int, day: int) -> Moment | None:
    try:
        found = date(year, month, day)
    except ValueError:
        return None
    return Moment(found, found, "day") if FIRST_YEAR <= year <= LAST_YEAR else None


def _nth(grain: Grain, year: int, number: int) -> Moment | None:
    """A year's week, by ISO 8601, or its month or quarter."""
    if not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    try:
        if grain == "week":
            monday = date.fromisocalendar(year, number, 1)
            return Moment(monday, monday + timedelta(days=6), grain)
        last = number * _MONTHS_IN[grain]
        first = date(year, last - _MONTHS_IN[grain] + 1, 1)
    except ValueError:
        return None
    return Moment(first, date(year, last, calendar.monthrange(year, last)[1]), grain)


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (1900 if year >= _PIVOT else 2000)
