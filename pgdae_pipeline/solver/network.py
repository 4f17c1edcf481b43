"""An instance as arrays.

A *shelf* s is one item k at one warehouse i, and a *customer* j is one unit's use of one item.
With one item, the shelves are the warehouses and the customers are the units.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pgdae_pipeline.solver.curves import Curve, Flags, Floats, Indices, Thesis2012

# HiGHS's tolerances are absolute, so every instance is brought to about these magnitudes.
TYPICAL_QUANTITY = 512.0
TYPICAL_WEIGHT = 128.0
TYPICAL_LANE_COST = 512.0
_MONEY = (
    *("haul", "holding", "order_cost", "resupply", "write_off"),
    *("fixed_cost", "opening_cost", "closing_cost"),
)
_BY_SHELF = (
    *("quantity_unit", "bulk", "spread", "deviation", "holding", "order_cost", "resupply"),
    *("write_off", "initial_stock", "max_order"),
)


@dataclass(frozen=True)
class Network:
    """Costs are in multiples of `money_unit`, and the sites' limits of `bulk_unit`."""

    money_unit: float
    bulk_unit: float
    curve: Curve
    single_sourcing: bool
    max_open: float

    first: Indices  # [k + 1]; item k's customers are first[k] to first[k + 1]
    unit: Indices  # [j]
    demand: Floats  # [t, j]; 0 when out of service
    in_service: Flags  # [t, j]
    weight: Floats  # [j]; in proportion to σ²; each item's add up to the same
    lanes: Flags  # [i, t, j]; where a share may be positive
    haul: Floats  # [i, t, j]; the transport cost of a whole share
    rate: Floats  # [i, j]; as the user gave it, to rank the lanes where nothing is sent

    # By shelf, where s = k × sites + i.
    quantity_unit: Floats  # the item's own
    bulk: Floats  # the size of one quantity unit
    spread: Floats  # safety stock is spread * g(Σ weight * share)
    deviation: Floats  # spread without the safety factor
    holding: Floats
    order_cost: Floats
    resupply: Floats  # A L
    write_off: Floats
    initial_stock: Floats
    max_order: Floats

    # By site.
    capacity: Floats
    throughput: Floats
    must_open: Flags  # [i, t]
    may_open: Flags  # [i, t]
    starts_open: Flags
    fixed_cost: Floats
    opening_cost: Floats
    closing_cost: Floats

    @property
    def shape(self) -> tuple[int, int]:
        """Shelves and periods."""
        return len(self.spread), self.lanes.shape[1]

    @property
    def sites(self) -> int:
        return len(self.lanes)

    @property
    def items(self) -> int:
        return len(self.first) - 1

    @cached_property
    def site(self) -> Indices:
        """[s]: the shelf's warehouse."""
        return np.tile(np.arange(self.sites), self.items)

    @cached_property
    def item(self) -> Indices:
        """[j]: the customer's item."""
        return np.repeat(np.arange(self.items), np.diff(self.first))

    @cached_property
    def shelf(self) -> Indices:
        """[i, j]: the shelf from which a warehouse serves a customer."""
        return self.item * self.sites + np.arange(self.sites)[:, None]

    @cached_property
    def group(self) -> Indices:
        """[j]: customers with the same number must have the same warehouse."""
        if self.single_sourcing and self.items > 1:
            return np.unique(self.unit, return_inverse=True)[1]
        return np.arange(len(self.unit))

    @cached_property
    def volume(self) -> Floats:
        """[t, j]: the size of the demand."""
        return self.demand * self.bulk[self.shelf[0]]

    def customers(self, s: int) -> slice:
        k = s // self.sites
        return slice(self.first[k], self.first[k + 1])

    def per_item(self, values: Floats) -> Floats:
        """Add up [..., j] into [..., k]."""
        used = np.diff(self.first) > 0
        totals = np.zeros((*values.shape[:-1], self.items))
        totals[..., used] = np.add.reduceat(values, self.first[:-1][used], axis=-1)
        return totals

    def per_shelf(self, values: Floats) -> Floats:
        """Add up [i, t, j] into [s, t]."""
        return np.ascontiguousarray(self.per_item(values).transpose(2, 0, 1)).reshape(self.shape)

    def per_site(self, values: Floats) -> Floats:
        """Add up [s, ...] into [i, ...]."""
        return values.reshape(self.items, self.sites, *values.shape[1:]).sum(axis=0)

    def item_totals(self, values: Floats) -> Floats:
        """Add up [s] into [k]."""
        return values.reshape(self.items, self.sites).sum(axis=1)

    def per_group(self, values: Floats) -> Floats:
        """Add up [..., j] over the customers that go together."""
        if not self.single_sourcing or self.items == 1:
            return values
        members, first = self.members
        return np.add.reduceat(values[..., members], first[:-1], axis=-1)

    @cached_property
    def members(self) -> tuple[Indices, Indices]:
        """The customers in the order of their groups, and where each group starts and ends."""
        sizes = np.bincount(self.group)
        return np.argsort(self.group, kind="stable"), np.append(0, np.cumsum(sizes))

    def safety_stock(self, variance: Floats) -> Floats:
        return self.spread[:, None] * self.curve.height(variance)

    @cached_property
    def delivered(self) -> Floats:
        """[i, t, j]: what it costs to buy and ship a whole share; infinite with no lane."""
        bought = self.resupply[self.shelf][:, None] * self.demand
        return np.where(self.lanes, self.haul + bought, np.inf)

    @cached_property
    def own_room(self) -> Floats:
        """[s]: the stock that would fill the warehouse alone."""
        room = np.full(len(self.bulk), np.inf)
        return np.divide(self.capacity[self.site], self.bulk, out=room, where=self.bulk > 0)

    @cached_property
    def most_variance(self) -> Floats:
        """[s, t]: the variance of a shelf that serves all it can reach."""
        return self.per_shelf(self.lanes * self.weight)

    @cached_property
    def most_outflow(self) -> Floats:
        """[s, t]: the demand of all that a shelf can reach."""
        return self.per_shelf(self.lanes * self.demand)

    @cached_property
    def most_safety_stock(self) -> Floats:
        """[s]: in any period."""
        if isinstance(self.curve, Thesis2012):
            return self.spread * self.curve.heights[-1]
        return self.safety_stock(self.most_variance).max(axis=1)

    @cached_property
    def most_needed(self) -> Floats:
        """[s, t]: some optimal plan never raises stock plus outflow above this by an order.

        What is above the largest safety stock and all demand to come is never used. And where
        no order limit binds, spare stock that costs more to hold for a period than an order
        does can be bought a period later.
        """
        to_come = np.cumsum(self.most_outflow[:, ::-1], axis=1)[:, ::-1]
        unlimited = self.max_order >= to_come[:, 0] + self.most_safety_stock
        lot = np.full(len(self.holding), np.inf)
        np.divide(self.order_cost, self.holding, out=lot, where=unlimited & (self.holding > 0))
        spare = np.minimum(to_come, self.most_outflow + lot[:, None])
        return spare + self.most_safety_stock[:, None]

    @cached_property
    def most_stock(self) -> Floats:
        """[s, t]: some optimal plan never holds more, whatever the storage capacity."""
        # The subtraction may round a small safety stock away.
        bought = np.maximum(self.most_needed - self.most_outflow, self.most_safety_stock[:, None])
        return np.maximum(bought, self.initial_stock[:, None])

    @cached_property
    def limits_bind(self) -> bool:
        """Whether a plan could run into a limit that no one shelf keeps by itself."""
        stored = self.per_site(self.bulk[:, None] * self.most_stock).max(axis=1)
        shipped = self.per_site(self.bulk[:, None] * self.most_outflow).max(axis=1)
        storage = self.items > 1 and np.any(stored > self.capacity)
        return bool(storage or np.any(shipped > self.throughput))

    def site_costs(self, is_open: Flags) -> Floats:
        """[i]: the fixed, opening and closing costs of being open when `is_open[i, t]` says."""
        was_open = np.column_stack([self.starts_open, is_open[:, :-1]])
        return (
            self.fixed_cost * is_open.sum(axis=1)
            + self.opening_cost * (is_open & ~was_open).sum(axis=1)
            + self.closing_cost * (~is_open & was_open).sum(axis=1)
        )

    def rescaled(self) -> "Network":
        """The same, in the money unit that suits HiGHS."""
        # By the cheapest lane, as users write a huge cost to mean "never".
        kept = self.holding[self.shelf][:, None] * self.demand
        cheapest = (self.delivered + kept + self.order_cost[self.shelf][:, None]).min(axis=0)
        unit = power_of_two(cheapest, TYPICAL_LANE_COST)
        costs = {name: getattr(self, name) / unit for name in _MONEY}
        return replace(self, money_unit=self.money_unit * unit, **costs)

    def item_alone(self, k: int, sites: Indices, is_open: Flags) -> "Network":
        """Item k at some sites, which are open as told, cost nothing and hold no other item."""
        own, free = self.customers(k * self.sites), np.zeros(len(sites))
        return replace(
            self,
            max_open=np.inf,
            first=np.array([0, own.stop - own.start]),
            unit=self.unit[own],
            demand=self.demand[:, own].copy(),
            in_service=self.in_service[:, own].copy(),
            weight=self.weight[own].copy(),
            lanes=np.ascontiguousarray(self.lanes[sites, :, own] & is_open[sites, :, None]),
            haul=np.ascontiguousarray(self.haul[sites, :, own]),
            rate=self.rate[sites, own],
            capacity=self.capacity[sites],
            throughput=free + np.inf,
            must_open=is_open[sites],
            may_open=is_open[sites],
            starts_open=self.starts_open[sites],
            fixed_cost=free,
            opening_cost=free,
            closing_cost=free,
            **{name: getattr(self, name)[k * self.sites + sites] for name in _BY_SHELF},
        ).rescaled()


def power_of_two(values: Floats, typical: float) -> float:
    """The unit that makes the median `typical`. A power of two divides without rounding."""
    positive = values[(values > 0) & np.isfinite(values)]
    return float(2.0 ** np.round(np.log2(np.median(positive) / typical))) if positive.size else 1.0
