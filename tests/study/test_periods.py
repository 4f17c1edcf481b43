from datetime import date

import pytest

from pgdae_pipeline.study.history.consumption import covered_days
from pgdae_pipeline.study.periods import Calendar


@pytest.mark.parametrize(
    ("length", "label", "first", "last", "days"),
    [
        ("week", "2024-W09", date(2024, 2, 26), date(2024, 3, 3), 7),
        ("month", "2024-02", date(2024, 2, 1), date(2024, 2, 29), 30.4375),
        ("quarter", "2024-Q1", date(2024, 1, 1), date(2024, 3, 31), 91.3125),
        ("year", "2024", date(2024, 1, 1), date(2024, 12, 31), 365.25),
        (10, "2024-02-23", date(2024, 2, 23), date(2024, 3, 3), 10),
    ],
)
def test_the_period_around_a_leap_day(length, label, first, last, days):
    calendar = Calendar(length, origin=date(2024, 2, 3))
    period = calendar.period_of(date(2024, 2, 29))
    assert calendar.label(period) == label
    assert (calendar.first_day(period), calendar.last_day(period)) == (first, last)
    assert calendar.days == days
    assert calendar.whole_periods(first, last) == range(period, period + 1)
    assert calendar.share_between(period, date.min, date.max) == 1


@pytest.mark.parametrize(
    ("length", "days", "covered"),
    [
        ("month", ["2025-01-03", "2025-03-01"], ["2025-01-03", "2025-03-01"]),
        ("month", ["2025-01-01", "2025-03-01"], ["2025-01-01", "2025-03-31"]),
        ("month", ["2025-01-31", "2025-02-28"], ["2025-01-01", "2025-02-28"]),
        ("quarter", ["2025-01-01", "2025-05-01"], ["2025-01-01", "2025-05-31"]),
        ("quarter", ["2025-01-01", "2025-04-01"], ["2025-01-01", "2025-06-30"]),
        ("week", ["2025-01-06", "2025-01-20"], ["2025-01-06", "2025-01-26"]),
        (10, ["2025-01-03", "2025-01-13"], ["2025-01-03", "2025-01-22"]),
    ],
)
def test_rows_that_are_totals_cover_their_whole_periods(length, days, covered):
    span = covered_days([date.fromisoformat(day) for day in days], Calendar(length))
    assert [day.isoformat() for day in span] == covered
