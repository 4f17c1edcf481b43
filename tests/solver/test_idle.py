"""Units with no demand."""

import pytest

from benchmarks.families import generate
from pgdae_pipeline import Instance, solve

SITE = {"lead_time": 4, "safety_factor": 2, "order_cost": 1, "holding_cost": 0.1}
RATES = {
    "far": {"west": 1, "east": 90, "idle": 9},
    "near": {"west": 90, "east": 1, "idle": 2},
    "shut": {"west": 90, "east": 90, "idle": 1},
}


def network(idle_sd=0, near_stock=0, items=False, **changes):
    uses = {
        "west": {"demand": [50, 50], "demand_sd": 30},
        "east": {"demand": [50, 50], "demand_sd": 1},
        "idle": {"demand": [0, 0], "demand_sd": idle_sd},
    }
    fields = {
        "name": "idle",
        "periods": ["1", "2"],
        "resupply_cost": 0,
        "warehouses": [
            SITE | {"id": "far"},
            SITE | {"id": "near", "initial_stock": near_stock},
            SITE | {"id": "shut", "status": "decide", "fixed_cost": 500},
        ],
        "units": [{"id": j} | ({} if items else use) for j, use in uses.items()],
        "items": [{"id": k, "units": uses} for k in "ab"] if items else None,
        "transport_cost": RATES,
    }
    return Instance(**fields | changes)


def sources(result):
    assert result.has_plan, result.message
    return {row.warehouse for row in result.allocation if row.unit == "idle"}


@pytest.mark.parametrize("method", ["minlp", "pwl10", "sequential"])
@pytest.mark.parametrize("single_sourcing", [False, True])
@pytest.mark.parametrize("items", [False, True])
def test_it_is_shown_at_its_cheapest_open_site(method, single_sourcing, items):
    result = solve(network(items=items, single_sourcing=single_sourcing), method)
    assert sources(result) == {"near"}


def test_with_variance_it_goes_there_only_if_that_costs_nothing():
    assert sources(solve(network(idle_sd=10), gap=1e-6)) == {"far"}
    assert sources(solve(network(idle_sd=10, near_stock=500), gap=1e-6)) == {"near"}


def test_a_unit_at_work_is_shown_where_an_item_that_it_has_not_used_is_kept():
    busy, unused = ({"demand": [amount] * 2, "demand_sd": 0} for amount in (50, 0))
    items = [
        {"id": "used", "units": {"idle": busy}},
        {"id": "unused", "units": {"west": busy, "idle": unused}},
    ]
    result = solve(Instance(**network(items=True).model_dump() | {"items": items}))
    rows = {(row.item, row.warehouse) for row in result.allocation if row.unit == "idle"}
    assert rows == {("used", "near"), ("unused", "far")}


def test_it_still_needs_a_site_of_its_own_lanes_to_be_open():
    lanes = {site: dict(rates) for site, rates in RATES.items()}
    del lanes["far"]["idle"], lanes["near"]["idle"]
    result = solve(network(transport_cost=lanes))
    assert sources(result) == {"shut"}
    assert result.costs.site == 1000


def test_a_network_of_many_uneven_and_idle_units_is_proved():
    instance = generate("uneven", 6, 120, 12, seed=1)
    result = solve(instance, time_limit=120)
    assert result.status == "optimal"
    is_open = {(row.warehouse, row.period) for row in result.sites if row.open}
    idle = {unit.id for unit in instance.units if not any(unit.demand) and not unit.demand_sd}
    assert idle
    for row in (row for row in result.allocation if row.unit in idle):
        offers = [instance.transport_cost[i][row.unit] for i, t in is_open if t == row.period]
        assert instance.transport_cost[row.warehouse][row.unit] == min(offers)
