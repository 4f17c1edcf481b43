"""What programs do to a table as they save it."""

from datetime import UTC, date, datetime, timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.ingest.folder import places, plain_rows
from tests.ingest.formats.test_typed_files import workbook


def test_an_apostrophe_before_a_number_or_a_date(folder):
    folder.write(consumption="date;unit;item;quantity\n'2025-01-02;A;x;'-2,5\n2025-01-03;A;x;'+4\n")
    assert folder.rows("consumption", "date", "quantity") == [
        ("2025-01-02", -2.5),
        ("2025-01-03", 4),
    ]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_file_with_no_header_row(folder, suffix):
    rows = [("2025-01-02", "A", "x", "note", 3, "more"), ("2025-01-03", "A", "x", "", 4, "")]
    if suffix == "csv":
        folder.write(consumption="".join("|".join(map(str, row)) + "\n" for row in rows))
    else:
        workbook(Data=rows).save(folder.path / "consumption.xlsx")
    (problem,) = folder.problems()
    assert (problem.line, "tables.consumption.header" in problem.remedy) == (1, True)
    header = ["date", "unit", "item", "remark", "quantity"]
    assert folder.rows("consumption", "quantity", header=header) == [(3,), (4,)]


def test_headers_in_another_language_are_not_taken_for_data(folder):
    problems = folder.write(consumption="Centro;Material;2024;2025\nA;x;1;2\n").problems()
    assert {problem.cause for problem in problems} == {"no column has this name"}


@pytest.mark.parametrize(
    ("headers", "grain"),
    [
        ([(2024, 12, 15), (2025, 1, 15)], "month"),
        ([(2025, 3, 15), (2025, 2, 15), (2025, 1, 15)], "month"),
        ([(2025, 4, 25), (2025, 5, 30), (2025, 6, 27)], "month"),
        ([(2025, 1, 20), (2025, 2, 17), (2025, 3, 17)], "day"),
        ([(2025, 1, 20), (2025, 1, 27), (2025, 2, 3)], "day"),
    ],
)
def test_date_cells_in_mid_month_as_headers(folder, headers, grain):
    rows = [("unit", "item", *(date(*own) for own in headers)), ("A", "x", *[1] * len(headers))]
    workbook(Data=rows).save(folder.path / "consumption.xlsx")
    assert folder.load().dating["consumption"].grain == grain


def test_months_whose_year_a_spreadsheet_took_for_the_day(folder):
    rows = [("unit", "item", date(2026, 11, 24), date(2026, 12, 24), date(2026, 1, 25))]
    workbook(Data=[*rows, ("A", "x", 1, 2, 3)]).save(folder.path / "consumption.xlsx")
    assert "for their day" in folder.problems()[0].cause


def save_times(folder, form, times):
    if form == "csv":
        rows = "".join(f"{time.isoformat()},A,x,{n}\n" for n, time in enumerate(times))
        folder.write(consumption=f"date,unit,item,quantity\n{rows}")
        return
    count = len(times)
    columns = {
        "date": times,
        "unit": ["A"] * count,
        "item": ["x"] * count,
        "quantity": range(count),
    }
    path = folder.path / "consumption.parquet"
    is_spark = form == "int96"
    pq.write_table(
        pa.table(columns), path, use_deprecated_int96_timestamps=is_spark, store_schema=not is_spark
    )


@pytest.mark.parametrize("form", ["parquet", "int96", "csv"])
def test_local_midnights_stored_in_utc(folder, form):
    winter, summer = datetime(2025, 1, 31, 23, tzinfo=UTC), datetime(2025, 6, 30, 22, tzinfo=UTC)
    save_times(folder, form, [winter, summer])
    (warning,) = folder.load().warnings
    assert "the day before" in warning.cause
    clean = folder.load(consumption={"time_zone": "Europe/Oslo"})
    assert plain_rows(clean.frames["consumption"], "date") == [("2025-02-01",), ("2025-07-01",)]
    assert clean.warnings == folder.load(consumption={"time_zone": "UTC"}).warnings == []


@pytest.mark.parametrize("form", ["parquet", "csv"])
def test_a_long_log_in_utc(folder, form):
    start = datetime(2025, 1, 1, 1, 7, tzinfo=UTC)
    save_times(folder, form, [start + timedelta(minutes=50 * n) for n in range(1100)])
    assert ["near midnight" in warning.cause for warning in folder.load().warnings] == [True]
    assert folder.rows("consumption", "date", time_zone="America/Sao_Paulo")[0] == ("2024-12-31",)


@pytest.mark.parametrize("hour", [0, 3])
def test_times_in_utc_that_fall_on_their_day(folder, hour):
    save_times(folder, "parquet", [datetime(2025, 1, day, hour, tzinfo=UTC) for day in (1, 2)])
    assert folder.load().warnings == []
    assert folder.rows("consumption", "date", time_zone="-03:00")[0] == ("2025-01-01",)


@pytest.mark.parametrize("options", [{}, {"decimal": "comma"}])
def test_a_number_cell_stays_a_number_whatever_it_shows(folder, options):
    book = workbook(Data=[("item", "price", "service_level"), ("a", 1.125, 0.99125)])
    book["Data"]["B2"].number_format = "#,##0.00_%"
    book["Data"]["C2"].number_format = "0.000%"
    book.save(folder.path / "items.xlsx")
    frame = folder.load_all(items=options).frames["items"]
    assert plain_rows(frame, "price", "service_level") == [(1.125, 0.99125)]


def test_a_percentage_in_a_web_page_is_read_from_its_number(folder):
    cells = '<td>a<td x:num="0.975">98%'
    folder.write(items=f"<table><tr><td>item<td>service_level<tr>{cells}</table>")
    assert folder.load_all().frames["items"]["service_level"].tolist() == [0.975]


def test_a_quantity_merged_over_three_rows_counts_once(folder):
    rows = [("2025-01-02", "A", "x", 30), ("2025-01-03", "A", "x"), ("2025-01-04", "A", "x")]
    book = workbook(Data=[("date", "unit", "item", "quantity"), *rows])
    book["Data"].merge_cells("D2:D4")
    book.save(folder.path / "consumption.xlsx")
    clean = folder.load()
    assert clean.frames["consumption"]["quantity"].sum() == 30
    assert places(clean.warnings) == [(2, "quantity", "30")]
