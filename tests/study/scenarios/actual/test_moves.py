"""A study's keys for transfers, stages, whole shares, write-offs, rush orders and cycle stock."""

import pytest
from pytest import approx

from tests.study.project import by_id, in_force, prepare_folder, warned

NET = "scenarios:\n  net: {actual: {freight_rate: 0.5}}\n"
KM = 157.249  # from North to South
PRICED = """
    item,supplier,holding_cost,price,write_off_cost
    bolt,Acme,1,10,
    seal,Acme,3,4,1
    pump,Acme,1,,
"""


def test_transfers_cost_the_quote_or_else_the_distance(project):
    project.write(transfers="from_warehouse,to_warehouse,cost\nNorth,South,7\nNorth,North,0")
    prepared = project.prepare(f"transfer_rate: 2\n{NET}")
    routes = prepared.scenarios[0].instance.transfer_cost
    assert routes == {"North": {"South": 7}, "South": {"North": approx(2 * KM, rel=1e-5)}}
    sources = prepared.tables["value_sources"].query("parameter == 'transfer_cost'")
    assert sources["source"].tolist() == ["transfers", "distance"]


def test_the_transfers_table_may_be_a_matrix_with_a_row_for_each_sender(project):
    project.write(transfers=",North,South\nNorth,,7\nSouth,9,")
    project.load("transfer_rate: freight_rate\nscenarios: {net: {actual: all}}")
    routes = prepare_folder(project.folder).scenarios[0].instance.transfer_cost
    assert routes == {"North": {"South": 7}, "South": {"North": 9}}


@pytest.mark.parametrize("top", ["", "edition: 2\ntransfer_rate: null\n"])
def test_with_no_rate_even_the_table_gives_no_route(project, top):
    project.write(transfers="from_warehouse,to_warehouse,cost\nNorth,South,7")
    assert project.instance(top + NET).transfer_cost is None


def test_a_site_that_may_close_and_has_no_route_is_warned_of(project):
    project.write(warehouses="warehouse,order_cost,status\nNorth,10,decide\nSouth,30,")
    prepared = project.prepare("transfer_rate: 1\nscenarios: {net: {actual: all}}")
    assert warned(prepared, "closing writes off all stock for North.")


@pytest.mark.parametrize(
    ("stages", "begins"),
    [
        ("1", None),
        ("6", ("2025-04", "2025-10", "2026-04")),
        ("99", ("2025-04",)),
        ("[2025-09-15, 2026-01]", ("2025-04", "2025-09", "2026-01")),
        # Alfa's last day is in June, Bravo's first is in November, and April begins a new year.
        ("auto", ("2025-04", "2025-07", "2025-11", "2026-04")),
    ],
)
def test_stages(project, stages, begins):
    project.edit("fields", "0,1,,", "0,1,,2025-06-10")
    project.edit("fields", "0,2,,", "0,2,2025-11-20,")
    assert project.instance(f"horizon: {{periods: 14}}\nstages: {stages}\n{NET}").stages == begins


def test_a_stage_outside_the_horizon_is_warned_of(project):
    prepared = project.prepare(f"stages: [2025-05-01, 2052-06-01]\n{NET}")
    assert prepared.scenarios[0].instance.stages == ("2025-04", "2025-05")
    assert warned(prepared, "outside the horizon, for 2052-06-01")


def test_rates_price_the_items_that_have_no_cost_of_their_own(project):
    project.write(items=PRICED)
    instance = project.instance(f"combine: each\nwrite_off_rate: 0.8\nrush_rate: 0.25\n{NET}")
    assert by_id(instance.items, "write_off_cost") == {"bolt": 8, "seal": 1}
    assert in_force(instance, "rush_cost") == {"bolt": [2.5, 2.5], "seal": [1, 1]}
    assert instance.period_days == 30.4375


def test_a_rate_with_no_price_is_warned_of(project):
    prepared = project.prepare(f"combine: each\nrush_rate: 0.25\n{NET}")
    assert warned(prepared, "with no price, rush_rate gives no rush_cost for bolt, seal")
    assert prepared.scenarios[0].instance.period_days is None


@pytest.mark.parametrize("combine", ["sum", "each"])
def test_by_formula_half_of_a_periods_outflow_is_cycle_stock(project, combine):
    instance = project.instance(f"combine: {combine}\ncycle_stock: true\nwhole_shares: true\n{NET}")
    assert {value for own in in_force(instance, "cycle_stock").values() for value in own} == {0.5}
    assert instance.whole_shares


@pytest.mark.parametrize(
    ("change", "routes"),
    [
        ("scale: {transfer_cost: 2}", {"North": {"South": 14}}),
        ("set: {transfer_cost: 3}", {"North": {"South": 3}}),
        (
            "set: {transfer_cost: {South: {North: 1}}}",
            {"North": {"South": 7}, "South": {"North": 1}},
        ),
        ("set: {transfer_cost: {South: null}}", None),
        ("transfer_rate: null", None),
        ("close: North", {"North": {"South": 7}}),
        ("as_is: true", {"North": {"South": 7}}),
    ],
)
def test_what_ifs_on_the_routes(project, change, routes):
    project.write(transfers="from_warehouse,to_warehouse,cost\nNorth,South,7")
    study = "transfer_rate: freight_rate\nscenarios:\n  net: {actual: all}\n"
    assert project.instance(f"{study}  if: {{base: net, {change}}}").transfer_cost == routes


def test_an_instance_file_takes_the_new_keys_by_set(project):
    values = "transfer_cost: 2, whole_shares: true, stages: 2, rush_cost: 1, cycle_stock: 0.4"
    study = f"scenarios:\n  a: {{file: prototype.json, set: {{{values}}}}}\n"
    assert warned(project.prepare(study), "rush_cost does nothing", "Set period_days")
    instance = project.instance(study + "  b: {base: a, set: {period_days: 7}}")
    assert sum(map(len, instance.transfer_cost.values())) == 4 * 3
    assert instance.whole_shares and instance.begins_stage == [True, False, True]
    assert (instance.period_days, instance.warehouses[0].cycle_stock) == (7, 0.4)


def test_a_what_ifs_rush_cost_counts_in_the_studys_periods(project):
    study = f"period: week\n{NET}  if: {{base: net, set: {{rush_cost: {{South: 4}}}}}}"
    assert [s.instance.period_days for s in project.prepare(study).scenarios] == [None, 7]


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("actual: all, stages: 0", "a list of dates, or auto"),
        ("actual: all, stages: [soon]", "year first"),
        ("actual: all, transfer_rate: none", "or null for no transfers"),
        ("actual: all, transfer_rate: -1", "transfer_rate"),
        ("actual: all, combine: each, write_off_rate: 100", "write 30% as 0.3"),
        ("actual: all, rush_rate: 0.3", "combine: each"),
        ("sampled: {warehouses: 2, units: 2}, transfer_rate: 1", "transfer_cost a value under set"),
        ("actual: all, scale: {transfer_cost: {North: {South: 2}}}", "no such route"),
        ("actual: all, set: {transfer_cost: {North: {North: 2}}}", "cannot send stock to itself"),
        ("actual: all, set: {transfer_cost: {Nort: 2}}", "Did you mean 'North'"),
    ],
)
def test_a_bad_key_is_refused(project, scenario, words):
    assert words in str(project.refusal(f"scenarios: {{net: {{{scenario}}}}}"))


def test_a_key_that_no_scenario_follows_is_refused(project):
    study = "stages: 2\nscenarios:\n  a: {file: prototype.json}\n"
    assert "line 1: stages: is for an actual network" in str(project.refusal(study))
    assert project.scenarios(study + "  b: {actual: all}")["a"].instance.stages is None
