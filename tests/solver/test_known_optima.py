import csv

import pytest

from benchmarks.published import read_published
from pgdae_pipeline import Instance, solve
from tests.locations import CASES, OUTSIDE_DATA, needs_outside_data
from tests.solver.cases import case

with (CASES / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = {row["case"]: row["optimum"] for row in csv.DictReader(file)}


def assert_proves(result, optimum, printed_to=0.005):
    assert result.status == "optimal", result.message
    assert result.objective == pytest.approx(optimum, abs=printed_to + 1e-6 * optimum)
    assert result.bound <= optimum + printed_to
    assert result.gap <= 1e-6


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name):
    result = solve(case(name), gap=1e-6, time_limit=120)
    if EXPECTED[name] == "infeasible":
        assert result.status == "infeasible"
        assert "short" in result.message
    else:
        assert_proves(result, float(EXPECTED[name]), 0.0005)


@pytest.mark.parametrize(
    ("method", "optimum"),
    [
        ("pwl10", 67533.95),
        ("pwl20", 67989.44),
        ("pwl10_uniform", 65335.53),
        ("pwl20_uniform", 66643.65),
        ("pwl20_2012", 63938.91),
    ],
)
def test_prototype_under_each_curve(method, optimum):
    result = solve(case("prototype"), method, gap=1e-6, time_limit=120)
    assert_proves(result, optimum)
    assert result.shortfall > 1


def test_annex_4():
    result = solve(case("prototype"), "pwl10_2012", gap=1e-6)
    assert_proves(result, 65905.92)
    printed = [
        *(58.637, 49.382, 48.366),
        *(124.964, 90.554, 92.182),
        *(43.756, 34.887, 34.191),
        *(58.637, 49.382, 48.366),
    ]
    assert [row.stock for row in result.stock] == pytest.approx(printed, abs=0.001)


@pytest.mark.parametrize(
    ("site", "unit", "optimum"),
    [
        ("W1", "U1", 94622.17),
        ("W1", "U2", 90737.75),
        ("W2", "U1", 76346.11),
        ("W2", "U2", 68073.71),
        ("W3", "U1", 77214.48),
        ("W3", "U2", 68897.46),
        ("W4", "U1", 96653.58),
        ("W4", "U2", 91094.76),
    ],
)
def test_table_5_3(site, unit, optimum):
    lanes = {
        i: {j: cost for j, cost in row.items() if j != unit or i == site}
        for i, row in case("prototype").transport_cost.items()
    }
    result = solve(case("prototype", transport_cost=lanes))
    assert result.status == "optimal"
    assert result.bound <= optimum + 0.005
    assert result.objective == pytest.approx(optimum, abs=0.02)


@needs_outside_data
@pytest.mark.parametrize(
    ("name", "optimum"), [("cap41", 1040444.375), ("cap71", 932615.750), ("cap131", 793439.562)]
)
def test_beasley_warehouse_location(name, optimum):
    instance = read_published(OUTSIDE_DATA / "orlib" / f"{name}.txt")
    assert_proves(solve(instance, gap=1e-6), optimum)


@pytest.mark.parametrize(("items", "money"), [(1e-4, 1), (1e5, 1), (1, 1e-5), (1e3, 1e7)])
def test_the_units_of_measure_do_not_matter(items, money):
    data = case("open_and_close").model_dump()
    per_item = money / items
    data["resupply_cost"] *= per_item
    for site in data["warehouses"]:
        site["initial_stock"] *= items
        site["holding_cost"] *= per_item
        for key in ("order_cost", "fixed_cost", "opening_cost", "closing_cost"):
            site[key] *= money
    for unit in data["units"]:
        unit["demand"] = [d and d * items for d in unit["demand"]]
        unit["demand_sd"] *= items
    for lanes in data["transport_cost"].values():
        lanes |= {unit: cost * per_item for unit, cost in lanes.items()}
    result = solve(Instance.model_validate(data), gap=1e-6)
    assert_proves(result, 15708.554 * money, 0.0005 * money)
