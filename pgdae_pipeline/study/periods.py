"""Time cut into numbered periods: calendar ones, or blocks of so many days."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from typing import Literal

PeriodLength = Literal["week", "month", "quarter", "year"] | int

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
DAYS_IN_YEAR = 365.25


@dataclass(frozen=True)
class Calendar:
    """Periods of one length. Weeks start on Monday; blocks of days are counted from `origin`."""

    length: PeriodLength
    origin: date = date.min

    @property
    def days(self) -> float:
        """The mean length of a period."""
        return self._months * DAYS_IN_YEAR / 12 or float(self._block)

    def period_of(self, day: date) -> int:
        if self._months:
            return (day.year * 12 + day.month - 1) // self._months
        return (day.toordinal() - self._day_zero) // self._block

    def first_day(self, period: int) -> date:
        if self._months:
            year, month = divmod(period * self._months, 12)
            return date(year, month + 1, 1)
        return _day(self._day_zero + period * self._block)

    def last_day(self, period: int) -> date:
        if self._months:
            year, month = divmod((period + 1) * self._months - 1, 12)
            return date(year, month + 1, monthrange(year, month + 1)[1])
        return _day(self._day_zero + (period + 1) * self._block - 1)

    def whole_periods(self, first: date, last: date) -> range:
        """The periods that lie entirely between two days, both included."""
        start, end = self.period_of(first), self.period_of(last)
        return range(start + (self.first_day(start) < first), end + (self.last_day(end) <= last))

    def share_between(self, period: int, first: date, last: date) -> float:
        """The part of a period that lies between two days, both included."""
        start, end = self.first_day(period), self.last_day(period)
        inside = (min(end, last) - max(start, first)).days + 1
        return max(inside, 0) / ((end - start).days + 1)

    def label(self, period: int) -> str:
        day = self.first_day(period)
        match self.length:
            case "week":
                return f"{day.isocalendar().year}-W{day.isocalendar().week:02}"
            case "month":
                return f"{day.year}-{day.month:02}"
            case "quarter":
                return f"{day.year}-Q{(day.month + 2) // 3}"
            case "year":
                return str(day.year)
        return day.isoformat()

    @property
    def _months(self) -> int:
        return MONTHS_IN.get(str(self.length), 0)

    @property
    def _block(self) -> int:
        return self.length if isinstance(self.length, int) else 7

    @property
    def _day_zero(self) -> int:
        # The calendar's first day was a Monday.
        return (date.min if self.length == "week" else self.origin).toordinal()


def nests(inner: str, outer: PeriodLength) -> bool:
    """Whether each day, week, month, quarter or year lies within one period of another length."""
    if inner in MONTHS_IN and outer in MONTHS_IN:
        return MONTHS_IN[inner] <= MONTHS_IN[str(outer)]
    return inner in ("day", outer)


def _day(ordinal: int) -> date:
    """Stops at the calendar's ends, as exports write 9999-12-31 for "no end"."""
    return date.fromordinal(min(max(ordinal, 1), date.max.toordinal()))
