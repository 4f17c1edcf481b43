"""What-if scenarios, derived from the prototype."""

import pytest
from pytest import approx

from tests.study.project import TABLES, by_id, warned


@pytest.fixture
def derive(project):
    project.remove(*TABLES)

    def scenarios(*keys):
        lines = "".join(f"\n  v{n}: {{{text}}}" for n, text in enumerate(keys, start=1))
        return project.scenarios(f"scenarios:\n  p: {{file: prototype.json}}{lines}")

    return scenarios


def test_scaling_changes_that_parameter_and_nothing_else(derive):
    base, derived = derive("base: p, scale: {demand: 0.5}").values()
    assert by_id(derived.instance.units, "demand") == {"U1": (400, 150, 450), "U2": (250, 300, 200)}
    assert by_id(derived.instance.units, "demand_sd") == {"U1": 50, "U2": 100}
    assert derived.instance.warehouses == base.instance.warehouses
    assert (base.kind, derived.kind, derived.instance.name) == ("file", "derived", "v1")
    assert (derived.base, derived.change) == ("p", "demand × 0.5")
    assert (derived.parameter, derived.factor) == ("demand", 0.5)


def test_values_are_set_then_scaled_for_all_or_by_name(derive):
    derived = derive(
        "base: p, scale: {order_cost: {W1: 3}, storage_capacity: 2, resupply_cost: 0.1}, "
        "set: {order_cost: 5, max_order: {W2: null}, service_level: {W3: 0.99}, "
        "single_sourcing: true, demand: {U2: 7}}"
    )["v1"]
    sites = derived.instance.warehouses
    assert [site.order_cost for site in sites] == [15, 5, 5, 5]
    assert [site.max_order for site in sites] == [1500, None, 1500, 1500]
    assert [site.storage_capacity for site in sites] == [None] * 4
    assert [site.safety_factor for site in sites] == approx([1.65, 1.65, 2.326348, 1.65])
    assert (derived.instance.resupply_cost, derived.instance.single_sourcing) == (1, True)
    assert derived.instance.units[1].demand == (7, 7, 7)
    assert (derived.parameter, derived.factor) == (None, None)


@pytest.mark.parametrize(
    ("which", "from_w3", "from_w4"),
    [
        ("2", [2.84, 0.7], [2.14, 3.02]),
        ("{W3: 2}", [2.84, 0.7], [1.07, 1.51]),
        ("{U2: 2}", [1.42, 0.7], [1.07, 3.02]),
        ("{W3: {U2: 2}}", [1.42, 0.7], [1.07, 1.51]),
    ],
)
def test_lanes_are_named_by_either_end_or_both(derive, which, from_w3, from_w4):
    lanes = derive(f"base: p, scale: {{transport_cost: {which}}}")["v1"].instance.transport_cost
    assert [list(lanes[site].values()) for site in ("W3", "W4")] == [from_w3, from_w4]


def test_a_pin_removes_the_other_lanes_and_only_naming_both_ends_adds_one(derive):
    scenarios = derive(
        "base: p, pin: {U1: W3}",
        "base: v1, set: {transport_cost: 1}",
        "base: v2, set: {transport_cost: {W1: {U1: 9}}}",
    )
    to_u1 = [
        {site: lanes["U1"] for site, lanes in s.instance.transport_cost.items() if "U1" in lanes}
        for s in scenarios.values()
    ]
    assert to_u1[1:] == [{"W3": 1.42}, {"W3": 1}, {"W1": 9, "W3": 1}]
    assert all("U2" in lanes for lanes in scenarios["v1"].instance.transport_cost.values())
    assert scenarios["v1"].change == "U1 pinned to W3"


def test_forcing_a_site_leaves_its_past_as_it_was(project):
    project.write(warehouses="warehouse,order_cost,status\nNorth,1,decide\nSouth,1,always")
    sites = project.instance("scenarios: {x: {actual: all, open: North, close: South}}").warehouses
    assert by_id(sites, "status") == {"North": "always", "South": "never"}
    assert by_id(sites, "starts_open") == {"North": False, "South": True}


def test_setting_demand_does_not_put_a_unit_in_service(project):
    project.edit("fields", "Alfa,offshore,0,1,,", "Alfa,offshore,0,1,,2025-04-30")
    instance = project.instance("scenarios: {net: {actual: all, set: {demand: 5}}}")
    assert instance.units[0].demand == (5, None, None)


def test_a_sweep_gives_an_instance_per_value_and_sweeps_cross(derive):
    scenarios = derive(
        "base: p, sweep: {set: service_level, values: [0.9, 0.99]}",
        "base: v1, sweep: {scale: demand, only: [U1], values: [0.5, 2]}",
    )
    assert list(scenarios)[1:] == [
        *("v1-0.9", "v1-0.99"),
        *("v2-0.9-x0.5", "v2-0.9-x2", "v2-0.99-x0.5", "v2-0.99-x2"),
    ]
    crossed = scenarios["v2-0.9-x2"]
    assert (crossed.base, crossed.change, crossed.factor) == ("v1-0.9", "demand (U1) × 2", 2)
    assert crossed.instance.warehouses[0].safety_factor == approx(1.281552)
    assert [unit.demand[0] for unit in crossed.instance.units] == [1600, 500]


def test_methods_and_limits_are_inherited_unless_restated(derive):
    scenarios = derive("base: p, methods: [pwl5, minlp], time_limit: 7", "base: v1, gap: 0.01")
    settings = [(s.method, s.time_limit, s.gap) for s in scenarios["v2"].settings]
    assert settings == [("pwl5", 7, 0.01), ("minlp", 7, 0.01)]
    assert [(s.method, s.time_limit) for s in scenarios["p"].settings] == [("minlp", 60)]


def test_a_derived_scenario_with_its_own_items_replays_the_changes_of_its_base(project):
    derived = project.scenarios("""
        safety_factor: 3
        horizon: {start: 2026-01-01}
        scenarios:
          seals: {base: busy, items: [seal], horizon: {periods: 1}, service_level: 0.5}
          busy: {actual: all, scale: {demand: 10}}
    """)["seals"]
    assert derived.instance.periods == ("2026-01",)
    assert derived.instance.units[0].demand == (20,)
    assert derived.instance.warehouses[0].safety_factor == 0


def test_a_change_that_changes_nothing_is_warned_of(project):
    prepared = project.prepare(
        "scenarios: {p: {file: prototype.json}, same: {base: p, scale: {fixed_cost: 2}}}"
    )
    assert warned(prepared, "scenarios.same", "fixed_cost × 2 changes nothing in p")


def test_a_forced_site_is_described_in_words(project):
    project.write(warehouses="warehouse,order_cost,status\nNorth,1,decide\nSouth,1,always")
    study = "scenarios: {net: {actual: all}, x: {base: net, open: North, close: South}}"
    assert project.scenarios(study)["x"].change == "North always open, South never open"
