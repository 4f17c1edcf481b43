"""A plan as streams: who each site serves with each item, when, and in what lots."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pgdae_pipeline.service.arrays import Flags, Floats, Integers
from pgdae_pipeline.service.case import Uses


@dataclass(frozen=True)
class PlanShares:
    """A plan's positive shares."""

    use: Integers
    site: Integers
    period: Integers
    share: Floats


@dataclass(frozen=True)
class PlanStocks:
    """Where a plan holds or orders something."""

    item: Integers
    site: Integers
    period: Integers
    ordered: Floats
    stock: Floats
    safety_stock: Floats


@dataclass(frozen=True)
class Supply:
    item: Integers  # [stream]
    site: Integers
    shares: sparse.csr_array  # [stream × period, use]
    active: Flags  # [stream, period]: the site stocks or serves the item
    lots: Floats  # [stream, period]: the order on which the period draws; 0 if there is none
    safety_stock: Floats  # [stream, period]: the plan's

    @classmethod
    def of(cls, uses: Uses, shares: PlanShares, stocks: PlanStocks, is_open: Flags) -> "Supply":
        """`is_open` is [site, period]."""
        serving = uses.item_of[shares.use] * uses.sites + shares.site
        holding = stocks.item * uses.sites + stocks.site
        pairs = np.union1d(serving, holding)
        shape = streams, periods = len(pairs), is_open.shape[1]
        cell = np.searchsorted(pairs, serving) * periods + shares.period
        entries = shares.share, (cell, shares.use)
        matrix = sparse.csr_array(entries, shape=(streams * periods, len(uses.number)))
        (ordered, stock, safety), active = np.zeros((3, *shape)), np.zeros(shape, dtype=bool)
        at = np.searchsorted(pairs, holding), stocks.period
        ordered[at], stock[at], safety[at] = stocks.ordered, stocks.stock, stocks.safety_stock
        active[at] = active.flat[cell] = True

        # An order may also build the safety stock, which is no part of the lot that recurs.
        lots = np.minimum(ordered, (stock - safety).clip(0) + _total(matrix, uses.demand))
        item, site = np.divmod(pairs, uses.sites)
        active = _unbroken(active, is_open[site])
        return cls(item, site, matrix, active, _carried(lots, ordered > 0), safety)

    @classmethod
    def serving(cls, uses: Uses, sites: Integers) -> "Supply":
        """With no lots. `sites` is [use, period], or [use, 1]: the one site that serves each."""
        use, period = cells = np.nonzero(uses.in_service)
        site = np.broadcast_to(sites, uses.in_service.shape)[cells]
        nowhere, nothing = np.zeros((3, 0), dtype=np.int64), np.zeros((3, 0))
        is_open = np.ones((uses.sites, uses.in_service.shape[1]), dtype=bool)
        shares = PlanShares(use, site, period, np.ones(len(use)))
        return cls.of(uses, shares, PlanStocks(*nowhere, *nothing), is_open)

    def total(self, by_use: Floats) -> Floats:
        """[stream, period]: each stream's share of values by use and period."""
        return _total(self.shares, by_use)

    @cached_property
    def starts(self) -> Flags:
        """[stream, period]: the first period of a spell of active ones."""
        return np.diff(self.active.astype(int), prepend=0) > 0

    @cached_property
    def stops(self) -> Floats:
        """[stream, period]: the period after the spell's last; infinite if it outlasts the plan."""
        idle = np.where(self.active, np.inf, np.arange(self.active.shape[1]))
        return np.minimum.accumulate(idle[:, ::-1], axis=1)[:, ::-1]


def between(per_period: Floats, start: Floats | float, stop: Floats) -> Floats:
    """Each stream's sum between two times, counted in periods. The last period goes on for ever."""
    before, stream = per_period.cumsum(axis=1) - per_period, np.arange(len(per_period))

    def until(time: Floats | float) -> Floats:
        period = period_at(time, per_period.shape[1])
        return before[stream, period] + per_period[stream, period] * (time - period)

    return np.maximum(until(stop) - until(start), 0.0)


def period_at(time: Floats | float, periods: int) -> Integers:
    return np.clip(np.floor(time + 1e-9), 0, periods - 1).astype(np.int64)


def at_time(per_period: Floats, time: Floats | float) -> Floats:
    return per_period[np.arange(len(per_period)), period_at(time, per_period.shape[1])]


def _total(shares: sparse.csr_array, by_use: Floats) -> Floats:
    periods, entries = by_use.shape[1], shares.tocoo()
    cell, use = entries.coords
    totals = np.bincount(cell, entries.data * by_use[use, cell % periods], shares.shape[0])
    return totals.reshape(-1, periods).astype(float)


def _carried(lots: Floats, is_ordered: Flags) -> Floats:
    """The latest order's lot or, while the opening stock lasts, the first one's."""
    latest = np.maximum.accumulate(np.where(is_ordered, np.arange(lots.shape[1]), -1), axis=1)
    source = np.where(latest >= 0, latest, is_ordered.argmax(axis=1)[:, None])
    return np.take_along_axis(lots, source, axis=1)


def _unbroken(active: Flags, is_open: Flags) -> Flags:
    """A site that stays open between two spells with an item keeps it, and must order ahead."""
    since, until = active.copy(), active.copy()
    for t in range(1, active.shape[1]):
        since[:, t] |= since[:, t - 1] & is_open[:, t]
        until[:, -t - 1] |= until[:, -t] & is_open[:, -t - 1]
    return since & until
