"""The checker accepts a plan worked out on paper, and refuses each way of spoiling it."""

import pytest

from pgdae_pipeline import Instance, Result, check_plan

SITE = {"lead_time": 4, "safety_factor": 2, "order_cost": 10, "holding_cost": 1}


def instance(near=None, far=None, **changes):
    data = {
        "name": "paper",
        "periods": ["1", "2"],
        "resupply_cost": 0.5,
        "warehouses": [
            SITE | {"id": "near", "fixed_cost": 3} | (near or {}),
            SITE
            | {"id": "far", "status": "decide", "initial_stock": 7, "closing_cost": 5}
            | (far or {}),
        ],
        "units": [{"id": "rig", "demand": [100, None], "demand_sd": 5}],
        "transport_cost": {"near": {"rig": 1}, "far": {"rig": 2}},
    }
    return Instance.model_validate(data | changes)


def result(spoil=lambda data: None):
    idle = {"open": False, "ordered": False, "order_quantity": 0, "stock": 0}
    idle |= {"safety_stock": 0, "true_safety_stock": 0, "service_level": None}
    # Safety stock is 2 × sqrt(4 × 25) = 20.
    busy = {"open": True, "ordered": True, "order_quantity": 120, "stock": 20}
    busy |= {"safety_stock": 20, "true_safety_stock": 20, "service_level": 0.977}
    data = {
        "instance": "paper",
        "method": "minlp",
        "status": "optimal",
        "objective": 408,
        "bound": 408,
        "shortfall": 0,
        "costs": {"holding": 47, "ordering": 10, "resupply": 240, "transport": 100, "site": 11},
        "stock": [
            busy | {"warehouse": "near", "period": "1"},
            idle | {"warehouse": "near", "period": "2", "open": True, "stock": 20},
            idle | {"warehouse": "far", "period": "1"},
            idle | {"warehouse": "far", "period": "2"},
        ],
        "allocation": [
            {"warehouse": "near", "unit": "rig", "period": "1", "share": 1, "quantity": 100}
        ],
    }
    spoil(data)
    return Result.model_validate(data)


def stock(row, **values):
    return lambda data: data["stock"][row].update(values)


def share(**values):
    return lambda data: data["allocation"][0].update(values)


def test_a_sound_plan_passes():
    assert check_plan(instance(), result()) == []


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (share(share=0.99999, quantity=99.999), "shares sum to"),
        (share(quantity=90), "not share × demand"),
        (share(period="2"), "out of service"),
        (share(warehouse="far"), "serves while closed"),
        (lambda data: data["allocation"].append(data["allocation"][0]), "listed twice"),
        (lambda data: data["stock"].pop(), "exactly one row"),
        (stock(0, ordered=False), "without an order"),
        (stock(0, order_quantity=119.99), "is not 0.0 + 119.99"),
        (stock(0, order_quantity=119.99, stock=19.99), "below the safety stock"),
        (stock(0, safety_stock=19), "stated safety stocks"),
        (stock(0, stock=float("nan")), "not a number"),
        (stock(1, stock=0), "is not 20.0 + 0.0"),
        (stock(1, open=False, stock=0), "breaks its status"),
        (stock(2, stock=7), "holds stock while closed"),
        (stock(2, order_quantity=-1), "negative"),
        (lambda data: data["costs"].update(site=6), "the site cost is 11"),
        (lambda data: data.update(objective=407, bound=400), "the objective is 408"),
        (lambda data: data.update(bound=409), "above the plan's cost"),
        (lambda data: data.update(shortfall=3), "stated shortfall"),
    ],
)
def test_a_spoilt_plan_is_refused(spoil, complaint):
    assert any(complaint in fault for fault in check_plan(instance(), result(spoil)))


@pytest.mark.parametrize(
    ("changed", "complaint"),
    [
        (instance(near={"max_order": 119}), "above max_order"),
        (instance(near={"storage_capacity": 19}), "above storage_capacity"),
        (instance(near={"status": "never"}), "breaks its status"),
        (instance(near={"initially_open": False, "opening_cost": 1}), "the site cost is 12"),
        (instance(transport_cost={"far": {"rig": 2}}), "no lane"),
    ],
)
def test_a_plan_for_another_instance_is_refused(changed, complaint):
    assert any(complaint in fault for fault in check_plan(changed, result()))


def test_single_sourcing_refuses_a_split():
    faults = check_plan(instance(single_sourcing=True), result(share(share=0.5, quantity=50)))
    assert any("single sourcing" in fault for fault in faults)
