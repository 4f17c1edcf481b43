"""An instance as arrays, indexed [warehouse i, period t, unit j]."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.model.settings import Method
from pgdae_pipeline.solver.curves import Curve, Flags, Floats, Thesis2012, curve_for

# HiGHS's tolerances are absolute, so every instance is brought to about these magnitudes.
TYPICAL_QUANTITY = 512.0
TYPICAL_WEIGHT = 128.0
TYPICAL_LANE_COST = 512.0


@dataclass(frozen=True)
class Network:
    """Quantities are in multiples of `quantity_unit`, and costs of `money_unit`."""

    quantity_unit: float
    money_unit: float
    curve: Curve
    single_sourcing: bool
    demand: Floats  # [t, j]; 0 when out of service
    in_service: Flags  # [t, j]
    weight: Floats  # [j]; in proportion to σ²
    lanes: Flags  # [i, t, j]; where a share may be positive
    haul: Floats  # [i, t, j]; the transport cost of a whole share
    spread: Floats  # [i]; safety stock is spread * g(Σ weight * share)
    deviation: Floats  # [i]; spread without the safety factor
    holding: Floats
    order_cost: Floats
    resupply: Floats  # A L
    initial_stock: Floats
    max_order: Floats
    capacity: Floats
    must_open: Flags
    may_open: Flags
    starts_open: Flags
    fixed_cost: Floats
    opening_cost: Floats
    closing_cost: Floats

    @classmethod
    def of(cls, instance: Instance, method: Method) -> "Network":
        sites, units = instance.warehouses, instance.units

        def each(key: str) -> Floats:
            values = (getattr(site, key) for site in sites)
            return np.array([np.inf if value is None else value for value in values])

        demand = np.array([unit.demand for unit in units], float).T
        in_service = ~np.isnan(demand)
        demand = np.nan_to_num(demand)
        rates = (instance.transport_cost.get(site.id, {}) for site in sites)
        transport = np.array([[rate.get(unit.id) for unit in units] for rate in rates], float)
        may_open = np.array([site.status != "never" for site in sites])
        lanes = (~np.isnan(transport) & may_open[:, None])[:, None] & in_service
        haul = np.nan_to_num(transport)[:, None] * demand

        variance = np.array([unit.demand_sd for unit in units]) ** 2
        whole = TYPICAL_WEIGHT * len(units)
        per_weight = variance.sum() / whole
        deviation = np.sqrt(each("lead_time") * per_weight)
        resupply = instance.resupply_cost * each("lead_time")
        quantity = _power_of_two(np.append(demand, np.sqrt(variance)), TYPICAL_QUANTITY)
        # The cheapest lane, as users write a huge cost to mean "never".
        delivered = haul + (resupply + each("holding_cost"))[:, None, None] * demand
        cheapest = np.where(lanes, delivered + each("order_cost")[:, None, None], np.inf).min(0)
        money = _power_of_two(cheapest, TYPICAL_LANE_COST)
        return cls(
            quantity_unit=quantity,
            money_unit=money,
            curve=curve_for(method, whole, len(units)),
            single_sourcing=instance.single_sourcing,
            demand=demand / quantity,
            in_service=in_service,
            weight=variance / (per_weight or 1.0),
            lanes=lanes,
            haul=haul / money,
            spread=each("safety_factor") * deviation / quantity,
            deviation=deviation / quantity,
            holding=each("holding_cost") * quantity / money,
            order_cost=each("order_cost") / money,
            resupply=resupply * quantity / money,
            initial_stock=each("initial_stock") / quantity,
            max_order=each("max_order") / quantity,
            capacity=each("storage_capacity") / quantity,
            must_open=np.array([site.status == "always" for site in sites]),
            may_open=may_open,
            starts_open=np.array([site.starts_open for site in sites]),
            fixed_cost=each("fixed_cost") / money,
            opening_cost=each("opening_cost") / money,
            closing_cost=each("closing_cost") / money,
        )

    @property
    def shape(self) -> tuple[int, int]:
        """Warehouses and periods."""
        return self.lanes.shape[0], self.lanes.shape[1]

    def safety_stock(self, variance: Floats) -> Floats:
        return self.spread[:, None] * self.curve.height(variance)

    def room(self, stock: Floats) -> Floats:
        """The variance that `stock[i, k]` can cover, up to twice that of all units."""
        plenty, spread = 2 * self.weight.sum(), self.spread[:, None]
        covered = self.curve.variance(stock / np.where(spread > 0, spread, 1.0))
        return np.where(spread > 0, np.minimum(covered, plenty), plenty)

    @cached_property
    def delivered(self) -> Floats:
        """[i, t, j]: what it costs to buy and ship a whole share; infinite with no lane."""
        return np.where(self.lanes, self.haul + self.resupply[:, None, None] * self.demand, np.inf)

    @cached_property
    def most_variance(self) -> Floats:
        """[i, t]: the variance of a warehouse that serves all it can reach."""
        return self.lanes @ self.weight

    @cached_property
    def most_outflow(self) -> Floats:
        """[i, t]: the demand of all that a warehouse can reach."""
        return (self.lanes * self.demand).sum(axis=2)

    @cached_property
    def most_needed(self) -> Floats:
        """[i, t]: a period's stock plus outflow is never worth raising above this by an order."""
        still_to_come = np.cumsum(self.most_outflow[:, ::-1], axis=1)[:, ::-1]
        highest = self.curve.height(self.most_variance).max(axis=1)
        if isinstance(self.curve, Thesis2012):
            highest = np.full_like(highest, self.curve.heights[-1])
        return still_to_come + (self.spread * highest)[:, None]

    @cached_property
    def most_stock(self) -> Floats:
        """[i, t]: some optimal plan never holds more, whatever the storage capacity."""
        return np.maximum(self.most_needed - self.most_outflow, self.initial_stock[:, None])


def _power_of_two(values: Floats, typical: float) -> float:
    """The unit that makes the median `typical`. A power of two divides without rounding."""
    positive = values[(values > 0) & np.isfinite(values)]
    return float(2.0 ** np.round(np.log2(np.median(positive) / typical))) if positive.size else 1.0
