import pytest
from pytest import approx
from scipy.stats import kstest, triang

from pgdae_pipeline.study.history.triangular import Triangular, uniform
from pgdae_pipeline.study.scenarios.scenario import Scenario
from tests.study.project import ROOT_MONTH, SAMPLED, by_id, column, warned


def test_the_mode_gives_the_triangle_the_observed_mean():
    shape = Triangular.fit([0, 3, 3, 10])
    assert (shape.minimum, shape.mean, shape.maximum, shape.mode) == (0, 4, 10, 2)
    assert shape.fitted_mean == 4
    assert not shape.is_clamped


@pytest.mark.parametrize(
    ("data", "mode", "mean"), [([0, 0, 0, 12], 0, 4), ([0, 12, 12, 12], 12, 8)]
)
def test_a_mode_outside_the_range_is_clamped(data, mode, mean):
    shape = Triangular.fit(data)
    assert (shape.mode, shape.fitted_mean, shape.is_clamped) == (mode, mean, True)


def test_equal_observations_are_a_constant():
    shape = Triangular.fit([0.123456789] * 3)
    assert {shape.quantile(p) for p in (0, 0.3, 0.999)} == {0.123456789}
    assert not shape.is_clamped


def test_draws_follow_the_triangle():
    shape = Triangular(minimum=2, mean=6, maximum=12)
    draws = [shape.quantile(uniform(0, 1, "demand", number)) for number in range(4000)]
    assert kstest(draws, triang(c=0.2, loc=2, scale=10).cdf).pvalue > 0.01


def test_draws_never_change_between_releases():
    # `printf 2012/1/lead_time/3 | sha256sum` starts with these digits.
    assert uniform(2012, 1, "lead_time", 3) == (0x2A9D49730ABAAD33 >> 11) / 2**53


def test_each_parameter_is_fitted_to_its_observations(project):
    prepared = project.prepare(SAMPLED)
    fits = prepared.tables["distributions"].set_index("parameter")
    figures = fits[["minimum", "mean", "maximum", "mode", "observations"]].T.to_dict("list")
    assert figures == {
        "demand": [10, 15, 20, 15, 2],
        "demand_sd": approx([*(sd / ROOT_MONTH for sd in (5, 12.5, 20, 12.5)), 2]),
        "transport_cost": [1, 2, 3, 2, 3],
        "lead_time": [3, 4.5, 6, 4.5, 2],
    }
    observed = prepared.tables["observations"].groupby("parameter")["value"]
    assert observed.mean().to_dict() == approx(fits["mean"].to_dict())


def test_a_clamped_fit_warns_with_both_means(project):
    project.write(freight="warehouse,unit,cost\nNorth,Alfa,1\nNorth,Bravo,1\nSouth,Alfa,1")
    project.add("freight", "South,Bravo,13")
    prepared = project.prepare(SAMPLED)
    assert column(prepared, "distributions", "parameter", "mode")["transport_cost"] == 1
    assert warned(prepared, "freight.csv", "transport_cost", "a mean of 5, the data 4")


def test_net_returns_are_fitted_as_no_demand(project):
    project.add("consumption", "2025-02-20,Bravo,bolt,-500")
    prepared = project.prepare(SAMPLED)
    assert column(prepared, "distributions", "parameter", "minimum")["demand"] == 0
    assert warned(prepared, "returns exceed issues", "Bravo")


def test_too_short_a_history_is_an_error(project):
    error = project.refusal(f"period: quarter\n{SAMPLED}")
    assert "nothing to sample demand_sd" in str(error)
    assert "two whole periods" in str(error)


def test_a_sampled_instance_takes_means_and_defaults_but_no_site_costs(project):
    project.write(
        warehouses="warehouse,order_cost,status,fixed_cost\nNorth,10,decide,5\nSouth,30,never,5"
    )
    instance = project.instance(f"defaults: {{initial_stock: 7, max_order: 900}}\n{SAMPLED}")
    assert (instance.periods, instance.resupply_cost) == (("1", "2", "3"), 0.2)
    assert [unit.id for unit in instance.units] == ["U1", "U2", "U3", "U4"]
    assert all(10 <= demand <= 20 for unit in instance.units for demand in unit.demand)
    for site in instance.warehouses:
        assert (site.order_cost, site.holding_cost) == (20, 2)
        assert (site.initial_stock, site.max_order) == (7, 900)
        assert (site.status, site.fixed_cost) == ("always", 0)
        assert site.safety_factor == approx(1.644854)
        assert 3 <= site.lead_time <= 6


def test_draws_depend_on_seed_parameter_and_number_alone(project):
    alone = project.instance(SAMPLED)
    scenarios = project.scenarios("""
        scenarios:
          large: {sampled: {warehouses: 6, units: 9}, horizon: {periods: 5}}
          net: {actual: all}
          renamed: {sampled: {warehouses: 3, units: 4}}
          reseeded: {base: renamed, seed: 1}
    """)
    large = scenarios["large"].instance
    assert scenarios["renamed"].instance.fingerprint() == alone.fingerprint()
    assert large.warehouses[:3] == alone.warehouses
    for small, big in zip(alone.units, large.units, strict=False):
        assert (small.demand, small.demand_sd) == (big.demand[:3], big.demand_sd)
        assert len(set(big.demand)) == 5
    for site, lanes in alone.transport_cost.items():
        assert lanes.items() <= large.transport_cost[site].items()
    other = scenarios["reseeded"].instance
    assert by_id(other.warehouses, "lead_time") != by_id(alone.warehouses, "lead_time")


def test_replications_differ_and_asking_for_more_keeps_the_first(project):
    study = """
        scenarios:
          r: {sampled: {warehouses: 3, units: 4, replications: %d}}
          dear: {base: r, scale: {resupply_cost: 2}}
    """
    few, many = project.scenarios(study % 2), project.scenarios(study % 30)
    assert list(few) == ["r-001", "r-002", "dear-001", "dear-002"]
    assert all(many[name] == scenario for name, scenario in few.items())
    assert len({scenario.instance.fingerprint() for scenario in many.values()}) == 60
    assert few["r-001"].instance.fingerprint() == project.instance(SAMPLED).fingerprint()
    second = few["dear-002"]
    assert (second.base, second.replication_of, second.replication) == ("r-002", "dear", 2)
    assert second.instance.units == few["r-002"].instance.units
    assert Scenario.model_validate_json(second.model_dump_json()) == second
