"""The checker accepts a plan of two items worked out on paper, and refuses it when spoilt."""

import pytest

from pgdae_pipeline import Instance, Result, check_plan

SITE = {"lead_time": 4, "safety_factor": 2, "order_cost": 10, "holding_cost": 1}


def instance(near=None, **changes):
    items = [
        {"id": "valve", "size": 3, "units": {"rig": {"demand": [10], "demand_sd": 1}}},
        {
            "id": "seal",
            "units": {"rig": {"demand": [100], "demand_sd": 5}},
            "holding_cost": {"near": 0.5},
            "initial_stock": {"far": 7},
            "write_off_cost": 2,
        },
    ]
    sites = [SITE | {"id": "near"} | (near or {}), SITE | {"id": "far", "status": "decide"}]
    data = {"name": "paper", "periods": ["1"], "resupply_cost": 0, "units": [{"id": "rig"}]}
    lanes = {"near": {"rig": 1}, "far": {"rig": 1}}
    return Instance(**data, warehouses=sites, items=items, transport_cost=lanes, **changes)


def result(spoil=lambda data: None):
    def rows(item, demand, safety):
        where = {"item": item, "warehouse": "near", "period": "1"}
        stock = {"open": True, "ordered": True, "order_quantity": demand + safety, "stock": safety}
        stock |= {"safety_stock": safety, "true_safety_stock": safety, "service_level": 0.977}
        return where | stock, where | {"unit": "rig", "share": 1, "quantity": demand}

    stock, allocation = map(list, zip(rows("valve", 10, 4), rows("seal", 100, 20), strict=True))
    data = {
        "instance": "paper",
        "method": "minlp",
        "status": "optimal",
        "objective": 185,
        "shortfall": 0,
        # 4 + 20 × 0.5 + 7 are held, 10 × 3 + 100 are sent, and 7 × 2 are written off.
        "costs": {"holding": 21, "ordering": 20, "resupply": 0, "transport": 130, "site": 14},
        "stock": stock,
        "allocation": allocation,
        "sites": [{"warehouse": w, "period": "1", "open": w == "near"} for w in ("near", "far")],
    }
    spoil(data)
    return Result(**data)


def test_the_plan_just_fits_its_limits():
    limited = instance({"storage_capacity": 32, "max_throughput": 130}, max_open=1)
    assert check_plan(limited, result()) == []


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"near": {"storage_capacity": 31}}, "32.0 is above storage_capacity"),
        ({"near": {"max_throughput": 129}}, "130.0 is above max_throughput"),
        ({"near": {"max_order": 119}}, "item seal: near in 1: 120.0 is above max_order"),
        ({"max_open": 0}, "above max_open"),
    ],
)
def test_a_shared_limit_is_broken(limits, words):
    assert any(words in fault for fault in check_plan(instance(**limits), result()))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data["stock"].pop(0), "item valve: near in 1: stock 0.0 is below"),
        (lambda data: data["allocation"].pop(), "item seal: rig in 1: shares sum to 0"),
        (lambda data: data["stock"][0].update(item="pump"), "and no others"),
        (lambda data: data["sites"].pop(), "sites needs exactly one row"),
        (lambda data: data["sites"][1].update(open=True), "stock 0.0 is not 7.0"),
        (lambda data: data["costs"].update(site=0), "the site cost is 14"),
    ],
)
def test_a_spoilt_plan(spoil, words):
    assert any(words in fault for fault in check_plan(instance(), result(spoil)))


def test_single_sourcing_covers_all_of_a_units_items():
    def apart(data):
        data["sites"][1]["open"] = True
        data["stock"][0]["warehouse"] = data["allocation"][0]["warehouse"] = "far"

    for single in (False, True):
        faults = check_plan(instance(single_sourcing=single), result(apart))
        assert any("2 warehouses" in fault for fault in faults) == single
