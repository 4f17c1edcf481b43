"""Totals, notes, filters and the other ways in which a row is not what it seems."""

import pytest

from pgdae_pipeline.problems import InputError
from tests.ingest.folder import places, plain_rows
from tests.ingest.formats.test_typed_files import workbook

WIDE, LONG = "unit,item,2025-01,2025-02\n", "date,unit,item,quantity\n"
DETAILS = [("A", "x", 1), ("A", "y", 2), ("B", "x", 4), ("B", "y", 8)]
AX, AY, BX, BY = (f"{unit},{item},{n},\n" for unit, item, n in DETAILS)
ax, ay, bx, by = (f"2025-01-01,{unit},{item},{n}\n" for unit, item, n in DETAILS)
TOTALS = {
    "word for the item": f"{WIDE}{AX}{AY}A,Subtotal,3,\n{BX}{BY}B,Subtotal,12,\nTotal,,15,\n",
    "on top": f"{WIDE}Grand Total,,15,\nA,Total,3,\n{AX}{AY}B,Total,12,\n{BX}{BY}",
    "by item, at the end": f"{WIDE}{AX}{BY}{AY}{BX}Total,x,5,\nTotal,y,10,\n",
    "named": f"{WIDE}{AX}{AY}Total A,,3,\n{BX}{BY}B Total,,12,\n",
    "named in the item": f"{WIDE}{AX}{AY}A,Total A,3,\n{BX}{BY}B,Total B,12,\n",
    "no word": f"{WIDE}{AX}{AY}A,,3,\n{BX}{BY}B,,12,\n,,15,\n",
    "results": f"{WIDE}{AX}{AY}A,Result,3,\n{BX}{BY}B,Result,12,\nOverall Result,,15,\n",
    "all": f"{WIDE}{AX}{AY}A,All items,3,\n{BX}{BY}B,All items,12,\n",
    "rounded": f"{WIDE}{AX}{AY}A,Soma,3.01,\n{BX}{BY}B,Soma,12,\n",
    "stars": f"{LONG}{ax}{ay}*,A,,3\n{bx}{by}*,B,,12\n**,,,15\n",
    "bare subtotals": f"{LONG}{ax}{ay},,,3\n{bx}{by},,,12\n,,,15\n",
    "by unit with no date": f"{LONG}{ax}{ay},A,,3\n{bx}{by},B,,12\n",
    "by measure": f"{LONG}{ax}{ay}{bx}{by},,,5\n,,,10\n",
    "by month": f"{LONG}{ax}{ay}{bx}{by}2025-01 Total,,,15\n",
}


@pytest.mark.parametrize("kind", TOTALS)
def test_totals_are_left_out(folder, kind):
    clean = folder.write(consumption=TOTALS[kind]).load()
    assert plain_rows(clean.frames["consumption"], "unit", "item", "quantity") == DETAILS
    assert [warning.cause.endswith("left out") for warning in clean.warnings] == [True]


def test_a_customer_called_total_is_kept_beside_true_totals(folder):
    rows = "Total E&P,x,3,\nTotal E&P,y,4,\nTotal E&P,Total,7,\n"
    folder.write(consumption=f"{WIDE}{AX}{AY}A,Total,3,\n{rows}")
    assert folder.rows("consumption", "quantity") == [(1,), (2,), (3,), (4,)]
    clean = folder.write(consumption=f"{WIDE}{AX}{BX}Total,x,9,\n").load()
    assert (len(clean.frames["consumption"]), places(clean.warnings)) == (3, [(4, "unit", "Total")])


def test_a_total_that_the_rows_do_not_reach_shows_that_some_are_missing(folder):
    clean = folder.write(consumption=f"{LONG}{ax}{ay}Total,,,15\n").load()
    assert "this total is 15, but the rows add up to 3" in str(clean.warnings)


def test_a_row_that_lacks_its_labels_is_no_total_and_one_problem(folder):
    (problem,) = folder.write(consumption=f"{LONG}{ax}{ay},,,9\n{bx}").problems()
    assert (problem.line, "defaults" in problem.remedy) == (4, False)
    folder.write(consumption=f"{LONG}{ax}2025-01-01,,x,1\n{bx}")
    assert places(folder.problems()) == [(3, "unit", None)]


def test_an_unlabelled_total_under_the_warehouses(folder):
    folder.write(warehouses="warehouse,order_cost,fixed_cost\nV,1,10\nW,1,20\n,,30\n")
    assert folder.rows("warehouses", "warehouse") == [("V",), ("W",)]


@pytest.mark.parametrize(
    "note",
    [
        "Fonte: ANP,",
        ",\n* provisional,",
        ",\nAll positions are approximate.,",
        "Exported on 3 May,",
        "2 rows selected,",
        "Source: ERP, March",
    ],
)
def test_a_note_is_no_unit(folder, note):
    assert folder.write(fields=f"unit,field\nA,Tupi\n{note}\n").rows("fields", "unit") == [("A",)]


def test_a_unit_with_nothing_but_a_name_is_kept(folder):
    clean = folder.write(fields="unit,field\nA,Tupi\nB,\n,\nFPSO Cidade de Ilhabela,\n").load()
    assert (len(clean.frames["fields"]), [warning.line for warning in clean.warnings]) == (3, [5])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (f"{WIDE}{AX},y,2,\nA Total,,3,\n{BX},y,8,\n,Total,12,\n", ["unit"]),
        (
            f"{LONG},A,,\n2025-01-01,,x,1\n2025-01-01,,y,2\n,B,,\n2025-01-01,,x,4\n2025-01-01,,y,8\n",
            ["unit"],
        ),
        (f"{LONG}{ax},,y,2\n,A,,3\n,B,x,4\n,,y,8\n,B,,12\n,,,15\n", ["date", "unit", "item"]),
    ],
)
def test_fill_down(folder, text, names):
    folder.write(consumption=text)
    assert folder.rows("consumption", "unit", "item", "quantity", fill_down=names) == DETAILS


def test_bad_rows_of_a_wide_table_count_once(folder):
    folder.write(fields="unit\nA\n", consumption=WIDE + "A,x,1,oops\n" + "Z,x,1,2\n" * 9)
    assert str(InputError(folder.problems())).startswith("10 problems")
    assert len(folder.load(set_aside=True).rejected) == 10


MOVES = (
    "date,unit,item,quantity,MvT\n2025-01-01,A,x,5,261\n2025-01-02,A,x,1,262.0\n"
    "2025-01-03,,x,9,101\n"
)


@pytest.mark.parametrize(
    "where", [{"MvT": [261, 262, 201]}, {"mvt": {"not": 101}}, {"unit": {"not": None}}]
)
def test_a_filter_comes_before_any_check(folder, where):
    assert folder.write(consumption=MOVES).rows("consumption", "quantity", where=where) == [
        (5,),
        (1,),
    ]


def test_a_filter_that_matches_nothing_lists_the_values(folder):
    (problem,) = folder.write(consumption=MOVES).problems(consumption={"where": {"MvT": 216}})
    assert "'101', '261', '262.0'" in problem.remedy
    assert "Is it 'MvT'?" in folder.problems(consumption={"where": {"Mvmt": 1}})[0].remedy


def test_a_factor_by_another_column_must_know_every_value(folder):
    options = {"where": {"MvT": [261, 262]}, "factor": {"quantity": {"MvT": {261: 1}}}}
    assert "MvT '262.0'" in folder.write(consumption=MOVES).problems(consumption=options)[0].remedy
    options["factor"]["quantity"]["MvT"]["*"] = -1
    assert folder.rows("consumption", "quantity", **options) == [(5,), (-1,)]


def test_a_factor_comes_before_the_range_and_spares_the_default(folder):
    folder.write(freight="warehouse,unit,cost\nW,A,-2\nW,B,\nW,C,-50%\n")
    options = {"factor": {"cost": -10}, "defaults": {"cost": 3}}
    assert folder.rows("freight", "cost", **options) == [(20,), (3,), (5,)]
    assert "negative" in folder.problems(freight=options | {"factor": {"cost": 1}})[0].cause


@pytest.mark.parametrize(
    "options", [{"factor": {"unit": 2}}, {"period": "week"}, {"fill_down": ["plant"]}]
)
def test_an_option_that_cannot_apply_is_refused(folder, options):
    assert folder.problems(freight=options)[0].file == "study.yaml"


def test_each_file_has_its_own_formats_and_is_named_in_errors(folder):
    folder.write(
        jan=f"{LONG}13/01/2025,A,x,1.5\n",
        feb="item;unit;date;quantity\nx;A;2/13/2025;2,5\nx;A;;1\n",
    )
    options = {"file": ["jan.csv", "f*.csv"]}
    assert [(p.file, p.line) for p in folder.problems(consumption=options)] == [("feb.csv", 3)]
    frame = folder.load(set_aside=True, consumption=options).frames["consumption"]
    assert plain_rows(frame, "date", "quantity") == [("2025-01-13", 1.5), ("2025-02-13", 2.5)]


def test_several_sheets(folder):
    def year(day, quantity):
        return [("date", "unit", "item", "quantity"), (day, "A", "x", quantity)]

    sheets = {"Cover": [("Hello",)], "2024": year("2024-05-01", 1), "2025": year("2025-05-01", 2)}
    workbook(**sheets).save(folder.path / "consumption.xlsx")
    assert folder.rows("consumption", "quantity", sheet="*") == [(1,), (2,)]
    assert folder.rows("consumption", "quantity", sheet=[2025, 2024]) == [(1,), (2,)]
    (warning,) = folder.load(consumption={"sheet": 2024}).warnings
    assert str(warning).startswith("consumption.xlsx, sheet 2025: is not read")


def test_a_shared_workbook_is_told_only_of_the_sheet_that_nothing_reads(folder):
    rows = [("date", "unit", "item", "quantity"), ("2025-05-01", "A", "x", 1)]
    workbook(Consumption=rows, Forecast=rows).save(folder.path / "data.xlsx")
    file = {"file": "data.xlsx"}
    assert folder.load(consumption=file, forecast=file).warnings == []
    assert "tables.forecast.file" in folder.load(consumption=file).warnings[0].remedy


@pytest.mark.parametrize("name", ["MB51_2026.csv", "other.txt"])
def test_a_file_that_is_akin_to_one_that_is_read_is_warned_of(folder, name):
    (folder.path / name).write_text(LONG + ay if name == "other.txt" else "x")
    clean = folder.write(MB51_2025=LONG + ax).load(consumption={"file": "MB51_2025.csv"})
    assert [warning.file for warning in clean.warnings] == [name]


def test_one_of_several_files_may_have_no_rows(folder):
    folder.write(a=f"{LONG},,,-\n{ax}", b=LONG, c=WIDE)
    assert folder.rows("consumption", "quantity", file="?.csv", factor={"quantity": 2}) == [(2,)]
