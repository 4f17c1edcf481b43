"""Workbooks and Parquet files, whose cells have types of their own."""

from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.ingest.folder import places

FREIGHT = [("warehouse", "unit", "cost"), ("W", "A", 1)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def test_native_cells_need_no_format(folder):
    rows = [
        ("Consumo",),
        (),
        (None, "Date", "Unit", "Item", "Quantity"),
        (None, datetime(2025, 3, 4, 23, 59), 12.0, 7, 1.234),
        (None, 45721, 12, "008", "2,5"),
    ]
    book = workbook(Notes=[("exported on Monday",)], Data=rows)
    book["Data"]["D4"].number_format = "000"
    book.save(folder.path / "consumption.xlsx")
    expected = [("2025-03-04", "12", "007", 1.234), ("2025-03-05", "12", "008", 2.5)]
    assert folder.rows("consumption") == expected


def test_a_native_number_says_nothing_of_a_text_one(folder):
    workbook(Data=[*FREIGHT, ("W", "B", 0.5), ("W", "C", "1.234")]).save(
        folder.path / "freight.xlsx"
    )
    assert places(folder.problems()) == [(4, "cost", "1.234")]


def test_date_cells_as_month_headers(folder):
    rows = [("unit", "item", date(2025, 1, 1), date(2025, 2, 1)), ("A", 1, None, 2)]
    workbook(Data=rows).save(folder.path / "consumption.xlsx")
    assert folder.rows("consumption") == [("2025-02-01", "A", "1", 2)]


def test_the_sheet_is_chosen_only_when_there_is_no_doubt(folder):
    other = [FREIGHT[0], ("W", "A", 2)]
    workbook(Old=FREIGHT, New=other).save(folder.path / "freight.xlsx")
    assert "tables.freight.sheet" in folder.problems()[0].remedy
    assert "'Old', 'New'" in folder.problems(freight={"sheet": "Newest"})[0].remedy
    assert folder.rows("freight", "cost", sheet="New") == [(2,)]
    workbook(Old=FREIGHT, Freight=other).save(folder.path / "freight.xlsx")
    assert folder.rows("freight", "cost") == [(2,)]


@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "not a number"), ("=1+1", "calculated")])
def test_an_error_or_uncalculated_formula_is_not_an_empty_limit(folder, cell, cause):
    rows = [("warehouse", "order_cost", "max_order"), (), ("W", 1, cell)]
    workbook(Data=rows).save(folder.path / "warehouses.xlsx")
    (problem,) = folder.problems()
    assert (problem.line, cause in problem.cause) == (3, True)


def test_a_merged_cell_is_the_value_of_each_of_its_rows(folder):
    book = workbook(Data=[("unit", "environment"), ("A", "terra"), ("B",), ("C",)])
    book["Data"].merge_cells("B2:B3")
    book.save(folder.path / "fields.xlsx")
    assert folder.rows("fields", "environment") == [("onshore",), ("onshore",), (None,)]


def test_parquet_types(folder):
    late = datetime(2025, 3, 4, 23, tzinfo=timezone(timedelta(hours=-3)))
    columns = {
        "Quantity": [Decimal("1.234"), None, Decimal("-2")],
        "date": [late, None, late],
        "unit": pa.array(["A", None, "B"]).dictionary_encode(),
        "item": [123456789012.0, None, 7.0],
        "tags": [[1], [], [2]],
    }
    pq.write_table(pa.table(columns), folder.path / "consumption.parquet")
    expected = [("2025-03-04", "A", "123456789012", 1.234), ("2025-03-04", "B", "7", -2)]
    assert folder.rows("consumption") == expected


def test_nan_in_parquet_is_empty_only_in_an_optional_column(folder):
    nan = float("nan")
    columns = {"warehouse": [1, 2], "order_cost": [1.5, nan], "max_order": [nan, 1]}
    pq.write_table(pa.table(columns), folder.path / "warehouses.parquet")
    assert places(folder.problems()) == [(2, "order_cost", "nan")]


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_a_half_written_file(folder, suffix):
    path = folder.path / f"freight{suffix}"
    if suffix == ".xlsx":
        workbook(Data=FREIGHT).save(path)
    else:
        pq.write_table(pa.table({"cost": [1]}), path)
    path.write_bytes(path.read_bytes()[:-100])
    assert "still being written" in folder.problems()[0].remedy
