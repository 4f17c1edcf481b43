"""combine: each, on the numbers in project.py. The horizon is April to June 2025.

totals per month   Jan  Feb  Mar
bolt at Alfa         4   20   30
bolt at Bravo       40    0   80
seal at Alfa         6    0    0
"""

import random
from statistics import NormalDist, stdev

import pytest
from pytest import approx

from pgdae_pipeline.model.instance import SITE_KEYS
from tests.locations import OUTSIDE_DATA, needs_outside_data
from tests.study.project import ACTUAL, ROOT_MONTH, by_id, in_force, prepare_folder, warned

EACH = f"combine: each\n{ACTUAL}"
FORECAST = "unit,date,item,quantity\n"


def demands(instance):
    return {(i.id, unit): use.demand for i in instance.items for unit, use in i.units.items()}


def test_each_item_has_its_own_values_and_only_the_units_that_use_it(project):
    project.write(
        items="""
            item,supplier,holding_cost,price,size,write_off_cost,service_level
            bolt,Acme,1,999,0.5,7,
            seal,Brava,,60,,,0.99
            pump,Terra,50,,,,
        """,
        stock="warehouse,item,quantity,on_order\nNorth,bolt,5,2\nSouth,seal,3,",
    )
    prepared = project.prepare(f"holding_rate: 0.2\nsafety_factor: 1\n{EACH}")
    instance = prepared.scenarios[0].instance
    assert demands(instance) == {
        ("bolt", "Alfa"): (18, 18, 18),
        ("bolt", "Bravo"): (40, 40, 40),
        ("seal", "Alfa"): (2, 2, 2),
    }
    assert instance.items[1].units["Alfa"].demand_sd == approx(stdev([6, 0, 0]) / ROOT_MONTH)
    assert in_force(instance, "lead_time") == {"bolt": [2, 6], "seal": [4, 4]}
    assert in_force(instance, "holding_cost") == {"bolt": [1, 1], "seal": [1, 1]}
    assert in_force(instance, "initial_stock") == {"bolt": [7, 0], "seal": [0, 3]}
    assert in_force(instance, "safety_factor") == {"bolt": [1, 1], "seal": [2.326347874] * 2}
    costs = [(i.size, i.write_off_cost, instance.resupply_cost_of(i)) for i in instance.items]
    assert costs == [(0.5, 7, 0.1), (1, 0, 0.3)]
    assert warned(prepared, "an empty size counts as 1 for seal")
    sources = prepared.tables["value_sources"].query("item == 'seal'")
    assert dict(zip(sources["parameter"], sources["source"], strict=True)) == {
        "demand": "history",
        "demand_sd": "history",
        "lead_time": "deliveries",
        "holding_cost": "price",
        "safety_factor": "items",
        "initial_stock": "stock",
        "resupply_cost": "suppliers",
    }


@pytest.mark.parametrize("seed", range(4))
def test_an_item_among_others_gets_the_demand_that_it_would_alone(project, seed):
    dice = random.Random(seed)
    project.edit("fields", "Bravo,offshore,0,2,,", "Bravo,offshore,0,2,2025-01-10,2025-05-20")
    project.add("fields", "New,offshore,0,3,2025-04-11,")
    project.add(
        "consumption",
        *(
            f"2025-0{dice.randint(1, 3)}-15,{dice.choice(['Alfa', 'Bravo'])},"
            f"{dice.choice(['bolt', 'seal'])},{dice.uniform(-3, 9):.3f}"
            for _ in range(40)
        ),
    )
    project.write(forecast=FORECAST + f"{dice.choice(['Alfa', 'Bravo'])},2025-05-01,seal,3.3")
    each, *alone = project.prepare("""
        scenarios:
          each: {actual: all, combine: each}
          bolt: {actual: all, items: [bolt]}
          seal: {actual: all, items: [seal]}
    """).scenarios
    for item, one in zip(each.instance.items, alone, strict=True):
        assert item.units == one.instance.every_item[0].units


def test_lead_time_comes_from_the_first_source_that_has_one(project):
    project.write(
        items="""
            item,supplier,holding_cost,lead_time
            bolt,Acme,1,50
            seal,Brava,1,50
            nut,Acme,1,50
            pin,Acme,1,
            pump,Terra,1,
        """
    )
    project.add("consumption", "2025-01-05,Alfa,nut,1", "2025-01-05,Alfa,pin,1")
    project.edit("warehouses", "North,10,0,0,", "North,10,0,0,9")
    prepared = project.prepare(EACH)
    expected = {"bolt": [2, 6], "seal": [4, 4], "nut": [50, 50], "pin": [9, 6]}
    assert in_force(prepared.scenarios[0].instance, "lead_time") == expected
    assert warned(prepared, "override the stated lead_time for North")
    assert warned(prepared, "deliveries of other items for South (6 days)")
    assert warned(prepared, "the warehouse's counts for pin")


def test_a_forecast_replaces_only_its_own_item_and_period(project):
    project.add("fields", "New,offshore,0,3,2025-05-01,")
    project.add("items", "nut,steel parts,Acme,1")
    project.write(forecast=FORECAST + "Alfa,2025-05-01,seal,9\nNew,2025-05-01,nut,10")
    prepared = project.prepare(EACH)
    instance = prepared.scenarios[0].instance
    assert demands(instance) == {
        ("bolt", "Alfa"): (18, 18, 18),
        ("bolt", "Bravo"): (40, 40, 40),
        ("nut", "New"): (None, 10, 10),
        ("seal", "Alfa"): (2, 9, 2),
    }
    # Bolt at Bravo has the median variation: its deviation equals its mean.
    assert instance.items[1].units["New"].demand_sd == approx(10 / ROOT_MONTH)
    assert warned(prepared, "the forecast omits for seal at Alfa")
    assert warned(prepared, "only the items in the unit's forecast", "New")
    assert warned(prepared, "vary as much as the other items' does for nut")


def test_a_forecast_alone_is_enough(project):
    project.remove("consumption", "items", "suppliers", "deliveries")
    project.write(forecast=FORECAST + "Alfa,2025-04-01,seal,9\nBravo,2025-05-01,bolt,0.5")
    defaults = "defaults: {demand_sd: 1, resupply_cost: 0, holding_cost: 1, lead_time: 2}"
    assert demands(project.instance(f"{defaults}\n{EACH}")) == {
        ("bolt", "Bravo"): (0.5, 0.5, 0.5),
        ("seal", "Alfa"): (9, 9, 9),
    }


def test_net_returns_give_no_demand_and_an_item_nobody_needs_keeps_its_stock(project):
    project.add("consumption", "2025-02-15,Bravo,bolt,-200")
    project.write(stock="warehouse,item,quantity\nNorth,seal,4\nSouth,seal,1\nNorth,pump,2")
    study = "combine: each\nscenarios: {net: {actual: {units: [Bravo], warehouses: [North]}}}"
    prepared = project.prepare(study)
    instance = prepared.scenarios[0].instance
    assert demands(instance) == {("bolt", "Bravo"): (0, 0, 0)}
    assert in_force(instance, "initial_stock") == {"bolt": [0], "seal": [4]}
    assert warned(prepared, "returns exceed issues", "bolt at Bravo")
    assert warned(prepared, "no unit in service shows any use", "seal")
    assert warned(prepared, "outside the scenario's warehouses", "South")
    assert warned(prepared, "stock.csv", "no offshore unit uses", "pump")


def test_a_warehouses_own_values_are_never_dropped_in_silence(project):
    project.write(
        warehouses="""
            warehouse,order_cost,status,initial_stock,holding_cost,safety_factor,max_order
            North,10,decide,80,7,3,500
            South,30,decide,,,,
        """,
        items="""
            item,supplier,holding_cost,service_level
            bolt,Acme,1,0.5
            seal,Brava,,
            pump,Terra,,
        """,
    )
    prepared = project.prepare(f"safety_factor: 2\ndefaults: {{holding_cost: 4}}\n{EACH}")
    instance = prepared.scenarios[0].instance
    assert in_force(instance, "holding_cost") == {"bolt": [1, 1], "seal": [7, 4]}
    assert in_force(instance, "safety_factor") == {"bolt": [0, 0], "seal": [3, 2]}
    assert in_force(instance, "max_order") == {"bolt": [500, None], "seal": [500, None]}
    assert in_force(instance, "initial_stock") == {"bolt": [0, 0], "seal": [0, 0]}
    assert [instance.starts_open(site) for site in instance.warehouses] == [True, False]
    for key in ("initial_stock", "holding_cost", "safety_factor", "max_order"):
        assert warned(prepared, key, "for North")


def test_the_default_opening_stock_gives_way_to_a_stock_table(project):
    study = f"defaults: {{initial_stock: 5}}\n{EACH}"
    assert in_force(project.instance(study), "initial_stock") == {"bolt": [5, 5], "seal": [5, 5]}
    project.write(stock="warehouse,item,quantity\nNorth,seal,4")
    assert in_force(project.instance(study), "initial_stock") == {"bolt": [0, 0], "seal": [4, 0]}
    assert warned(project.prepare(study), "replaces the default initial_stock (5)")


def test_a_sum_beside_each_is_told_that_it_has_not_the_items_stock(project):
    project.write(stock="warehouse,item,quantity\nNorth,seal,4")
    prepared = project.prepare("scenarios: {a: {actual: all, combine: each}, b: {actual: all}}")
    assert warned(prepared, "scenarios.b", "stock table serves only combine: each", "North")


def test_prices_alone_do_for_one_item_too_and_no_supplier_is_needed(project):
    project.remove("suppliers", "deliveries")
    project.write(items="item,price\nbolt,60\nseal,180\npump,1")
    study = "holding_rate: 0.2\ndefaults: {resupply_cost: 0, lead_time: 3}\n"
    assert by_id(project.instance(study + ACTUAL).warehouses, "holding_cost")["North"] == 2
    assert in_force(project.instance(study + EACH), "holding_cost")["seal"] == [3, 3]


def test_a_study_that_asks_for_nothing_new_ignores_the_new_columns(project):
    expected = project.instance()
    project.edit("warehouses", "lead_time", "max_throughput")
    project.edit("warehouses", "North,10,0,0,", "North,10,0,0,plenty")
    project.write(stock="not,ours")
    assert project.instance() == expected


@pytest.mark.parametrize(
    ("study", "items", "words"),
    [
        (EACH, "item,supplier\nbolt,Acme\nseal,Acme\npump,Acme", "a holding_cost for bolt, seal"),
        (f"methods: [pwl10_2012]\n{EACH}", None, "line 1: methods: pwl10_2012 repeats"),
        (f"holding_rate: 20\n{EACH}", None, "write 20% as 0.2"),
        ("combine: each\nscenarios: {s: {sampled: {warehouses: 1, units: 1}}}", None, "draws one"),
        (
            EACH,
            "item,supplier,holding_cost,service_level\nbolt,Acme,1,1\nseal,Acme,1,\npump,Acme,1,",
            "items.csv, column service_level",
        ),
    ],
)
def test_what_cannot_be_planned_by_item_is_one_clear_error(project, study, items, words):
    if items:
        project.write(items=items)
    (problem,) = project.refusal(study).problems
    assert words in str(problem)


@pytest.mark.parametrize(
    ("limit", "words"), [("MAX_ITEMS", "has 2 items"), ("MAX_CELLS_OF_ALL_ITEMS", "item is 18")]
)
def test_too_large_a_scenario_is_refused(project, monkeypatch, limit, words):
    monkeypatch.setattr(f"pgdae_pipeline.study.declaration.study_file.{limit}", 1)
    assert words in str(project.refusal(EACH))


@pytest.mark.parametrize("combine", ["sum", "mean"])
def test_several_items_as_one_get_a_warning_with_the_service_they_would_get(project, combine):
    held = (10**2 + 40**2) ** 0.5
    needed = (stdev([4, 20, 30]) ** 2 + 40**2) ** 0.5 + stdev([6, 0, 0])
    level = NormalDist().cdf(held / needed)
    (warning,) = project.prepare(f"safety_factor: 1\ncombine: {combine}\n{ACTUAL}").warnings
    assert f"(about {level:.0%}, not 84%) for 2 items" in str(warning)
    assert "combine: each" in str(warning)
    assert project.prepare(f"items: [bolt]\n{ACTUAL}").warnings == []


def test_warnings_of_one_kind_are_merged_over_groups_and_scenarios(project):
    project.add("fields", "Idle,offshore,0,3,2020-01-01,")
    warning, _borrowed_lead_time = project.prepare("""
        items: {per_group: true}
        scenarios: {one: {actual: all}, two: {actual: all}}
    """).warnings
    assert str(warning).endswith(
        "in groups rubber, steel parts, the history shows no use, so demand is 0 "
        "for Bravo, Idle; likewise in two"
    )


@needs_outside_data
def test_real_items_together_match_the_same_items_apart(tmp_path):
    for path in (OUTSIDE_DATA / "real_network" / "data_raw").iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    with (tmp_path / "study.yaml").open("a", encoding="utf-8") as study:
        study.write("  each: {actual: {freight_rate: 0.003}, combine: each}\n")
    instances = {s.name: s.instance for s in prepare_folder(tmp_path).scenarios}
    each = instances["each"]
    assert len(each.items) == 11
    for item in each.items:
        alone = instances[f"apart-{item.id}"]
        uses = alone.every_item[0].units
        assert item.units == {unit: use for unit, use in uses.items() if any(use.demand)}
        for key in SITE_KEYS:
            assert in_force(each, key)[item.id] == in_force(alone, key)[None]
