"""Each item's own history: what each unit used of it, and how long it took to arrive."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pgdae_pipeline.study.history.consumption import ConsumptionHistory
from pgdae_pipeline.study.history.meanings.issues import Issues
from pgdae_pipeline.study.history.offshore import Offshore
from pgdae_pipeline.study.history.spreading import by_period
from pgdae_pipeline.study.periods import Calendar
from pgdae_pipeline.study.precision import DIGITS, rounded

PAIR = ["item", "unit"]


@dataclass(frozen=True)
class ItemHistory:
    """Frames in the order of their keys, each worked out when it is first asked for."""

    offshore: Offshore
    consumption: ConsumptionHistory
    issues: Issues
    is_capped: bool = False

    @cached_property
    def capped(self) -> "ItemHistory":
        return replace(self, is_capped=True) if self.issues.has_outliers else self

    @cached_property
    def totals(self) -> pd.DataFrame:
        """item, unit, period and quantity, for the counted periods whose total is not 0."""
        totals = period_totals(self.issues.recorded(self.is_capped), self.consumption.calendar)
        counted = [
            (unit, period) for unit, own in self.consumption.counted.items() for period in own
        ]
        counts = pd.MultiIndex.from_frame(totals[["unit", "period"]]).isin(counted)
        return totals[counts & (totals["quantity"] != 0)].reset_index(drop=True)

    @cached_property
    def uses(self) -> pd.DataFrame:
        """item, unit, mean per period and demand_sd per day, wherever a unit has used an item.

        demand_sd is missing for a unit with one period of history.
        """
        totals = self.totals
        uses = exact_sums(totals, PAIR, "quantity")
        lengths = {unit: len(periods) for unit, periods in self.consumption.counted.items()}
        periods, rows = uses["unit"].map(lengths).to_numpy(float), uses["rows"].to_numpy()
        centre = uses["quantity"].to_numpy() / periods
        quantity, starts = totals["quantity"].to_numpy(), np.cumsum(rows) - rows
        squares = _run_sums((quantity - np.repeat(centre, rows)) ** 2, starts, rows)
        # The periods with no row each lie one mean below the mean.
        squares += (periods - rows) * centre * centre
        is_level = np.maximum.reduceat(quantity, starts) == np.minimum.reduceat(quantity, starts)
        squares[is_level & (rows == periods)] = 0
        deviation = all_rounded(np.sqrt(squares / np.where(periods > 1, periods - 1, np.nan)))
        per_day = all_rounded(deviation / math.sqrt(self.consumption.calendar.days))
        return uses[PAIR].assign(mean=all_rounded(centre), demand_sd=per_day)

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        """item, warehouse, received_on and days, for each order line that has arrived."""
        lines = self.offshore.frames["deliveries"].dropna(subset="received_on")
        days = (lines["received_on"] - lines["ordered_on"]) / pd.Timedelta(days=1)
        observed = lines[["item", "warehouse", "received_on"]].assign(days=days)
        return observed.sort_values(list(observed.columns), ignore_index=True)


def period_totals(rows: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """Dated rows as item, unit, period and quantity."""
    totals = exact_sums(by_period(rows, calendar), [*PAIR, "period"], "quantity")
    return totals.drop(columns="rows").assign(quantity=all_rounded(totals["quantity"]))


def exact_sums(rows: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """The keys, the column's sum and the number of `rows`, whatever order those are in."""
    group = rows.groupby(keys).ngroup().to_numpy(np.int64)
    order, counts = np.argsort(group, kind="stable"), np.bincount(group)
    starts = np.cumsum(counts) - counts
    sums = _run_sums(rows[column].to_numpy(float)[order], starts, counts)
    return (
        rows[keys].iloc[order[starts]].assign(**{column: sums}, rows=counts).reset_index(drop=True)
    )


def exact_means(rows: pd.DataFrame, keys: list[str], column: str) -> pd.Series:
    """The column's mean, indexed by the keys. Missing values are left out."""
    sums = exact_sums(rows.dropna(subset=column), keys, column).set_index(keys)
    return pd.Series(all_rounded(sums[column] / sums["rows"]), sums.index)


def all_rounded(values: ArrayLike) -> NDArray[np.float64]:
    """`rounded` for each value, worked out once for each distinct one that needs it."""
    result = np.asarray(values, dtype=float) + 0.0
    is_long = ~np.isnan(result) & ((result != np.rint(result)) | (np.abs(result) >= 10**DIGITS))
    codes, distinct = pd.factorize(result[is_long])
    result[is_long] = np.array([rounded(value) for value in distinct.tolist()])[codes]
    return result


def _run_sums(
    values: NDArray[np.float64], starts: NDArray[np.int64], counts: NDArray[np.int64]
) -> NDArray[np.float64]:
    """Plain addition is exact for two values and for small whole numbers; the rest need fsum."""
    sums = np.add.reduceat(values, starts)
    is_awkward = (values != np.rint(values)) | (np.abs(values) > 2**53 / max(len(values), 1))
    redone = np.logical_or.reduceat(is_awkward, starts) & (counts > 2)
    runs = zip(starts[redone].tolist(), (starts + counts)[redone].tolist(), strict=True)
    sums[redone] = [math.fsum(values[start:end].tolist()) for start, end in runs]
    return sums
