"""Whatever a file is called, it is read as what it holds."""

import gzip
import io
import re
import struct
import zipfile
from datetime import date, datetime, timedelta
from email.message import EmailMessage

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xlwt

from pgdae_pipeline.ingest.formats import packing
from tests.ingest.folder import places
from tests.ingest.formats.test_typed_files import FREIGHT, workbook

CSV = "warehouse,unit,cost\nMacaé,A,1.5\nMacaé,B,2\n"
ROWS = [("Macaé", "A", 1.5), ("Macaé", "B", 2)]
HTML = (
    "<table><tr><td>Freight list</td></tr></table><TABLE><tr><th>warehouse<th>unit<th>cost"
    '<tr><td rowspan=2>Maca&eacute;<td>A&nbsp;<td x:num="1.5">2<tr><td><b>B</b><td>2</TABLE>'
)
PAGE = "<table><tr><td>warehouse<td>unit<td>cost<tr><td>Macaé<td>{}<td>{}</table>"
FRAMED = """\
01.02.2026   Freight   1
-----------------------------
|warehouse|text  |unit|cost |
|---------------------------|
|Macaé    |a | "b|A   | 1,5 |
-----------------------------
\f01.02.2026   Freight   2
-----------------------------
|warehouse|text  |unit|cost |
|Macaé    |2" x  |B   | 2   |
-----------------------------
"""
XML = """<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Sheet1"><Table>
<Row ss:Index="3"><Cell ss:Index="2"><Data>warehouse</Data></Cell><Cell><Data>unit</Data></Cell>
<Cell><Data>cost</Data></Cell></Row>
<Row><Cell ss:Index="2" ss:MergeDown="1"><Data>Macaé</Data></Cell><Cell><Data>A</Data></Cell>
<Cell><Data ss:Type="Number">1.500</Data></Cell></Row>
<Row><Cell ss:Index="3"><Data>B</Data></Cell><Cell><Data ss:Type="Number">2</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def web_archive():
    message = EmailMessage()
    message.set_content(PAGE.format("A", 1.5) + PAGE.format("B", 2), "html", "cp1252", "base64")
    message.add_related(b"GIF", "image", "gif")
    return message.as_bytes()


XLSX = saved(workbook(Data=[FREIGHT[0], *ROWS]))
CONTENTS = {
    "gzip": gzip.compress(CSV.encode()),
    "zip": zipped({"out/EXPORT.TXT": CSV, "__MACOSX/._EXPORT.TXT": "\0"}),
    "zip of several": zipped({"readme.txt": "Hello", "Freight.csv": CSV}),
    "zip of a workbook": zipped({"book.xlsx": XLSX}),
    "workbook": XLSX,
    "parquet": pd.read_csv(io.StringIO(CSV)).to_parquet(),
    "text": CSV.replace(",", "\t").encode("utf-16"),
    "html": HTML,
    "html in cp1252 with pages": f"<html>{PAGE.format('A', 1.5)}{PAGE.format('B', 2)}".encode(
        "cp1252"
    ),
    "html in utf-16": HTML.encode("utf-16"),
    "web archive": web_archive(),
    "excel 2003": XML,
    "framed": FRAMED.encode("cp1252"),
    "markdown": "|warehouse|unit|cost|\n|:---|---|--:|\n|Macaé|A|1.5|\n|Macaé|B|2|\n",
    "underlined": "warehouse unit cost\n--------- ---- ----\nMacaé     A     1.5\n"
    "Macaé     B       2\n\n(2 rows affected)\n",
    "pages": "\twarehouse\tunit\tcost\n\tMacaé\tA\t1.5\n\n\f1.2.2026\t\tFreight\t2\n\n"
    "\twarehouse\tunit\tcost\n\tMacaé\tB\t2\n",
    "sql client": CSV.replace("\n", "\n---------,----,----\n", 1) + "\n(2 rows affected)\n",
}


@pytest.mark.parametrize("kind", CONTENTS)
def test_the_content_decides(folder, kind):
    assert folder.write(freight=CONTENTS[kind]).rows("freight") == ROWS


@pytest.mark.parametrize("kind", ["gzip", "zip", "html", "excel 2003", "framed"])
def test_a_file_that_is_cut_off_is_refused(folder, kind):
    content = CONTENTS[kind][: -35 if kind == "framed" else -12]
    assert "still being written" in folder.write(freight=content).problems()[0].remedy


@pytest.mark.parametrize("name", ["freight.xls", "freight.csv.gz", "Freight.zip"])
def test_these_need_no_option_but_give_way_to_a_converted_copy(folder, name):
    (folder.path / name).write_bytes(CONTENTS["gzip"])
    assert folder.rows("freight") == ROWS
    clean = folder.write(freight="warehouse,unit,cost\nW,A,1\n").load()
    assert (len(clean.frames["freight"]), clean.warnings[0].file) == (1, name)


@pytest.mark.parametrize("kind", ["gzip", "zip", "workbook", "parquet"])
def test_the_size_limit_holds_after_unpacking(folder, monkeypatch, kind):
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", 20)
    assert "unpacks to more" in folder.write(freight=CONTENTS[kind]).problems()[0].cause


def test_the_files_of_an_archive_are_chosen_like_sheets(folder):
    head, first, second = CSV.splitlines(keepends=True)
    folder.write(freight=zipped({"a.csv": head + first, "b.csv": head + second, "c.txt": "Hi"}))
    assert "tables.freight.sheet" in folder.problems()[0].remedy
    assert folder.rows("freight", sheet="*.csv") == ROWS


def test_a_stray_cell_at_the_end_of_a_sheet_is_refused_but_a_colour_is_not(folder):
    book = workbook(Data=FREIGHT)
    book["Data"]["XFD9000"].number_format = "0.0"
    assert folder.write(freight=saved(book)).rows("freight") == [("W", "A", 1)]
    book["Data"]["XFD9000"] = "x"
    assert "stray" in folder.write(freight=saved(book)).problems()[0].remedy


def marked_xlsx(prefix=""):
    book = workbook(Data=[FREIGHT[0], ("W", 7, 1), ("W", "B", 0.5), ("W", "C", "#N/A")])
    sheet = book["Data"]
    sheet["B2"].number_format, sheet["C3"].number_format = "000", "0.0%"
    sheet.row_dimensions[2].hidden = True
    return with_prefix(saved(book), prefix) if prefix else saved(book)


def with_prefix(content, prefix):
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    xml = re.sub(r"<(/?)(?=\w)", rf"<\1{prefix}:", members[name].decode())
    return zipped(members | {name: xml.replace("xmlns=", f"xmlns:{prefix}=")})


def marked_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    formats = {7: "000", 0.5: "0%"}
    for row, cells in enumerate([FREIGHT[0], ("W", 7, 1), ("W", "B", 0.5), ("W", "C")]):
        for column, value in enumerate(cells):
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=formats.get(value)))
    sheet.row(3).set_cell_error(2, "#N/A!")
    sheet.row(1).hidden = True
    return saved(book)


def marked_ods():
    def cell(text, kind="string", value=""):
        facts = f'office:value-type="{kind}"' + (f' office:value="{value}"' if value else "")
        facts += ' calcext:value-type="error"' * text.startswith("#")
        return f"<table:table-cell {facts}><text:p>{text}</text:p></table:table-cell>"

    rows = [
        ("", map(cell, FREIGHT[0])),
        (' table:visibility="filter"', [cell("W"), cell("007", "float", 7), cell("1", "float", 1)]),
        ("", [cell("W"), cell("B"), cell("50%", "percentage", 0.5)]),
        ("", [cell("W"), cell("C"), cell("#N/A")]),
    ]
    body = "".join(f"<table:table-row{f}>{''.join(own)}</table:table-row>" for f, own in rows)
    spaces = " ".join(f'xmlns:{n}="urn:{n}"' for n in ("office", "table", "text", "calcext"))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def marked_xlsb():
    def record(kind, data=b""):
        head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return head + bytes([len(data)]) + data

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<II", column, {7: 1, 0.5: 2}.get(value, 0))
        if value is None:
            return record(3, place + b"\x2a")
        if isinstance(value, str):
            return record(6, place + text(value))
        return record(5, place + struct.pack("<d", value))

    sheet = record(148, struct.pack("<4I", 0, 3, 0, 2)) + record(145)
    for row, cells in enumerate([FREIGHT[0], ("W", 7, 1), ("W", "B", 0.5), ("W", "C", None)]):
        sheet += record(0, struct.pack("<IIHBBBI", row, 0, 300, 0, 0x10 * (row == 1), 0, 0))
        sheet += b"".join(cell(*entry) for entry in enumerate(cells))
    styles = record(615, struct.pack("<I", 1)) + record(44, struct.pack("<H", 164) + text("000"))
    styles += record(617, struct.pack("<I", 3))
    styles += b"".join(record(47, struct.pack("<HH12x", 0, code)) for code in (0, 164, 9))
    link = '<Relationship Id="rId1" Type="x/worksheet" Target="worksheets/sheet1.bin"/>'
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"
    root = f'<Relationship Id="rId1" Type="{office}" Target="xl/workbook.bin"/>'
    sheets = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
    return zipped(
        {
            "_rels/.rels": f"<Relationships>{root}</Relationships>",
            "xl/workbook.bin": sheets + record(144) + record(157) + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
            "xl/styles.bin": styles,
            "xl/worksheets/sheet1.bin": sheet + record(146),
        }
    )


@pytest.mark.parametrize(
    "make",
    [marked_xlsx, lambda: marked_xlsx("x"), marked_xls, marked_ods, marked_xlsb],
    ids=["xlsx", "prefixed", "xls", "ods", "xlsb"],
)
def test_every_workbook_shows_its_errors_formats_and_hidden_rows(folder, make):
    folder.write(freight=make())
    assert sorted(places(folder.problems())) == [(3, "cost", "50%"), (4, "cost", "#N/A")]
    clean = folder.load(set_aside=True)
    assert clean.frames["freight"]["unit"].tolist() == ["007"]
    assert (clean.warnings[0].line, "hidden" in clean.warnings[0].cause) == (2, True)


def test_an_uncalculated_formula_is_found_under_any_prefix(folder):
    content = saved(workbook(Data=[*FREIGHT, ("W", "B", "=1+1")]))
    (problem,) = folder.write(freight=with_prefix(content, "ns0")).problems()
    assert (problem.line, problem.column, "calculated" in problem.cause) == (3, "cost", True)


def test_a_formula_whose_writer_gave_its_value_may_be_zero(folder):
    with xlsxwriter.Workbook(folder.path / "freight.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([FREIGHT[0], ("W", "A"), ("W", "B")]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula(1, 2, "=1-1", value=0)
        sheet.write_formula(2, 2, "=1+1", value=2)
    assert folder.rows("freight", "cost") == [(0,), (2,)]


@pytest.mark.parametrize(
    ("frequency", "day"), [("M", "2025-08-01"), ("W", "2025-08-11"), ("Q", "2025-07-01")]
)
def test_parquet_periods(folder, frequency, day):
    dates = pd.PeriodIndex(["2025-08-13"], freq=frequency)
    frame = pd.DataFrame({"date": dates, "unit": "A", "item": "B", "quantity": 1})
    assert folder.write(consumption=frame.to_parquet()).rows("consumption", "date") == [(day,)]


def test_durations_are_days(folder):
    path = folder.path / "warehouses.parquet"
    frame = pd.DataFrame({"warehouse": ["W"], "order_cost": 1, "lead_time": timedelta(10.5)})
    frame.to_parquet(path)
    assert folder.rows("warehouses", "lead_time") == [(10.5,)]
    duckdb.sql("SELECT 'W' warehouse, 1 order_cost, INTERVAL 9 DAY lead_time").to_parquet(str(path))
    assert folder.rows("warehouses", "lead_time") == [(9,)]


def test_int96_dates_do_not_wrap_round(folder):
    ends = pa.array([datetime(9999, 12, 31), datetime(2026, 3, 1)], pa.timestamp("ms"))
    table = pa.table({"unit": ["A", "B"], "end_date": ends, "start_date": [date(2020, 1, 1)] * 2})
    pq.write_table(table, folder.path / "fields.parquet", use_deprecated_int96_timestamps=True)
    assert folder.rows("fields", "end_date") == [(None,), ("2026-03-01",)]


def test_a_long_log_of_timestamps(folder):
    rows = "".join(f"13/01/2025 {n % 24}:{n % 60:02}:07,A,B,1\n" for n in range(1500))
    folder.write(consumption=f"date,unit,item,quantity\n{rows}14/01/2025,A,B,1\n")
    assert set(folder.rows("consumption", "date")) == {("2025-01-13",), ("2025-01-14",)}
