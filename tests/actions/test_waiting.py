"""A network that prices waiting and borrows, from the raw files to the tables."""

import pytest

from pgdae_pipeline.actions.stage import action_tables
from pgdae_pipeline.problems import InputError
from pgdae_pipeline.project import Project
from pgdae_pipeline.simulation.stage import policy_tables
from pgdae_pipeline.solver.methods import solve
from tests.pipeline.projects import query, save, update
from tests.study.store import AT_B, FILTERS, NETWORK, VALVES, issues, store

KEYS = """
today: 2026-01-12
service_target: cost
shortage_cost: {vital: 300, routine: 5}
emergency: {days: 20, cost: 400, premium: 0.3}
borrowing: true
transfer_days: 2
"""
ROWS = (*FILTERS, *VALVES, *AT_B, *issues("valve", 400, 1, "B"), *issues("motor", 290, 1, "B"))
TABLES = NETWORK | {
    "items": """item,price,lead_time,criticality,failure_rate
        filter,40,30,routine,
        valve,900,90,vital,
        motor,30000,120,vital,
        rotor,8000,200,vital,1
        relic,500,60,vital,""".replace(" ", ""),
    "stock": """warehouse,item,quantity,reorder_point,order_up_to
        North,filter,0,290,300
        South,filter,0,20,30
        North,valve,1,0,1
        South,relic,1,0,1""".replace(" ", ""),
    "warehouses": """warehouse,order_cost,latitude,longitude,status
        North,5,0.5,1,always
        South,5,0.5,5,decide""".replace(" ", ""),
    "overrides": "item,reorder_point,order_up_to,action\nvalve,29,30,\nrotor,,,buy",
    "plan": "actual: {freight_rate: 0.01}, as_is: true, holdout: 12",
}
CLOSING = "  north: {base: plan, as_is: false, close: South}\n"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("waiting"))
    project.data.mkdir()
    store(project.data, KEYS, ROWS, **TABLES)
    save(project.study, project.study.read_text() + CLOSING)
    update(project)
    assert query(project, "FROM policy_failures UNION ALL FROM action_failures") == []
    return project


def test_a_dear_spare_lies_at_one_base_and_the_other_is_told_where(project):
    sql = """
        SELECT order_up_to, supplied_from, reason FROM stock_position
        WHERE instance = 'plan' AND item = 'rotor' ORDER BY 1
    """
    (none, lender, told), (high, _, why) = query(project, sql)
    assert none == 0 < high and f"borrows it from {lender}" in told
    assert "failure rate" in why and "about 1 requests" not in why and "days of waiting" in why


def test_an_item_with_no_use_and_no_failure_rate_keeps_its_levels(project):
    sql = "SELECT DISTINCT instance, warehouse, order_up_to FROM stock_policy WHERE item = 'relic'"
    assert sorted(query(project, sql)) == [("north", "North", 1), ("plan", "South", 1)]


def test_a_unit_whose_base_closes_is_reassigned(project):
    sql = "SELECT unit, warehouse, current_warehouse FROM unit_bases WHERE instance = 'north'"
    assert query(project, sql) == [("A", "North", "North"), ("B", "North", "South")]
    sql = "SELECT instance, unit, warehouse, from_warehouse FROM actions WHERE action = 'reassign'"
    assert query(project, sql) == [("north", "B", "North", "South")]


def test_purchases_are_ranked_by_their_gain_and_overrides_have_a_cost(project):
    sql = """
        SELECT yearly_gain FROM actions WHERE instance = 'plan' AND action = 'buy' ORDER BY priority
    """
    gains = [gain for (gain,) in query(project, sql)]
    assert len(gains) > 1 and gains == sorted(gains, reverse=True) and gains[0] > 0
    sql = "SELECT own_order_up_to, yearly_cost FROM override_effects WHERE instance = 'plan'"
    (own, cost), (_, forgone) = query(project, sql)
    # Each valve above our own level costs 180 a year to hold, and saves less.
    assert 0 < cost < (30 - own) * 180 and forgone > 0


def test_only_work_that_a_purchase_is_for_adds_to_its_gain(tmp_path):
    def gain(**tables):
        keys = "today: 2026-01-12\nservice_target: cost\nshortage_cost: 300\n"
        built = store(tmp_path, keys, stock="item,quantity\nvalve,0", **tables).built
        (scenario,), (own,) = built.scenarios, built.arrays.values()
        plan = solve(scenario.instance, scenario.settings[0])
        levels = policy_tables(own.inputs, plan)["stock_policy"]
        rows = action_tables(own.action_inputs, own.inputs, plan, levels)["actions"].to_pylist()
        return sum(row["yearly_gain"] for row in rows if row["item"] == "valve")

    soon, late = (
        gain(reservations=f"item,quantity,needed_on\nvalve,90,{day}")
        for day in ("2026-02-01", "2026-12-01")
    )
    assert late == pytest.approx(gain()) and soon > late + 300 * 360


def test_every_network_is_judged_on_the_same_requests(project):
    sql = """
        SELECT requests, requests_served, served_from_own_base, current_days_waited > days_waited
        FROM service_summary ORDER BY instance
    """
    one, both = query(project, sql)
    assert one[0] == both[0] == sum(row.startswith("2025") for row in ROWS)
    assert one[1] == one[2] and both[2] <= both[1] and both[3]


def test_the_outlook_runs_two_years_from_today_and_its_parts_add_up(project):
    sql = """
        SELECT option, min(first_day)::VARCHAR, count(*), sum(requests), sum(cost),
            bool_and(served BETWEEN served_low AND served_high),
            first(ordered_value ORDER BY first_day)
        FROM outlook WHERE instance = 'north' GROUP BY 1 ORDER BY 1
    """
    levels, network, today = query(project, sql)
    assert levels[1:4] == network[1:4] == today[1:4] and today[1:3] == ("2026-01-12", 25)
    assert today[3] == pytest.approx(len(ROWS) * 750 / 1096, rel=0.1) and all(
        today[5:6] + levels[5:6]
    )
    sql = "SELECT option, sum(amount) FROM saving_parts WHERE instance = 'north' GROUP BY 1"
    parts = dict(query(project, sql))
    assert parts == pytest.approx(
        {"new levels": today[4] - levels[4], "new network": levels[4] - network[4]}
    )
    [(bought,)] = query(
        project, "SELECT value FROM action_summary WHERE instance = 'plan' AND action = 'buy'"
    )
    assert levels[6] >= bought > today[6]


@pytest.mark.parametrize(
    ("keys", "changes", "words"),
    [
        ("shortage_cost: -1", {}, "shortage_cost"),
        ("shortage_cost: {vital: 3}", {}, "no cost for the criticality of filter: 'routine'"),
        ("borrowing: true\ntransfer_rate: null", {}, "needs routes between the warehouses"),
        (
            "service_target: cost",
            {
                "items": TABLES["items"]
                .replace("failure_rate", "shortage_cost")
                .replace("tine,", "tine,-2")
            },
            "items.csv, line 2, column shortage_cost",
        ),
    ],
)
def test_bad_terms_are_refused_by_name(tmp_path, keys, changes, words):
    with pytest.raises(InputError, match=words):
        _ = store(tmp_path, keys, ROWS, **TABLES | changes).built


def test_a_study_with_no_shortage_cost_or_no_emergencies_is_told_once(tmp_path):
    def told(keys, words):
        return sum(words in str(warning) for warning in store(tmp_path, keys).warnings)

    assert told("service_target: cost", "stock goes where waiting hurts") == 1
    assert told("service_target: cost\nshortage_cost: 5", "every miss waits") == 1
    assert told("service_target: cost\nshortage_cost: 5\nemergency: {days: 3}", "every miss") == 0
