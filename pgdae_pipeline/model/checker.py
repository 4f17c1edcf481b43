"""Recompute a plan's feasibility and cost from its stored rows.

This is plain Python on purpose, and has its own safety stock curves: it shares no code with the
solver, so that one slip cannot pass both.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import fsum, isclose, isfinite, sqrt

from pgdae_pipeline.model.instance import Instance, Warehouse
from pgdae_pipeline.model.result import Result, StockRow
from pgdae_pipeline.model.settings import Method

SHARE_TOLERANCE = 1e-6
FLOW_TOLERANCE = 1e-5
SAFETY_TOLERANCE = 1e-4
COST_TOLERANCE = 1e-7


def check_plan(instance: Instance, result: Result) -> list[str]:
    """Every way in which the result's plan breaks the model. Empty for a sound plan."""
    return list(_layout_faults(instance, result)) or [
        *_share_faults(instance, result),
        *_stock_faults(instance, result),
        *_cost_faults(instance, result),
    ]


def _layout_faults(instance: Instance, result: Result) -> Iterator[str]:
    if result.costs is None or result.objective is None:
        yield "the result has no costs"
    expected = [(site.id, period) for site in instance.warehouses for period in instance.periods]
    if sorted((row.warehouse, row.period) for row in result.stock) != sorted(expected):
        yield "stock needs exactly one row for each warehouse and period"
    for row in result.stock:
        if not all(map(isfinite, (row.order_quantity, row.stock, row.safety_stock))):
            yield f"{row.warehouse} in {row.period}: a value is not a number"
    if len({(a.warehouse, a.unit, a.period) for a in result.allocation}) < len(result.allocation):
        yield "a share is listed twice"
    demand = _demand(instance)
    for share in result.allocation:
        if share.unit not in instance.transport_cost.get(share.warehouse, {}):
            yield f"{share.warehouse} serves {share.unit} with no lane"
        elif (share.unit, share.period) not in demand:
            yield f"{share.unit} is served in {share.period}, when it is out of service"


def _demand(instance: Instance) -> dict[tuple[str, str], float]:
    return {
        (unit.id, period): amount
        for unit in instance.units
        for period, amount in zip(instance.periods, unit.demand, strict=True)
        if amount is not None
    }


def _share_faults(instance: Instance, result: Result) -> Iterator[str]:
    demand = _demand(instance)
    totals = dict.fromkeys(demand, 0.0)
    for row in result.allocation:
        where = f"{row.warehouse} to {row.unit} in {row.period}"
        totals[row.unit, row.period] += row.share
        if not 0 < row.share <= 1 + SHARE_TOLERANCE:
            yield f"{where}: the share {row.share} is outside (0, 1]"
        if instance.single_sourcing and abs(row.share - 1) > SHARE_TOLERANCE:
            yield f"{where}: the share {row.share} breaks single sourcing"
        if not _same(row.quantity, row.share * demand[row.unit, row.period]):
            yield f"{where}: the quantity is not share × demand"
    for (unit, period), total in totals.items():
        if not abs(total - 1) <= SHARE_TOLERANCE:
            yield f"{unit} in {period}: shares sum to {total}"


def _stock_faults(instance: Instance, result: Result) -> Iterator[str]:
    method = Method.parse(result.method)
    demand = _demand(instance)
    variance = {unit.id: unit.demand_sd**2 for unit in instance.units}
    all_variance = fsum(variance.values())
    served = defaultdict(list)
    for share in result.allocation:
        served[share.warehouse, share.period].append(share)
    rows = {(row.warehouse, row.period): row for row in result.stock}
    shortfall = 0.0
    for site in instance.warehouses:
        before = site.initial_stock
        for period in instance.periods:
            row, shares = rows[site.id, period], served[site.id, period]
            sent = fsum(demand[a.unit, period] * a.share for a in shares)
            v = site.lead_time * fsum(variance[a.unit] * a.share for a in shares)
            height = _curve(method, v, site.lead_time * all_variance, len(instance.units))
            needed = site.safety_factor * height if row.open else 0.0
            true = site.safety_factor * sqrt(max(v, 0))
            faults = list(_row_faults(site, row, before, sent, needed))
            if shares and not row.open:
                faults.append("serves while closed")
            if not (_same(row.safety_stock, needed) and _same(row.true_safety_stock, true)):
                faults.append(f"the stated safety stocks are not {needed} and {true}")
            yield from (f"{site.id} in {period}: {fault}" for fault in faults)
            shortfall += max(0.0, true - row.stock)
            before = row.stock
    slack = SAFETY_TOLERANCE * fsum(max(1, row.true_safety_stock) for row in result.stock)
    if result.shortfall is None or not abs(result.shortfall - shortfall) <= slack:
        yield f"the stated shortfall {result.shortfall} is not {shortfall}"


def _row_faults(
    site: Warehouse, row: StockRow, before: float, sent: float, needed: float
) -> Iterator[str]:
    if site.status == ("never" if row.open else "always"):
        yield f"breaks its status {site.status!r}"
    if row.order_quantity < 0 or row.stock < 0:
        yield "has a negative order or stock"
    if row.order_quantity > 0 and not row.ordered:
        yield f"buys {row.order_quantity} without an order"
    if not row.open:
        if row.ordered or row.stock > 0:
            yield "orders or holds stock while closed"
        return
    slack = FLOW_TOLERANCE * max(1.0, sent, row.order_quantity)
    if abs(before + row.order_quantity - sent - row.stock) > slack:
        yield f"stock {row.stock} is not {before} + {row.order_quantity} - {sent}"
    if row.stock < needed - SAFETY_TOLERANCE * max(1.0, needed):
        yield f"stock {row.stock} is below the safety stock {needed}"
    for name, amount, limit in (
        ("max_order", row.order_quantity, site.max_order),
        ("storage_capacity", row.stock, site.storage_capacity),
    ):
        if limit is not None and amount > limit + FLOW_TOLERANCE * max(1.0, limit):
            yield f"{amount} is above {name} {limit}"


def _curve(method: Method, v: float, whole: float, units: int) -> float:
    """The method's stand-in for sqrt(v), where v runs from 0 to `whole`."""
    if method.shape == "root" or whole == 0:
        return sqrt(max(v, 0))
    n = method.segments
    power = 2 if method.shape == "quadratic" else 1

    def line(r: int, s: int) -> tuple[float, float]:
        a, b = whole * (r / n) ** power, whole * (s / n) ** power
        slope = 1 / (sqrt(a) + sqrt(b))
        return sqrt(a) - slope * a, slope

    near = int(n * min(max(v / whole, 0), 1) ** (1 / power))
    nearby = range(max(1, near), min(n, near + 2) + 1)
    if method.shape != "2012":
        return min(at_zero + slope * v for at_zero, slope in (line(r - 1, r) for r in nearby))
    # This curve jumps at each breakpoint, where either side may be used.
    touching = (r for r in nearby if r - 1 - 1e-6 * n <= n * v / whole <= r + 1e-6 * n)
    lines = (line(r, r + 1) if r < n else line(0, n) for r in touching)
    return min((at_zero + slope * v / units for at_zero, slope in lines), default=sqrt(abs(v)))


def _cost_faults(instance: Instance, result: Result) -> Iterator[str]:
    assert result.costs is not None and result.objective is not None
    demand = _demand(instance)
    rows = {(row.warehouse, row.period): row for row in result.stock}
    costs = dict.fromkeys(("holding", "ordering", "resupply", "site"), 0.0)
    for site in instance.warehouses:
        costs["holding"] += site.holding_cost * site.initial_stock
        was_open = site.starts_open
        for period in instance.periods:
            row = rows[site.id, period]
            costs["holding"] += site.holding_cost * row.stock
            costs["ordering"] += site.order_cost * row.ordered
            costs["resupply"] += instance.resupply_cost * site.lead_time * row.order_quantity
            costs["site"] += site.fixed_cost * row.open
            if row.open != was_open:
                costs["site"] += site.opening_cost if row.open else site.closing_cost
            was_open = row.open
    costs["transport"] = fsum(
        instance.transport_cost[a.warehouse][a.unit] * demand[a.unit, a.period] * a.share
        for a in result.allocation
    )
    for name, stated in result.costs:
        if not _same(stated, costs[name]):
            yield f"the {name} cost is {costs[name]}, not {stated}"
    if not _same(result.objective, fsum(costs.values())):
        yield f"the objective is {fsum(costs.values())}, not {result.objective}"
    if result.bound is not None and not result.bound <= result.objective:
        yield f"the bound {result.bound} is above the plan's cost {result.objective}"


def _same(a: float, b: float) -> bool:
    return isclose(a, b, rel_tol=COST_TOLERANCE, abs_tol=COST_TOLERANCE)
