"""Each rule of aggregation, on the numbers in project.py."""

import pytest
from pytest import approx

from pgdae_pipeline.study.derived_tables import OUTPUT_TABLES
from tests.study.project import ACTUAL, ROOT_MONTH, SAMPLED, TABLES, column, warned


def totals(prepared, unit):
    frame = prepared.tables["unit_totals"]
    return dict(frame[frame["unit"] == unit][["period", "quantity"]].to_numpy())


def test_the_filter_keeps_offshore_units_their_items_and_those_items_suppliers(project):
    tables = project.prepare(ACTUAL).tables
    assert list(tables["offshore_units"]["unit"]) == ["Alfa", "Bravo"]
    assert list(tables["offshore_items"]["item"]) == ["bolt", "seal"]
    assert list(tables["offshore_suppliers"]["supplier"]) == ["Acme", "Brava"]


def test_a_unit_with_no_environment_is_kept_with_a_warning(project):
    project.edit("fields", "Bravo,offshore", "Bravo,")
    prepared = project.prepare(ACTUAL)
    assert list(prepared.tables["offshore_units"]["unit"]) == ["Alfa", "Bravo"]
    assert warned(prepared, "no environment", "Bravo")


def test_no_offshore_unit_is_an_error(project):
    project.edit("fields", "offshore", "onshore")
    assert "no unit is offshore" in str(project.refusal(ACTUAL))


def test_a_period_with_no_rows_counts_as_zero_and_sigma_is_per_day(project):
    prepared = project.prepare(ACTUAL)
    assert totals(prepared, "Bravo") == {"2025-01": 40, "2025-02": 0, "2025-03": 80}
    assert column(prepared, "unit_history", "unit", "mean") == {"Alfa": 20, "Bravo": 40}
    assert column(prepared, "unit_history", "unit", "deviation") == {"Alfa": 10, "Bravo": 40}
    assert column(prepared, "unit_history", "unit", "demand_sd") == approx(
        {"Alfa": 10 / ROOT_MONTH, "Bravo": 40 / ROOT_MONTH}
    )
    assert prepared.aggregates.warnings == []


def test_the_mean_divides_by_all_chosen_items_even_one_that_a_unit_never_uses(project):
    prepared = project.prepare(f"combine: mean\n{ACTUAL}")
    assert column(prepared, "unit_history", "unit", "mean") == {"Alfa": 10, "Bravo": 20}
    assert column(prepared, "unit_history", "unit", "deviation") == {"Alfa": 5, "Bravo": 20}


def test_costs_are_means_over_the_items_and_over_their_suppliers_each_counted_once(project):
    project.add("items", "nut,steel parts,Acme,8")
    project.add("consumption", "2025-01-09,Alfa,nut,1")
    (row,) = project.prepare(ACTUAL).tables["selections"].to_numpy().tolist()
    assert row == ["sum of all items", 3, 2, 4, 0.2]


def test_partly_covered_periods_are_left_out(project):
    project.add("consumption", "2024-12-30,Alfa,bolt,500", "2025-04-02,Alfa,bolt,500")
    assert totals(project.prepare(ACTUAL), "Alfa") == {"2025-01": 10, "2025-02": 20, "2025-03": 30}


def test_onshore_rows_show_what_the_export_covers(project):
    project.add("consumption", "2025-04-30,Inland,pump,1")
    assert totals(project.prepare(ACTUAL), "Alfa")["2025-04"] == 0


def test_a_stated_history_replaces_the_dates_of_the_rows(project):
    prepared = project.prepare(f"history: {{start: 2025-02-01, end: 2025-04-30}}\n{ACTUAL}")
    assert totals(prepared, "Alfa") == {"2025-02": 20, "2025-03": 30, "2025-04": 0}
    assert warned(prepared, "no unit has a row in 2025-04")


def test_a_date_in_the_wrong_century_is_refused_unless_the_history_is_stated(project):
    project.add("consumption", "1925-01-05,Alfa,bolt,1")
    assert "from 1925-01-05 to 2025-03-31" in str(project.refusal(ACTUAL))
    assert len(totals(project.prepare(f"history: {{start: 2025-01-01}}\n{ACTUAL}"), "Alfa")) == 3


def test_only_whole_periods_in_service_count(project):
    project.edit("fields", "Alfa,offshore,0,1,,", "Alfa,offshore,0,1,2025-01-10,")
    project.edit("fields", "Bravo,offshore,0,2,,", "Bravo,offshore,0,2,,2025-02-28")
    prepared = project.prepare(ACTUAL)
    assert totals(prepared, "Alfa") == {"2025-02": 20, "2025-03": 30}
    assert totals(prepared, "Bravo") == {"2025-01": 40, "2025-02": 0}
    assert warned(prepared, "outside their unit's service", "Alfa, Bravo")


def test_returns_are_subtracted(project):
    project.add("consumption", "2025-02-20,Bravo,bolt,-30")
    prepared = project.prepare(ACTUAL)
    assert totals(prepared, "Bravo")["2025-02"] == -30
    assert column(prepared, "unit_history", "unit", "mean")["Bravo"] == 30


def test_periods_of_days_are_counted_from_the_first_day_of_history(project):
    prepared = project.prepare(f"period: 40\n{ACTUAL}")
    assert totals(prepared, "Alfa") == {"2025-01-01": 10, "2025-02-10": 20}
    sigma = column(prepared, "unit_history", "unit", "demand_sd")["Alfa"]
    assert sigma == approx((50 / 40) ** 0.5)


def test_monthly_totals_in_weekly_periods_are_warned_of(project):
    rows = "".join(f"2025-0{month}-01,Alfa,bolt,5\n" for month in (1, 2, 3))
    project.write(consumption=f"date,unit,item,quantity\n{rows}")
    assert warned(project.prepare(f"period: week\n{ACTUAL}"), "monthly totals")


def test_lead_time_leaves_out_open_orders_and_onshore_items(project):
    project.add("deliveries", "Acme,bolt,North,2024-01-01,")
    prepared = project.prepare(ACTUAL)
    assert column(prepared, "lead_times", "warehouse", "lead_time") == {"North": 3, "South": 6}
    assert column(prepared, "lead_times", "warehouse", "deliveries") == {"North": 2, "South": 1}


@pytest.mark.parametrize("items", ["[seal]", "seal", "{groups: [rubber]}"])
def test_chosen_items_give_their_own_demand_costs_and_lead_times(project, items):
    prepared = project.prepare(f"items: {items}\n{ACTUAL}")
    assert column(prepared, "unit_history", "unit", "mean") == {"Alfa": 2, "Bravo": 0}
    assert column(prepared, "selections", "holding_cost", "resupply_cost") == {3: 0.3}
    assert column(prepared, "lead_times", "warehouse", "lead_time") == {"North": 4}


def test_every_table_has_its_declared_columns_and_types_even_when_empty(project):
    full = project.prepare(SAMPLED.replace("}}}", "}}, net: {actual: all}}")).tables
    project.remove(*TABLES)
    empty = project.prepare("scenarios: {one: {file: prototype.json}}").tables
    assert full.keys() == empty.keys() == {*OUTPUT_TABLES, "input_rows"}
    for name, table in OUTPUT_TABLES.items():
        assert list(full[name].columns) == list(table.columns)
        assert full[name].dtypes.equals(empty[name].dtypes)
        assert len(full[name]) > 0 == len(empty[name])


def test_a_group_that_no_offshore_unit_uses_is_not_called_unknown(project):
    each = "combine: each\nscenarios:\n  net: {actual: all}\n"
    for text, words in (
        ("items: {groups: [machines]}\n" + each, "no offshore unit has consumption"),
        (
            each + "  big: {base: net, for_items: {groups: [machines]}, scale: {size: 2}}",
            "plans no item of this group",
        ),
    ):
        refusal = str(project.refusal(text))
        assert words in refusal and "unknown" not in refusal
    prepared = project.prepare("service_level_by_group: {machines: 0.99}\n" + each)
    assert warned(prepared, "machines", "no offshore unit has consumption")
    assert "unknown item group" in str(project.refusal("items: {groups: [engines]}\n" + each))
