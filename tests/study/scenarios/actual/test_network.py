"""The actual network, on the numbers in project.py. Its horizon is April to June 2025."""

import pytest
from pytest import approx

from tests.study.project import ACTUAL, ROOT_MONTH, by_id, warned

KM_PER_DEGREE = 111.1951
FORECAST = "unit,date,item,quantity\n"


def sources(prepared, parameter, owner):
    frame = prepared.tables["value_sources"]
    is_owner = (frame["unit"] == owner) | (frame["warehouse"] == owner)
    rows = frame[(frame["parameter"] == parameter) & is_owner]
    return list(zip(rows["value"], rows["source"], strict=True))


def test_the_network_comes_straight_from_the_tables(project):
    (scenario,) = project.prepare(f"safety_factor: 2\n{ACTUAL}").scenarios
    instance = scenario.instance
    assert (scenario.kind, scenario.period_days) == ("actual", 30.4375)
    assert instance.periods == ("2025-04", "2025-05", "2025-06")
    assert instance.resupply_cost == 0.2
    assert by_id(instance.units, "demand") == {"Alfa": (20, 20, 20), "Bravo": (40, 40, 40)}
    assert instance.units[0].demand_sd == approx(10 / ROOT_MONTH)
    assert instance.units[1].longitude == 2
    assert instance.transport_cost == {"North": {"Alfa": 1, "Bravo": 2}, "South": {"Alfa": 3}}
    assert instance.warehouses[1].model_dump(exclude_defaults=True) == {
        "id": "South",
        "lead_time": 6,
        "safety_factor": 2,
        "order_cost": 30,
        "holding_cost": 2,
        "latitude": -1,
        "longitude": 1,
    }


def test_the_warehouses_table_wins_over_the_study_which_fills_its_gaps(project):
    project.write(
        warehouses="""
            warehouse,order_cost,status,initially_open,initial_stock,holding_cost,safety_factor
            North,10,decide,no,0,7,3
            South,30,,,,,
        """
    )
    north, south = project.instance(f"defaults: {{initial_stock: 5}}\n{ACTUAL}").warehouses
    assert (north.status, north.initially_open, north.initial_stock) == ("decide", False, 0)
    assert (north.holding_cost, north.safety_factor) == (7, 3)
    assert (south.status, south.initial_stock, south.holding_cost) == ("always", 5, 2)


def test_named_warehouses_and_units_alone_are_taken(project):
    instance = project.instance("scenarios: {net: {actual: {warehouses: [South], units: Alfa}}}")
    assert instance.transport_cost == {"South": {"Alfa": 3}}
    assert len(instance.units) == len(instance.warehouses) == 1


def test_service_dates_bound_demand_and_a_part_period_gets_its_share(project):
    project.edit("fields", "Alfa,offshore,0,1,,", "Alfa,offshore,0,1,,2025-04-15")
    project.add("fields", "New,offshore,0,3,2025-06-01,")
    demand = by_id(project.instance().units, "demand")
    assert demand["Alfa"] == (10, None, None)
    assert demand["New"] == (None, None, 30)


def test_a_horizon_in_which_nothing_is_in_service_is_an_error(project):
    project.edit("fields", ",,\n", ",,2025-03-31\n")
    assert "no unit is in service from 2025-04 to 2025-06" in str(project.refusal(ACTUAL))


@pytest.mark.parametrize(
    ("keys", "labels"),
    [
        ("horizon: {start: 2026-01, periods: 2}", ("2026-01", "2026-02")),
        ("period: week\nhorizon: {periods: 1}", ("2025-W15",)),
        ("period: 30 days\nhorizon: {periods: 2}", ("2025-04-01", "2025-05-01")),
        ("period: 30\nhorizon: {start: 2025-04-07, periods: 1}", ("2025-04-07",)),
    ],
)
def test_the_horizon(project, keys, labels):
    assert project.instance(f"{keys}\n{ACTUAL}").periods == labels


def test_a_forecast_wins_and_history_fills_the_periods_it_omits(project):
    project.write(forecast=FORECAST + "Alfa,2025-04-01,bolt,70\nAlfa,2025-04-20,seal,6")
    project.add("forecast", "Alfa,2025-06-01,bolt,0")
    prepared = project.prepare(ACTUAL)
    expected = [(76, "forecast"), (20, "history"), (0, "forecast")]
    assert sources(prepared, "demand", "Alfa") == expected
    omitted, _less_service = prepared.warnings
    assert str(omitted).endswith("the forecast omits for Alfa")
    assert project.instance(f"combine: mean\n{ACTUAL}").units[0].demand == (38, 10, 0)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Alfa,2025-04-01,bolt,70", "items used before but not forecast count as 0 for Alfa"),
        ("Alfa,2030-04-01,bolt,70", "no row inside the horizon for Alfa"),
        ("Bravo,2025-06-01,bolt,70", "outside the dates of service is left out for Bravo"),
    ],
)
def test_a_doubtful_forecast_is_warned_of(project, row, words):
    project.edit("fields", "Bravo,offshore,0,2,,", "Bravo,offshore,0,2,,2025-05-31")
    project.write(forecast=FORECAST + row)
    assert warned(project.prepare(ACTUAL), words)


def test_a_monthly_forecast_that_stops_within_a_quarter_is_warned_of(project):
    project.write(forecast=FORECAST + "Bravo,2025-04-01,bolt,7\nBravo,2025-05-01,bolt,7")
    prepared = project.prepare(f"period: quarter\ndefaults: {{demand_sd: 1}}\n{ACTUAL}")
    assert warned(prepared, "lacks some months", "2025-Q2")


@pytest.mark.parametrize("start", ["2025-04-01", ""])
def test_a_new_unit_gets_the_mean_of_the_others_visibly(project, start):
    project.add("fields", f"New,offshore,0,3,{start},")
    prepared = project.prepare(ACTUAL)
    assert sources(prepared, "demand", "New") == [(30, "mean of other units")] * 3
    assert sources(prepared, "demand_sd", "New") == [
        (approx(25 / ROOT_MONTH), "mean of other units")
    ]
    assert warned(prepared, "demand is the mean of other units for New")
    assert warned(prepared, "demand_sd is the mean of other units", "New")


def test_a_new_unit_gets_the_stated_defaults_or_the_mean_of_its_own_forecast(project):
    project.add("fields", "New,offshore,0,3,2025-04-01,", "Next,offshore,0,3,2025-04-01,")
    project.write(forecast=FORECAST + "Next,2025-04-01,bolt,8\nNext,2025-05-01,bolt,4")
    prepared = project.prepare(f"defaults: {{demand: 99, demand_sd: 3}}\n{ACTUAL}")
    assert sources(prepared, "demand", "New")[0] == (99, "defaults")
    assert sources(prepared, "demand", "Next")[2] == (6, "mean of own forecast")
    assert sources(prepared, "demand_sd", "Next") == [(3, "defaults")]


def test_a_unit_that_never_used_the_items_has_no_demand_and_says_so(project):
    prepared = project.prepare(f"items: [seal]\n{ACTUAL}")
    assert sources(prepared, "demand", "Bravo") == [(0, "history")] * 3
    assert warned(prepared, "the history shows no use", "Bravo")


def test_a_forecast_of_items_new_to_a_unit_does_not_come_with_a_deviation_of_zero(project):
    project.write(forecast=FORECAST + "Bravo,2025-04-01,seal,50")
    ((value, source),) = sources(project.prepare(f"items: [seal]\n{ACTUAL}"), "demand_sd", "Bravo")
    assert value == approx(12**0.5 / ROOT_MONTH)  # Alfa's 6, 0 and 0
    assert source == "mean of other units"


def test_net_returns_give_no_demand_and_a_warning(project):
    project.add("consumption", "2025-02-20,Bravo,bolt,-500")
    prepared = project.prepare(ACTUAL)
    assert prepared.scenarios[0].instance.units[1].demand == (0, 0, 0)
    assert warned(prepared, "returns exceed issues", "Bravo")


def test_lead_time_comes_from_deliveries_then_the_table_then_a_visible_fallback(project):
    project.edit("warehouses", "North,10,0,0,", "North,10,0,0,50")
    project.add("warehouses", "Stated,5,,,14", "Bare,5,,,")
    prepared = project.prepare(f"items: [seal]\n{ACTUAL}")
    sites = ("North", "Stated", "South", "Bare")
    assert [sources(prepared, "lead_time", site)[0] for site in sites] == [
        (4, "deliveries"),
        (14, "warehouses"),
        (6, "deliveries of other items"),
        (8, "mean of other warehouses"),
    ]
    assert warned(prepared, "override the stated lead_time", "North")
    assert warned(prepared, "mean of other warehouses", "Bare (8 days)")
    prepared = project.prepare(f"defaults: {{lead_time: 9}}\n{ACTUAL}")
    assert sources(prepared, "lead_time", "Bare") == [(9, "defaults")]


def test_no_lead_time_anywhere_is_an_error(project):
    project.remove("deliveries")
    problems = project.refusal(ACTUAL).problems
    assert [problem.value for problem in problems] == ["North", "South"]
    assert "nothing gives a lead_time" in str(problems[0])


def test_a_rate_prices_the_lanes_that_are_not_quoted(project):
    project.add("warehouses", "Polar,5,60,2,1", "Nowhere,5,,,1")
    prepared = project.prepare("scenarios: {net: {actual: {freight_rate: 0.5}}}")
    lanes = prepared.scenarios[0].instance.transport_cost
    assert lanes["North"] == {"Alfa": 1, "Bravo": 2}
    assert lanes["Polar"]["Bravo"] == approx(0.5 * 60 * KM_PER_DEGREE, rel=1e-5)
    assert sources(prepared, "transport_cost", "South") == [
        (3, "freight"),
        (approx(0.5 * 2**0.5 * KM_PER_DEGREE, rel=1e-4), "distance"),
    ]
    assert lanes["Nowhere"] == {}
    assert warned(prepared, "no coordinates", "Nowhere")


def test_one_instance_per_item_group(project):
    scenarios = project.scenarios("""
        scenarios:
          net: {actual: all, items: {per_group: true}}
          dear: {base: net, scale: {holding_cost: 2}}
          merged: {base: net, items: all}
    """)
    assert {name: scenario.base for name, scenario in scenarios.items()} == {
        "net-rubber": None,
        "net-steel-parts": None,
        "dear-rubber": "net-rubber",
        "dear-steel-parts": "net-steel-parts",
        "merged": None,
    }
    assert scenarios["net-steel-parts"].instance.units[0].demand == (18, 18, 18)
    assert scenarios["dear-rubber"].instance.warehouses[0].holding_cost == 6


def test_a_network_can_be_planned_from_two_tables_and_a_forecast(project):
    project.remove("consumption", "items", "suppliers", "deliveries", "freight")
    project.write(forecast=FORECAST + "Alfa,2026-07-01,kit,8\nBravo,2026-07-01,kit,4")
    instance = project.instance("""
        horizon: {periods: 1}
        defaults: {holding_cost: 1, resupply_cost: 0, lead_time: 5, demand_sd: 2}
        scenarios: {net: {actual: {freight_rate: 1}}}
    """)
    assert instance.periods == ("2026-07",)
    assert by_id(instance.units, "demand") == {"Alfa": (8,), "Bravo": (4,)}
