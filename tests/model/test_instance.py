import pytest

from pgdae_pipeline.model.settings import Settings
from tests.solver.cases import case


def test_the_fingerprint_follows_only_what_a_plan_depends_on():
    same = case("prototype", {"W1": {"latitude": -22, "fixed_cost": 0}}, name="renamed")
    assert same.fingerprint() == case("prototype").fingerprint()
    assert case("prototype", {"W1": {"fixed_cost": 1}}).fingerprint() != same.fingerprint()


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"periods": ["1", "2"]}, "3 demands for 2 periods"),
        ({"periods": ["1", "2", "1"]}, "period '1' is listed twice"),
        ({"warehouses": {"W2": {"id": "W1"}}}, "warehouse 'W1' is listed twice"),
        ({"transport_cost": {"W1": {"U9": 1}}}, "unknown unit 'U9'"),
        ({"resupply_cost": float("nan")}, "resupply_cost"),
        ({"resupply_cost": True}, "not true or false"),
    ],
)
def test_a_bad_instance_is_refused(changes, complaint):
    with pytest.raises(ValueError, match=complaint):
        case("prototype", **changes)


@pytest.mark.parametrize("method", ["pwl0", "pwl", "PWL10", "pwl10_2013", "pwl1001", "minlp\n"])
def test_a_bad_method_is_refused(method):
    with pytest.raises(ValueError, match=r"unknown method|too many segments"):
        Settings(method=method)


USE = {"demand": [1, 2], "demand_sd": 1}


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"items": [{"id": "K", "units": {"U9": USE}}]}, "unknown unit 'U9'"),
        ({"items": [{"id": "K", "units": {}, "lead_time": {"W9": 1}}]}, "unknown warehouse 'W9'"),
        ({"items": [{"id": "K", "units": {}, "order_cost": -1}]}, "order_cost"),
        ({"items": [{"id": "K", "units": {"U1": USE | {"demand": [1]}}}]}, "1 demands for 2"),
        ({"items": 2 * [{"id": "K", "units": {}}]}, "item 'K' is listed twice"),
        ({"items": None}, r"units\.0\.demand\s+Field required"),
        ({"units": [{"id": f"U{j}"} | USE for j in range(1, 5)]}, "under each item's units"),
        ({"warehouses": {"W1": {"initial_stock": 5}}}, "under each item's initial_stock"),
        ({"max_open": 1.5}, "max_open"),
    ],
)
def test_a_bad_instance_with_items_is_refused(changes, complaint):
    with pytest.raises(ValueError, match=complaint):
        case("items/shared_sites", **changes)


def test_the_items_together_have_a_size_limit(monkeypatch):
    monkeypatch.setattr("pgdae_pipeline.model.instance.MAX_CELLS_OF_ALL_ITEMS", 59)
    with pytest.raises(ValueError, match="is 60; the limit is 59"):
        case("items/shared_sites")
