import re

import highspy
import pytest

from benchmarks.families import generate
from pgdae_pipeline import Instance, solve
from pgdae_pipeline.solver import methods
from pgdae_pipeline.solver.plans.planner import Planner
from tests.solver.cases import case

ALL_METHODS = ["minlp", "pwl10", "pwl4_uniform", "pwl4_2012", "sequential"]


@pytest.mark.parametrize("method", ALL_METHODS)
def test_running_out_of_time_is_neither_optimal_nor_infeasible(method):
    result = solve(generate("pooling", 10, 27, 6, seed=1), method, time_limit=1e-3)
    assert result.status in ("feasible", "no_solution")
    assert result.message


def test_a_plan_that_fails_the_checker_is_not_returned(monkeypatch):
    honest = methods.plan_fields
    monkeypatch.setattr(methods, "plan_fields", lambda *a: honest(*a) | {"allocation": []})
    result = solve(case("relocation"))
    assert (result.status, result.objective, result.stock) == ("failed", None, ())
    assert "shares sum to 0" in result.message


@pytest.mark.parametrize("method", ALL_METHODS)
def test_no_unit_in_service(method):
    units = [{"id": "U1", "demand": [None] * 3, "demand_sd": 5}]
    result = solve(case("relocation", units=units, transport_cost={}), method)
    assert (result.objective, result.allocation) == (0, ())


def test_sequential_keeps_the_shares_chosen_without_safety_stock():
    def shares(result):
        return {(a.warehouse, a.unit, a.period): a.share for a in result.allocation}

    result = solve(case("uncapped_orders"), "sequential")
    unaware = solve(case("uncapped_orders", {"*": {"safety_factor": 0}}))
    assert shares(result) == pytest.approx(shares(unaware))
    assert (result.status, result.bound, result.gap) == ("feasible", None, None)
    assert result.shortfall == pytest.approx(0, abs=1e-6)
    assert result.objective > 16151.143


def test_sequential_plans_orders_at_least_cost():
    assert solve(case("lot_sizing_12_months"), "sequential").objective == pytest.approx(501.2)


@pytest.mark.parametrize("name", ["infeasible_orders", "infeasible_storage", "storage_capacity"])
def test_sequential_never_claims_infeasibility(name):
    result = solve(case(name), "sequential")
    assert result.status == "no_solution"
    assert "limit" in result.message


def test_reason_names_the_unit_with_no_lane():
    lanes = {"W1": {"U1": 1, "U2": 1, "U3": 1, "U4": 1}, "W2": {"U1": 1, "U2": 1, "U4": 1}}
    result = solve(case("relocation", {"W1": {"status": "never"}}, transport_cost=lanes))
    assert result.status == "infeasible"
    assert "In period 2, no warehouse that may open has a lane to U3" in result.message


def test_reason_gives_the_order_shortage():
    # 2,994 of demand and 1.65 × sqrt(1.1 × 269,167) of safety stock, against 3 × 100.
    message = solve(case("infeasible_orders")).message
    assert re.search(r"period 1.*2,994.*897\.82.*max_order.*300.*3,591\.82 short", message)


def test_reason_gives_the_storage_shortage():
    message = solve(case("infeasible_storage")).message
    assert re.search(r"period 1.*storage_capacity.*W2 must hold 897\.63.*877\.63 short", message)


def test_reason_gives_the_opening_stock_that_cannot_fit():
    result = solve(case("prototype", {"W3": {"initial_stock": 2000, "storage_capacity": 500}}))
    assert result.status == "infeasible"
    assert "W3 keeps at least 700 of its opening stock, which is 200 above" in result.message


@pytest.mark.parametrize("method", ["minlp", "pwl3", "pwl3_2012"])
def test_elastic_reason_when_two_limits_conspire(method):
    # Period 2 needs 150: at most 100 can be ordered, and only 20 carried over.
    site = {"lead_time": 1, "safety_factor": 0, "order_cost": 1, "holding_cost": 1}
    instance = Instance(
        name="squeeze",
        periods=["May", "June"],
        resupply_cost=0,
        warehouses=[site | {"id": "Port", "max_order": 100, "storage_capacity": 20}],
        units=[{"id": "Rig", "demand": [10, 150], "demand_sd": 1}],
        transport_cost={"Port": {"Rig": 1}},
    )
    result = solve(instance, method)
    assert result.status == "infeasible"
    assert re.search(
        r"Port's (order.* 100 is 30 short in period June|storage.* 20 is 30 short in period May)",
        result.message,
    )


def test_elastic_reason_under_single_sourcing():
    site = {"lead_time": 1, "safety_factor": 0, "order_cost": 1, "holding_cost": 1}
    instance = Instance(
        name="too big for either",
        periods=["May"],
        resupply_cost=0,
        warehouses=[site | {"id": "A", "max_order": 60}, site | {"id": "B", "max_order": 70}],
        units=[{"id": "Rig", "demand": [100], "demand_sd": 1}],
        transport_cost={"A": {"Rig": 1}, "B": {"Rig": 1}},
    )
    assert solve(instance).objective == pytest.approx(102)
    result = solve(instance.model_copy(update={"single_sourcing": True}))
    assert result.status == "infeasible"
    assert re.search(
        r"single sourcing.*B's order.* of 70 is 30 short in period May", result.message
    )


def test_a_bound_that_a_plan_undercuts_is_a_failure(monkeypatch):
    def boast(network, progress):
        progress.prove(1e9, "boast")
        Planner(network, progress).first()

    monkeypatch.setattr(methods, "search", boast)
    result = solve(case("relocation"))
    assert result.status == "failed"
    assert "cannot be trusted" in result.message


def test_highs_already_running_on_more_threads():
    other = highspy.Highs()
    other.resetGlobalScheduler(True)
    other.silent()
    other.setOptionValue("threads", 2)
    other.maximize(other.addVariable(ub=1))
    assert solve(case("open_and_close")).status == "optimal"
