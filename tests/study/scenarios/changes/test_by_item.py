"""What-ifs on an instance with items, from the tables or from a file."""

import pytest

from pgdae_pipeline.model.instance import SITE_KEYS
from tests.locations import CASES
from tests.study.project import by_id, in_force, warned


def study(*changes, source="actual: all, combine: each"):
    """A chain of scenarios, each based on the one before."""
    steps = (f"  s{n}: {{base: s{n - 1}, {keys}}}" for n, keys in enumerate(changes, 1))
    return "\n".join(["scenarios:", f"  s0: {{{source}}}", *steps])


@pytest.mark.parametrize(
    ("change", "key", "bolt", "seal"),
    [
        ("scale: {lead_time: 2}", "lead_time", [4, 12], [8, 8]),
        ("set: {lead_time: {South: 9}}", "lead_time", [2, 9], [4, 9]),
        ("scale: {holding_cost: {North: 2}}, for_items: seal", "holding_cost", [1, 1], [6, 3]),
        ("scale: {order_cost: 2}, for_items: {groups: rubber}", "order_cost", [10, 30], [20, 60]),
        ("set: {initial_stock: {North: 5}}", "initial_stock", [5, 0], [5, 0]),
        ("set: {max_order: 5}, for_items: [bolt]", "max_order", [5, 5], [None, None]),
        ("set: {service_level: 0.5}", "safety_factor", [0, 0], [0, 0]),
        ("sweep: {scale: lead_time, values: 3}, for_items: bolt", "lead_time", [6, 18], [4, 4]),
    ],
)
def test_a_change_reaches_the_value_in_force_and_no_other(project, change, key, bolt, seal):
    base, changed = (s.instance for s in project.prepare(study(change)).scenarios)
    assert in_force(changed, key) == {"bolt": bolt, "seal": seal}
    assert all(in_force(changed, k) == in_force(base, k) for k in SITE_KEYS if k != key)


def test_one_item_can_be_freed_of_a_warehouses_order_limit(project):
    changes = "set: {max_order: 50}", "set: {max_order: {North: null}}, for_items: seal"
    limits = in_force(project.instance(study(*changes)), "max_order")
    assert limits == {"bolt": [50, 50], "seal": [None, 50]}


def test_demand_changes_where_an_item_is_used_and_leaves_the_base_alone(project):
    added = "set: {demand: {Bravo: 7}, demand_sd: {Bravo: 1}}, for_items: seal"
    scenarios = project.scenarios(study("scale: {demand: 2}", "set: {demand: {Bravo: 1}}", added))
    first = [
        [{unit: use.demand[0] for unit, use in item.units.items()} for item in s.instance.items]
        for s in scenarios.values()
    ]
    assert first == [
        [{"Alfa": 18, "Bravo": 40}, {"Alfa": 2}],
        [{"Alfa": 36, "Bravo": 80}, {"Alfa": 4}],
        [{"Alfa": 36, "Bravo": 1}, {"Alfa": 4}],
        [{"Alfa": 36, "Bravo": 1}, {"Alfa": 4, "Bravo": 7}],
    ]
    assert scenarios["s3"].instance.items[1].units["Bravo"].demand_sd == 1
    assert scenarios["s3"].change.startswith("demand (Bravo) = 7 for seal")


def test_what_items_own_is_named_by_item(project):
    changes = "set: {size: {seal: 4}, write_off_cost: 2}", "scale: {resupply_cost: 10, size: 2}"
    instance = project.instance(study(*changes, "set: {resupply_cost: 0}, for_items: bolt"))
    values = [(i.size, i.write_off_cost, instance.resupply_cost_of(i)) for i in instance.items]
    assert values == [(2, 2, 0), (8, 2, 3)]


def test_a_site_that_holds_an_item_was_open_whatever_is_forced_on_it(project):
    project.edit("warehouses", "lead_time", "status")
    project.edit("warehouses", ",\n", ",decide\n")
    project.write(stock="warehouse,item,quantity\nNorth,seal,4")
    instance = project.instance(study("close: North, open: South"))
    assert by_id(instance.warehouses, "status") == {"North": "never", "South": "always"}
    assert [instance.starts_open(site) for site in instance.warehouses] == [True, False]


def test_every_value_of_a_file_with_items_can_be_scaled(project):
    source = f"file: '{CASES / 'items' / 'values_by_item.json'}'"
    doubled = ", ".join(f"{key}: 2" for key in SITE_KEYS)
    prepared = project.prepare(study(f"scale: {{{doubled}}}", "scale: {size: 1}", source=source))
    base, changed, _ = (scenario.instance for scenario in prepared.scenarios)
    for key in SITE_KEYS:
        expected = {i: [v and 2 * v for v in own] for i, own in in_force(base, key).items()}
        assert in_force(changed, key) == expected
    assert warned(prepared, "size × 1 changes nothing in s1")


def test_a_group_that_lacks_the_item_is_left_as_it_is(project):
    source = "actual: all, combine: each, items: {per_group: true}"
    scenarios = project.scenarios(study("set: {size: 3}, for_items: seal", source=source))
    sizes = [scenarios[f"s1-{group}"].instance.items[0].size for group in ("rubber", "steel-parts")]
    assert sizes == [3, 1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (study("scale: {demand: 2}, for_items: seel"), "Did you mean 'seal'?"),
        (study("scale: {size: {seel: 2}}"), "Did you mean 'seal'?"),
        (study("scale: {demand: 2}, for_items: {groups: ruber}"), "Did you mean 'rubber'?"),
        (study("scale: {transport_cost: 2}, for_items: seal"), "holds for all items"),
        (study("for_items: seal"), "to choose the items to plan, write items"),
        (study("items: bolt, set: {size: 2}, for_items: {groups: rubber}"), "plans no item"),
        (study("set: {size: 2}", source="actual: all"), "needs an instance with items"),
        (study("scale: {demand: 2}, for_items: seal", source="actual: all"), "with items"),
    ],
)
def test_a_change_that_cannot_be_confined_is_refused(project, text, words):
    assert words in str(project.refusal(text))
