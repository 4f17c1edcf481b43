"""Dated quantities, indexed once so that any choice of items is quick to total."""

import math
from collections.abc import Collection, Mapping
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pgdae_pipeline.study.history.offshore import among, only
from pgdae_pipeline.study.history.spreading import by_period
from pgdae_pipeline.study.periods import Calendar


class Ledger:
    """Rows of unit, date, item and quantity, held as integer codes in order of unit and date."""

    def __init__(self, rows: pd.DataFrame) -> None:
        # A forecast's rows may each span several periods.
        self._spans = rows if "last_day" in rows else None
        unit, units = pd.factorize(rows["unit"])
        item, self._items = pd.factorize(rows["item"])
        day, moments = pd.factorize(rows["date"], sort=True)
        self.units: list[str] = list(units)
        self.days: list[date] = [moment.date() for moment in moments]
        order = np.argsort(unit * len(moments) + day)
        self._unit, self._item, self._day = (
            codes.astype(np.int32)[order] for codes in (unit, item, day)
        )
        self._quantity = rows["quantity"].to_numpy(dtype=float)[order]

    def totals(self, items: Collection[str], calendar: Calendar) -> dict[str, dict[int, float]]:
        """The exact sum for each unit and period that has rows of these items."""
        totals: dict[str, dict[int, float]] = {}
        if self._spans is not None:
            parts = by_period(only(self._spans, "item", items), calendar)
            for (name, number), own in parts.groupby(["unit", "period"])["quantity"]:
                totals.setdefault(name, {})[int(number)] = math.fsum(own.tolist())
            return totals
        rows = among(self._items, items)[self._item]
        periods = np.array([calendar.period_of(day) for day in self.days], dtype=np.int32)
        unit, period, quantity = self._unit[rows], periods[self._day[rows]], self._quantity[rows]
        for start, end in _runs(unit, period):
            own = totals.setdefault(self.units[unit[start]], {})
            own[int(period[start])] = math.fsum(quantity[start:end].tolist())
        return totals

    def item_variances(self, counted: Mapping[str, range], calendar: Calendar) -> pd.Series:
        """For each item, the sum over these units of the variance of its totals in their periods.

        Quick, but not the same to the last digit on every machine: it must not shape an instance.
        """
        periods = np.array([calendar.period_of(day) for day in self.days], dtype=np.int64)
        variances = np.zeros(len(self._items))
        for unit, (start, end) in zip(self.units, _runs(self._unit), strict=True):
            if len(own := counted.get(unit, range(0))) < 2:
                continue
            period = periods[self._day[start:end]] - own.start
            rows = start + np.flatnonzero((period >= 0) & (period < len(own)))
            cell, cells = pd.factorize(period[rows - start] * len(variances) + self._item[rows])
            totals, item = np.bincount(cell, self._quantity[rows]), cells % len(variances)
            sums, squares = (np.bincount(item, t, len(variances)) for t in (totals, totals**2))
            variances += np.maximum(squares - sums**2 / len(own), 0) / (len(own) - 1)
        return pd.Series(variances, self._items)

    def items_of(self, unit: str) -> set[str]:
        """The items of which the unit has rows."""
        if unit not in self.units:
            return set()
        code = self.units.index(unit)
        start, end = self._unit.searchsorted(np.array([code, code + 1], dtype=np.int32))
        return set(self._items[pd.unique(self._item[start:end])].tolist())

    def units_with_rows_outside(self, dates: Mapping[str, tuple[date, date]]) -> list[str]:
        return sorted(
            unit
            for unit, (start, end) in zip(self.units, _runs(self._unit), strict=True)
            if self.days[self._day[start]] < dates[unit][0]
            or self.days[self._day[end - 1]] > dates[unit][1]
        )


def _runs(*columns: NDArray[np.int32]) -> list[tuple[int, int]]:
    """The start and end of each stretch of rows over which no column changes."""
    if not len(columns[0]):
        return []
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return list(pairwise([0, *(np.flatnonzero(changes) + 1).tolist(), len(columns[0])]))
