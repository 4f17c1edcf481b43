"""Apply each lot-sizing rule to what a plan has each warehouse send and keep."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, starmap
from statistics import fmean
from typing import Any, NamedTuple

from pgdae_pipeline.analyses.lot_sizing import RULES, Rule, economic_order_quantity
from pgdae_pipeline.model.checker import FLOW_TOLERANCE, SAFETY_TOLERANCE

# The quantity ordered in each period of each spell.
Schedule = tuple[tuple[float, ...], ...]
Row = dict[str, Any]
# The columns that add up over a warehouse's items.
_SUMS = (
    *("orders", "ordering_cost", "holding_cost", "rush_cost", "cost", "excess_cost"),
    *("plan_orders", "plan_cost", "mean_flow", "shortfall"),
)


class Step(NamedTuple):
    """One period of one warehouse."""

    period: str
    open: bool
    flow: float
    safety_stock: float
    moved: float = 0.0  # what it receives from other warehouses, less what it sends them
    early: bool = False


class Spell(NamedTuple):
    """Open periods in a row. Stock does not outlast them, as a closed site holds none."""

    opening_stock: float
    steps: list[Step]
    needs: list[float]


@dataclass(frozen=True)
class PlannedFlow:
    """A row of planned_flows.sql. `orders`, `stock`, `shortfall` and `rush` are the plan's."""

    instance: str
    method: str
    warehouse: str
    item: str  # empty in an instance without items
    steps: Sequence[tuple[Any, ...]]  # each a Step
    orders: int
    stock: float
    shortfall: float
    size: float
    lead_time: float
    order_cost: float
    holding_cost: float
    initial_stock: float
    max_order: float | None
    storage_capacity: float | None
    period_days: float | None
    cycle_stock: float = 0.0
    rush_cost: float = 0.0
    rush: float = 0.0


def rule_rows(items: Sequence[PlannedFlow]) -> tuple[list[Row], list[Row]]:
    """One warehouse's rows of `ordering_rules`, and of `item_ordering_rules`."""
    by_item = [list(_item_rows(item)) for item in items]
    totals = [_together(items, rows) for rows in zip(*by_item, strict=True)]
    named = [row for rows in by_item for row in rows if row["item"]]
    for row in totals:
        del row["item"]
    for row in (*totals, *named):
        del row["stocks"]
    return totals, named


def _together(items: Sequence[PlannedFlow], rows: Sequence[Row]) -> Row:
    """What one rule does when all the items follow it, and share the storage."""
    stored: dict[str, float] = defaultdict(float)
    for item, row in zip(items, rows, strict=True):
        for period, stock in row["stocks"].items():
            stored[period] += item.size * stock
    too_large = [row for row in rows if row["breach"]]
    breaches = [row["breach"] + _which(row["item"], len(too_large)) for row in too_large[:1]]
    breaches.append(_first_breach("holds", stored, "storage limit", items[0].storage_capacity))
    total = rows[0] | {column: sum(row[column] for row in rows) for column in _SUMS}
    if items[0].item:
        total |= {"economic_order_quantity": None, "reorder_point": None}
    return total | {"breach": "; ".join(filter(None, breaches)) or None}


def _which(item: str, count: int) -> str:
    more = f" and {count - 1:,} more" if count > 1 else ""
    return f" (item {item}{more})" if item else ""


def _item_rows(plan: PlannedFlow) -> Iterator[Row]:
    spells = list(_spells(plan))
    steps = [step for spell in spells for step in spell.steps]
    flow = fmean(step.flow for step in steps)
    held = plan.stock + plan.cycle_stock * flow * len(steps)
    common = {
        "instance": plan.instance,
        "method": plan.method,
        "warehouse": plan.warehouse,
        "item": plan.item,
        "plan_orders": plan.orders,
        "plan_cost": plan.order_cost * plan.orders + _holding_cost(plan, held) + plan.rush,
        "mean_flow": flow,
        "economic_order_quantity": economic_order_quantity(
            flow, plan.order_cost, plan.holding_cost
        ),
        "reorder_point": _reorder_point(plan, flow, fmean(step.safety_stock for step in steps)),
        "shortfall": plan.shortfall,
    }
    schedules = {name: _schedule(rule, plan, spells) for name, rule in RULES.items()}
    # Rules mostly agree, so each distinct schedule is costed once.
    outcomes = {orders: _follow(orders, plan, spells) for orders in set(schedules.values())}
    least = outcomes[schedules["wagner_whitin"]]["cost"]
    for name, orders in schedules.items():
        outcome = outcomes[orders]
        yield {**common, **outcome, "rule": name, "excess_cost": outcome["cost"] - least}


def _spells(plan: PlannedFlow) -> Iterator[Spell]:
    stock = plan.initial_stock
    for is_open, group in groupby(starmap(Step, plan.steps), lambda step: step.open):
        if is_open:
            steps = list(group)
            yield Spell(stock, steps, list(_net_needs(stock, steps)))
        stock = 0.0


def _net_needs(stock: float, steps: list[Step]) -> Iterator[float]:
    """The least that must arrive in each period to send its flow and end on its safety stock."""
    for step in steps:
        stock += step.moved
        need = step.flow + step.safety_stock - stock
        # What the plan's checker would let pass must not set off an order.
        noise = SAFETY_TOLERANCE * max(1, step.safety_stock) + FLOW_TOLERANCE * step.flow
        need = need if need > noise else 0.0
        stock += need - step.flow
        yield need


def _schedule(rule: Rule, plan: PlannedFlow, spells: list[Spell]) -> Schedule:
    """With no need before a spell's last period, there is nothing for a rule to decide."""
    return tuple(
        tuple(rule(needs, plan.order_cost, plan.holding_cost) if any(needs[:-1]) else needs)
        for _, _, needs in spells
    )


def _follow(schedule: Schedule, plan: PlannedFlow, spells: list[Spell]) -> Row:
    orders: dict[str, float] = {}
    stocks: dict[str, float] = {}
    rush = 0.0
    for (stock, steps, _), quantities in zip(spells, schedule, strict=True):
        for step, quantity in zip(steps, quantities, strict=True):
            stock += step.moved + quantity - step.flow
            stocks[step.period] = stock + plan.cycle_stock * step.flow
            rush += plan.rush_cost * quantity * step.early
            if quantity > 0:
                orders[step.period] = quantity
    ordering, holding = plan.order_cost * len(orders), _holding_cost(plan, sum(stocks.values()))
    return {
        "orders": len(orders),
        "ordering_cost": ordering,
        "holding_cost": holding,
        "rush_cost": rush,
        "cost": ordering + holding + rush,
        "breach": _first_breach("orders", orders, "order limit", plan.max_order),
        "stocks": stocks,
    }


def _holding_cost(plan: PlannedFlow, held: float) -> float:
    return plan.holding_cost * (plan.initial_stock + held)


def _first_breach(
    verb: str, amounts: dict[str, float], name: str, limit: float | None
) -> str | None:
    if limit is not None:
        for period, amount in amounts.items():
            if amount > limit + SAFETY_TOLERANCE * max(1, limit):
                return f"{verb} {amount:,.2f} in period {period}, over the {name} of {limit:,.2f}"
    return None


def _reorder_point(plan: PlannedFlow, flow: float, safety_stock: float) -> float | None:
    if plan.lead_time == 0:
        return safety_stock
    if plan.period_days is None:
        return None
    return flow / plan.period_days * plan.lead_time + safety_stock
