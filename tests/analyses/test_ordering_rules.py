from dataclasses import replace

import pytest

from pgdae_pipeline.analyses.ordering_rules import PlannedFlow, rule_rows
from tests.report.studies import case, publish, scenario

PLAN = PlannedFlow(
    instance="i",
    method="minlp",
    warehouse="W",
    item="",
    size=1,
    steps=[("1", True, 30, 5), ("2", True, 30, 5), ("3", True, 30, 8)],
    orders=1,
    stock=10 + 38 + 8,
    shortfall=0,
    lead_time=10,
    order_cost=60,
    holding_cost=1,
    initial_stock=40,
    max_order=None,
    storage_capacity=None,
    period_days=30,
)


def rules(**changes):
    return {row["rule"]: row for row in rule_rows([replace(PLAN, **changes)])[0]}


def test_the_twelve_month_example(tmp_path):
    with publish(tmp_path, [scenario("year", case("lot_sizing_12_months"))]) as database:
        costs = dict(database.execute("SELECT rule, cost FROM ordering_rules").fetchall())
        shared = database.execute(
            "SELECT DISTINCT plan_cost, economic_order_quantity, reorder_point FROM ordering_rules"
        ).fetchall()
    assert costs == pytest.approx(
        {
            "wagner_whitin": 501.2,
            "silver_meal": 501.2,
            "periodic_order_quantity": 553.6,
            "least_unit_cost": 558.8,
            "part_period_balancing": 600.0,
            "lot_for_lot": 648.0,
        }
    )
    assert shared == [pytest.approx((501.2, (2 * 54 * 100 / 0.4) ** 0.5, 0))]


def test_opening_stock_is_used_first_and_safety_stock_is_kept():
    # Needs are 0, 25 and 33. Apart they leave 10, 5, 8; together 10, 38, 8.
    rows = rules()
    assert (rows["lot_for_lot"]["orders"], rows["lot_for_lot"]["cost"]) == (2, 120 + 40 + 23)
    assert (rows["wagner_whitin"]["orders"], rows["wagner_whitin"]["cost"]) == (1, 60 + 40 + 56)
    assert rows["lot_for_lot"]["excess_cost"] == 27
    assert rows["lot_for_lot"]["plan_cost"] == 156


def test_order_quantity_and_reorder_point():
    row = rules()["wagner_whitin"]
    assert row["economic_order_quantity"] == 60  # √(2 × 60 × 30 / 1)
    assert row["reorder_point"] == 16  # 1 a day for 10 days, and 6 of safety stock
    assert rules(period_days=None)["wagner_whitin"]["reorder_point"] is None


def test_a_broken_limit_is_named_with_its_period():
    rows = rules(max_order=50, storage_capacity=20)
    assert rows["wagner_whitin"]["breach"] == (
        "orders 58.00 in period 2, over the order limit of 50.00; "
        "holds 38.00 in period 2, over the storage limit of 20.00"
    )
    assert rows["lot_for_lot"]["breach"] is None
    assert rules(max_order=58, storage_capacity=38)["wagner_whitin"]["breach"] is None


def test_items_keep_their_own_order_limits_and_share_the_storage():
    valve = replace(PLAN, item="valve", size=2, max_order=50, storage_capacity=100)
    totals, by_item = rule_rows([valve, replace(valve, item="seal", size=1, max_order=None)])
    best = next(row for row in totals if row["rule"] == "wagner_whitin")
    assert (best["orders"], best["cost"], best["reorder_point"]) == (2, 2 * 156, None)
    assert best["breach"] == (
        "orders 58.00 in period 2, over the order limit of 50.00 (item valve); "
        "holds 114.00 in period 2, over the storage limit of 100.00"
    )
    assert {row["item"] for row in by_item if row["breach"]} == {"valve"}


def test_no_stock_is_carried_through_a_closed_period():
    row = rules(steps=[("1", True, 30, 5), ("2", False, 0, 0), ("3", True, 4, 1)])["wagner_whitin"]
    assert (row["orders"], row["holding_cost"], row["mean_flow"]) == (1, 40 + 10 + 1, 17)


def test_rounding_in_the_plan_sets_off_no_order():
    assert rules(steps=[("1", True, 35.00001, 5)])["lot_for_lot"]["orders"] == 0
