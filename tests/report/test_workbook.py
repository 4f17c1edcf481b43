import re
from datetime import date, datetime

import openpyxl
import pytest
from pytest import approx

from pgdae_pipeline.problems import InputError
from pgdae_pipeline.report import workbook_sheets as limits
from pgdae_pipeline.report.workbook import write_workbook
from tests.report.spares import beside_today, item_table
from tests.report.studies import case, publish, scenario, solved, timed_out, two_sites

FORMULAS = ("=1+1", "{=A1}", "007", "mailto:a")
ITEMS = ("=valve", "<r>seal & co</r>", "relic")


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    scenarios = [
        scenario("base", two_sites(), ("sequential", "minlp")),
        scenario("=cmd", two_sites(names=FORMULAS)),
        scenario("impossible", case("infeasible_orders")),
        scenario("short", case("relocation"), ("pwl1",)),
        scenario("hurried", two_sites(transport=1.1)),
    ]
    *solves, hurried = solved(scenarios)
    by_item, item_solves = beside_today(ITEMS)
    solves += [timed_out(hurried, bound=90), *item_solves]
    with publish(folder, scenarios + by_item, solves, tables=item_table(ITEMS)) as database:

        def workbook(instance, today=None):
            write_workbook(database, instance, folder / "plan.xlsx", today)
            return openpyxl.load_workbook(folder / "plan.xlsx")

        yield workbook


def summary(book):
    sheet = book["Summary"]
    methods = sum(cell.value is not None for cell in sheet[3])
    return {row[0]: row[1:methods] for row in sheet.iter_rows(values_only=True)}


def rows(sheet):
    headings, *values = sheet.iter_rows(values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in values]


def test_each_sheet_holds_the_plan(export):
    book = export("base")
    assert book.sheetnames == ["Summary", "Sites", "Orders", "Stock", "Allocation"]
    assert summary(book)["Method"] == ("minlp", "sequential")
    assert summary(book)["Total cost (currency)"] == approx((100, 100))
    sites, orders, stock, allocation = (
        [row[1:-1] for row in book[name].iter_rows(values_only=True) if row[0] == "minlp"]
        for name in book.sheetnames[1:]
    )
    assert sites == [
        ("Near", "2026-01", "yes", "opens", 2, 30, 35),
        ("Far", "2026-01", "no", None, 0, 0, 0),
    ]
    assert orders == [approx(("Near", "2026-01", 40, 1, 5, 20))]
    assert stock[0] == approx(("Near", "2026-01", 10, 10, 10, 0, 0.97725), abs=1e-5)
    assert allocation == [("2026-01", "A", "Near", 1, 10, 10), ("2026-01", "B", "Near", 1, 20, 20)]


def test_every_number_has_a_unit_and_a_format(export):
    for sheet in (*export("base").worksheets[1:], *export("spares").worksheets[1:]):
        for heading, cell in zip(sheet[1], sheet[2], strict=True):
            if cell.data_type == "n" and cell.value is not None:
                assert heading.value.endswith(")")
                assert cell.number_format not in ("General", "@")


def test_names_stay_text(export):
    cells = [cell for sheet in export("=cmd") for row in sheet.iter_rows() for cell in row]
    assert {cell.value for cell in cells if cell.data_type == "s"} >= {"=cmd", *FORMULAS}
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_a_pwl_plan_has_its_shortfall_on_every_sheet(export):
    book = export("short")
    (shortfall,) = summary(book)["Shortfall against true safety stock (item units)"]
    assert shortfall > 1
    for sheet in book.worksheets[1:]:
        assert f"shortfall {shortfall:,.2f}" in rows(sheet)[0]["About this plan"]


def test_a_time_out_is_not_called_optimal(export):
    book = export("hurried")
    assert summary(book)["Status"] == ("feasible, not proved best",)
    assert rows(book["Orders"])[0]["About this plan"].startswith("feasible, not proved best")


def test_an_infeasible_instance_has_its_reason_and_no_rows(export):
    book = export("impossible")
    assert summary(book)["Status"] == ("infeasible",)
    assert summary(book)["Message"][0]
    assert rows(book["Stock"]) == []


def test_an_unsolved_instance_is_refused(export):
    with pytest.raises(InputError, match="'absent'"):
        export("absent")


def column(sheet, heading):
    return [row[heading] for row in rows(sheet)]


def test_the_sheets_by_item_add_up_to_the_plans_cost(export):
    book = export("spares")
    assert book.sheetnames[5:] == ["Write-offs", "Items", "Item stock", "Item allocation"]
    assert column(book["Items"], "Item") == list(ITEMS)
    assert column(book["Items"], "Description")[0] == "Válvula de esfera"
    assert column(book["Items"], "Cost of the item (currency)") == [159, 105, 4]
    assert column(book["Item stock"], "Stock at period end (item units)") == [10, 10, 40, 40]
    for sheet, cost in (
        ("Sites", "Site"),
        ("Orders", "Ordering"),
        ("Orders", "Resupply"),
        ("Allocation", "Transport"),
        ("Item allocation", "Transport"),
    ):
        heading = f"{cost} cost (currency)"
        assert (sum(column(book[sheet], heading)),) == summary(book)[heading]


def test_the_summary_has_the_saving_and_what_is_written_off_for_nothing(export):
    facts = summary(export("spares"))
    assert facts["Saving against today's network (currency)"] == (1002,)
    assert facts["Proven saving, at least (currency)"] == (942,)
    assert facts["Written off at no cost (item units)"] == (4,)
    assert "Today's network" not in summary(export("dearer freight"))


def test_an_order_has_its_day_and_is_marked_if_that_is_past(export):
    orders = export("spares", today=date(2025, 12, 31))["Orders"]
    assert [(row["Place the order on"], row["That day is"]) for row in rows(orders)] == [
        (datetime(2025, 12, 31), "before the plan starts"),
        (datetime(2025, 11, 26), "already past"),
        (datetime(2026, 1, 31), None),
    ]


def test_rows_beyond_excels_limit_go_on_in_further_sheets(export, monkeypatch):
    whole = rows(export("spares")["Item allocation"])
    monkeypatch.setattr(limits, "EXCEL_ROWS", 5)
    book = export("spares")
    assert max(sheet.max_row for sheet in book.worksheets[1:]) == 5
    assert rows(book["Item allocation"]) + rows(book["Item allocation 2"]) == whole
    assert any("goes on in Item allocation 2" in str(note) for note in summary(book))


@pytest.mark.parametrize(
    ("level", "shown"), [(0.9999, "99.99%"), (0.99999, "99.999000%"), (1, "100.00%")]
)
def test_less_than_all_never_reads_as_100_percent(export, level, shown):
    cell = export("base")["Stock"].cell(2, 8)
    assert cell.offset(-1).value == "Service level (%)"
    # A spreadsheet takes the first section whose condition holds.
    sections = re.findall(r"(?:\[>=([\d.]+)\])?0\.(0+)%", cell.number_format)
    decimals = next(len(zeros) for least, zeros in sections if level >= float(least or 0))
    assert f"{level:.{decimals}%}" == shown
