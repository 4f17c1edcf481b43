"""Transfers, whole shares, stages, rush orders and cycle stock: stored cases, and against SCIP."""

import csv
import re

import numpy as np
import pytest

from pgdae_pipeline import Instance, check_plan, solve
from pgdae_pipeline.model.settings import Method
from pgdae_pipeline.solver.reasons.quick import quick_reason
from pgdae_pipeline.solver.search import delivery_bound
from pgdae_pipeline.solver.translation.arrays import network_of
from tests.locations import CASES
from tests.solver import random_instances, random_items
from tests.solver.cases import case
from tests.solver.cross_examination import alone
from tests.solver.test_known_optima import assert_proves

with (CASES / "moves" / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = {row["case"]: row["optimum"] for row in csv.DictReader(file)}
SLOW = {"cycle_stock", "one_stage", "whole_shares", "rush", "rush_or_transfer"}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in EXPECTED]
)
def test_case(name):
    result = solve(case(f"moves/{name}"), gap=1e-6, time_limit=240)
    if EXPECTED[name] == "infeasible":
        assert result.status == "infeasible"
        assert re.search(r"cycle stock.*storage_capacity.* short", result.message)
    else:
        assert_proves(result, float(EXPECTED[name]), 0.0005)


def agrees_with(optimum, instance, method):
    result = solve(instance, method, gap=1e-6, time_limit=120)
    if optimum == np.inf:
        assert result.status == "infeasible", result.message
        assert any(word in result.message for word in ("lane", "short", "above"))
        return
    assert result.status == "optimal", result.message
    assert result.objective == pytest.approx(optimum, rel=2e-5, abs=1e-4)
    assert check_plan(instance, result) == []
    network, ceiling = network_of(instance, Method.parse(method)), optimum * (1 + 2e-5) + 1e-4
    assert quick_reason(instance, network) is None
    assert delivery_bound(network) * network.money_unit <= ceiling
    for tree in ("sites", "cuts"):
        assert alone(tree, network, 1e-6, nodes=3)[0] <= ceiling
    usual = solve(instance, "sequential")
    assert usual.status == "no_solution" or usual.objective >= result.bound * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(random_instances.MOVES, random_instances.MOVES + 16))
def test_with_every_older_key_for_one_item(seed):
    method = ["minlp", "minlp", "minlp", "pwl4"][seed % 4]
    best = random_instances.scip_optimum(seed, method)
    agrees_with(best.cost if best else np.inf, random_instances.random_instance(seed), method)


@pytest.mark.parametrize("seed", range(random_items.MOVES, random_items.MOVES + 12))
def test_with_every_older_key_for_several_items(seed):
    method = ["minlp", "minlp", "minlp", "pwl4"][seed % 4]
    agrees_with(random_items.scip_cost(seed, method), random_items.random_items(seed), method)


def two_sites(**changes):
    site = {"lead_time": 0, "safety_factor": 0, "order_cost": 50, "holding_cost": 1}
    fields = {
        "name": "two",
        "periods": ["May", "June"],
        "resupply_cost": 0,
        "warehouses": [
            site | {"id": "old", "initial_stock": 30, "storage_capacity": 5},
            site | {"id": "new", "max_order": 0},
        ],
        "units": [{"id": "rig", "demand": [10, 20], "demand_sd": 0}],
        "transport_cost": {"new": {"rig": 1}},
    }
    return Instance(**fields | changes)


@pytest.mark.parametrize("method", ["minlp", "pwl5", "sequential"])
def test_a_route_makes_a_plan_where_adding_up_would_rule_one_out(method):
    assert not solve(two_sites(), method).has_plan
    result = solve(two_sites(transfer_cost={"old": {"new": 2}}), method)
    [move] = result.transfers
    assert (move.from_warehouse, move.to_warehouse, move.period) == ("old", "new", "May")
    assert move.quantity == pytest.approx(30)
    assert result.costs.transfer == pytest.approx(60)


def test_the_reason_names_the_stages_that_rule_a_plan_out():
    site = {"lead_time": 0, "safety_factor": 0, "order_cost": 1, "holding_cost": 1}
    fields = {
        "warehouses": [site | {"id": i, "max_throughput": 10} for i in "AB"],
        "units": [
            {"id": j, "demand": demand, "demand_sd": 0}
            for j, demand in zip("abc", ([6, 6, 0], [6, 0, 6], [0, 6, 6]), strict=True)
        ],
        "transport_cost": {i: dict.fromkeys("abc", 1) for i in "AB"},
        "periods": ["1", "2", "3"],
        "whole_shares": True,
    }
    assert solve(two_sites(**fields)).status == "optimal"
    result = solve(two_sites(**fields, stages=[]))
    assert result.status == "infeasible"
    assert re.search(
        r"whole shares in these stages.*max_throughput\) of 10 is 2 short", result.message
    )


@pytest.mark.parametrize(
    "changes", [{"whole_shares": True}, {"stages": []}, {"transfer_cost": {"old": {"new": 1}}}]
)
def test_the_thesiss_own_run_takes_none_of_them(changes):
    with pytest.raises(ValueError, match=f"with {next(iter(changes))}, use pwl10"):
        solve(two_sites(**changes), "pwl10_2012")
