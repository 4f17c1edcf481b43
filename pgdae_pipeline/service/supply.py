"""A plan as streams: who each site serves with each item, when, and in what lots."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pgdae_pipeline.model.result import Result
from pgdae_pipeline.service.arrays import Flags, Floats, Integers
from pgdae_pipeline.service.case import Case


@dataclass(frozen=True)
class Supply:
    item: Integers  # [stream]
    site: Integers
    shares: sparse.csr_array  # [stream × period, use]
    active: Flags  # [stream, period]: the site stocks or serves the item
    lots: Floats  # [stream, period]: the order on which the period draws; 0 if there is none

    @classmethod
    def of(cls, case: Case, plan: Result) -> "Supply":
        instance, periods = case.instance, case.clock.periods
        item = {one.id: k * case.sites for k, one in enumerate(instance.every_item)}
        site = {one.id: i for i, one in enumerate(instance.warehouses)}
        period = {label: t for t, label in enumerate(instance.periods)}
        served = [
            (item[a.item] + site[a.warehouse], period[a.period], case.uses[a.item, a.unit], a.share)
            for a in plan.allocation
            if a.item is not None
        ]
        held = [
            (item[r.item] + site[r.warehouse], period[r.period], r.order_quantity, spare)
            for r in plan.stock
            if r.item is not None and (r.stock > 0 or r.order_quantity > 0)
            for spare in [r.stock - r.safety_stock]
        ]
        shares, stocks = np.reshape(served, (-1, 4)), np.reshape(held, (-1, 4))
        pair, t, use = shares[:, :3].T.astype(np.int64)
        held_pair, held_in = stocks[:, :2].T.astype(np.int64)
        pairs = np.union1d(pair, held_pair)
        shape = len(pairs), periods
        cell = np.searchsorted(pairs, pair) * periods + t
        matrix = sparse.csr_array(
            (shares[:, 3], (cell, use)), shape=(len(pairs) * periods, len(case.uses))
        )
        ordered, spare, active = np.zeros(shape), np.zeros(shape), np.zeros(shape, dtype=bool)
        at = np.searchsorted(pairs, held_pair), held_in
        ordered[at], spare[at], active[at] = stocks[:, 2], stocks[:, 3], True
        active.flat[cell] = True
        is_open = np.zeros((case.sites, periods), dtype=bool)
        for row in plan.site_rows:
            is_open[site[row.warehouse], period[row.period]] = row.open

        sites = pairs % case.sites
        # An order may also build the safety stock, which is no part of the lot that recurs.
        lots = np.minimum(ordered, spare.clip(0) + _total(matrix, case.demand))
        lots = _carried(lots, ordered > 0)
        return cls(pairs // case.sites, sites, matrix, _unbroken(active, is_open[sites]), lots)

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
    before = per_period.cumsum(axis=1) - per_period

    def until(time: Floats | float) -> Floats:
        return at_time(before, time) + at_time(per_period, time) * (
            time - period_at(time, per_period.shape[1])
        )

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
