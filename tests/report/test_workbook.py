import openpyxl
import pytest
from pytest import approx

from pgdae_pipeline.problems import InputError
from pgdae_pipeline.report.workbook import write_workbook
from tests.report.studies import case, publish, scenario, solved, timed_out, two_sites

FORMULAS = ("=1+1", "{=A1}", "007", "mailto:a")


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
    with publish(folder, scenarios, [*solves, timed_out(hurried, bound=90)]) as database:

        def workbook(instance):
            write_workbook(database, instance, folder / "plan.xlsx")
            return openpyxl.load_workbook(folder / "plan.xlsx")

        yield workbook


def summary(book):
    return {row[0]: row[1:] for row in book["Summary"].iter_rows(values_only=True)}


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
    for sheet in export("base").worksheets[1:]:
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
