"""The checker accepts a plan with a transfer worked out on paper, and refuses it when spoilt."""

import pytest

from pgdae_pipeline import Instance, Result, check_plan

SITE = {"lead_time": 20, "safety_factor": 0, "order_cost": 10, "holding_cost": 1}
SITE |= {"rush_cost": 3, "cycle_stock": 0.5}


def instance(near=None, **changes):
    use = {"demand": [10, 10], "demand_sd": 0}
    seal = {"id": "seal", "units": {"rig": use}, "initial_stock": {"far": 7}, "write_off_cost": 2}
    fields = {
        "name": "paper",
        "periods": ["1", "2"],
        "period_days": 30,
        "stages": [],
        "whole_shares": True,
        "resupply_cost": 0,
        "warehouses": [
            SITE | {"id": "near"} | (near or {}),
            SITE | {"id": "far", "status": "decide"},
        ],
        "units": [{"id": "rig"}],
        "items": [seal],
        "transport_cost": {"near": {"rig": 1}, "far": {"rig": 1}},
        "transfer_cost": {"far": {"near": 0.5}},
    }
    return Instance(**fields | changes)


def result(spoil=lambda data: None):
    where = {"item": "seal", "warehouse": "near"}
    stock = where | {"open": True, "ordered": True, "stock": 0, "service_level": None}
    stock |= {"safety_stock": 0, "true_safety_stock": 0}
    route = {"item": "seal", "from_warehouse": "far", "to_warehouse": "near"}
    data = {
        "instance": "paper",
        "method": "minlp",
        "status": "optimal",
        "objective": 78.5,
        "shortfall": 0,
        # 7 and twice half of 10 are held, 2 are written off, and the first 5 are bought early.
        "costs": {"holding": 17, "ordering": 20, "resupply": 0, "transport": 20, "site": 4}
        | {"transfer": 2.5, "rush": 15},
        "stock": [stock | {"period": t, "order_quantity": q} for t, q in (("1", 5), ("2", 10))],
        "allocation": [
            where | {"period": t, "unit": "rig", "share": 1, "quantity": 10} for t in "12"
        ],
        "sites": [
            {"warehouse": w, "period": t, "open": w == "near"}
            for w in ("near", "far")
            for t in "12"
        ],
        "transfers": [route | {"period": "1", "quantity": 5}],
    }
    spoil(data)
    return Result(**data)


def faults(instance, result):
    return "\n".join(check_plan(instance, result))


def test_the_plan_just_fits_its_storage_with_its_cycle_stock():
    assert faults(instance({"storage_capacity": 5}), result()) == ""
    assert "above storage_capacity" in faults(instance({"storage_capacity": 4.9}), result())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"transfer_cost": {"near": {"far": 0.5}}}, "far sends to near with no route"),
        ({"transfer_cost": {"far": {"near": 1}}}, "the transfer cost is 5.0"),
        ({"period_days": 10}, "the rush cost is 45.0"),
        ({"period_days": 40}, "the rush cost is 0.0"),
        ({"period_days": None}, "the rush cost is 0.0"),
        ({"near": {"cycle_stock": 1}}, "the holding cost is 27.0"),
    ],
)
def test_a_plan_for_another_instance(changes, words):
    assert words in faults(instance(**changes), result())


def moved(**changes):
    return lambda data: data["transfers"][0].update(changes)


def opened(period):
    return lambda data: data["sites"][1 + int(period)].update(open=True)


def served_from_far(share):
    def spoil(data):
        data["allocation"][1].update(share=1 - share, quantity=10 - 10 * share)
        far = {"warehouse": "far", "share": share, "quantity": 10 * share}
        data["allocation"].append(data["allocation"][1] | far)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (moved(quantity=8), "sends on 8.0, but brought in only 7"),
        (moved(quantity=4), "near in 1: stock 0.0 is not 4.0 + 5.0 - 10"),
        (moved(quantity=-1), "the quantity -1"),
        (moved(period="2"), "far in 2: sends on 5.0, but brought in only 0"),
        (lambda data: (moved(period="2")(data), opened("2")(data)), "sends stock on while open"),
        (lambda data: data["sites"][0].update(open=False), "receives stock while closed"),
        (opened("2"), "far in 2: opens or closes within a stage"),
        (served_from_far(0.5), "the share 0.5 is not whole"),
        (served_from_far(0.5), "rig in 2: its shares change within a stage"),
    ],
)
def test_a_spoilt_plan(spoil, words):
    assert words in faults(instance(), result(spoil))
