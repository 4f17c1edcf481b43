"""Scenarios and solves as rows of the tables in sql/schema.sql."""

from collections.abc import Iterator, Sequence
from math import fsum
from typing import Any

from pgdae_pipeline.store.solves import StoredSolve, Task
from pgdae_pipeline.study.scenarios.scenario import Scenario

# A table's name, and one row by column name. Keys that are no column of the table are ignored.
Row = tuple[str, dict[str, Any]]


def tasks_of(scenarios: Sequence[Scenario]) -> list[Task]:
    """Every solve that the scenarios ask for, in the study's order."""
    return [
        Task(scenario.name, scenario.instance, settings)
        for scenario in scenarios
        for settings in scenario.settings
    ]


def scenario_rows(scenario: Scenario, place: int) -> Iterator[Row]:
    instance, name = scenario.instance, {"instance": scenario.name}
    facts = {
        "position": place,
        "fingerprint": instance.fingerprint(),
        "warehouses": len(instance.warehouses),
        "units": len(instance.units),
        "periods": len(instance.periods),
    }
    yield "instances", vars(instance) | vars(scenario) | facts | name
    for position, period in enumerate(instance.periods, 1):
        yield "instance_periods", name | {"period": period, "position": position}
    for position, site in enumerate(instance.warehouses, 1):
        own = {"warehouse": site.id, "position": position, "initially_open": site.starts_open}
        yield "instance_warehouses", vars(site) | own | name
    for position, unit in enumerate(instance.units, 1):
        yield "instance_units", vars(unit) | {"unit": unit.id, "position": position} | name
        for period, demand in zip(instance.periods, unit.demand or (), strict=False):
            yield "instance_demand", name | {"unit": unit.id, "period": period, "demand": demand}
    for warehouse, lanes in instance.transport_cost.items():
        for served, cost in lanes.items():
            lane = {"warehouse": warehouse, "unit": served, "transport_cost": cost}
            yield "instance_lanes", name | lane


def task_row(task: Task) -> Row:
    own = {"instance": task.name, "fingerprint": task.fingerprint}
    return "wanted_solves", vars(task.settings) | own | {"gap_tolerance": task.settings.gap}


def history_row(solve: StoredSolve) -> Row:
    result = solve.result
    row = result.model_dump(mode="json", exclude={"stock", "allocation", "costs"})
    row |= {"fingerprint": solve.fingerprint, "solved_at": solve.solved_at.replace(tzinfo=None)}
    if result.costs is not None:
        row |= {f"{name}_cost": cost for name, cost in result.costs}
        row |= {
            "purchased": fsum(period.order_quantity for period in result.stock),
            "stock": solve.opening_stock + fsum(period.stock for period in result.stock),
            "safety_stock": fsum(period.safety_stock for period in result.stock),
            "orders": sum(period.ordered for period in result.stock),
            "serving": len({(share.warehouse, share.period) for share in result.allocation}),
        }
    return "solve_history", row


def plan_rows(solve: StoredSolve) -> Iterator[Row]:
    name = {"instance": solve.result.instance, "method": solve.result.method}
    for period in solve.result.stock:
        yield "plan_stock", vars(period) | name
    for share in solve.result.allocation:
        yield "plan_allocation", vars(share) | name
