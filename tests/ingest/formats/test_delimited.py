import csv
import io
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pgdae_pipeline.ingest.formats import delimited, reading
from tests.ingest.folder import Folder, places

HEADER = "date,unit,item,quantity\n"
BODY = "2024-01-31,São João,007,1234.5\n2024-02-01,P-1,12,-2\n"
CLEAN = HEADER + BODY
ROWS = [("2024-01-31", "São João", "007", 1234.5), ("2024-02-01", "P-1", "12", -2)]

SAVED_AS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=~\n" + CLEAN.replace(",", "~"),
    "padded": CLEAN.replace(",", "\xa0, ").replace("P-1", '"P-1"'),
    "title": 'Consumo, "2024"\nUnit:,all\n\n' + CLEAN,
    "empty rows": HEADER + "\n,,,\n  \n" + BODY + ",,,\n\n",
    "header repeated": CLEAN.replace("\n2024-02", f"\n{HEADER}2024-02"),
    "total": CLEAN + "Total,,,1232.5\n",
    "protected zeros": CLEAN.replace("007", '="007"'),
    "rows reversed": HEADER + "".join(reversed(BODY.splitlines(keepends=True))),
    "brazilian": " QUANTITY ;Obs;Item;[Unit];Date\n2,00-;a,b;12;P-1;01/02/2024\n"
    "R$ 1.234,50;;007;São\xa0João;31/01/2024\n",
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_an_ordinary_file_gives_the_same_rows(folder, form):
    assert folder.write(consumption=SAVED_AS[form]).rows("consumption") == ROWS


@pytest.mark.parametrize(("name", "encoding"), [("Роне", "cp1251"), ("Estação", "cp850")])
def test_another_code_page_must_be_stated(folder, name, encoding):
    folder.write(fields=f"unit\nA\n{name}\n".encode(encoding))
    (problem,) = folder.problems()
    assert problem.line == 3
    assert "tables.fields.encoding" in problem.remedy
    assert folder.rows("fields", "unit", encoding=encoding) == [("A",), (name,)]


def test_a_stray_byte_in_utf8_is_located(folder):
    (problem,) = folder.write(fields="unit\r\nSão\r\n".encode() + b"Par\xe1\r\n").problems()
    assert (problem.line, "encoding" in problem.cause) == (3, True)


def test_lines_are_those_that_an_editor_shows(folder):
    folder.write(freight='Title\r\rwarehouse,unit,cost,note\rW,A,1,"two\rlines"\r\rW,B,-1,\r')
    assert places(folder.problems()) == [(7, "cost", "-1")]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (CLEAN + "2024-02-02,P", 4, "middle of a row"),
        (CLEAN + '2024-02-02,P-1,12,"3', 4, "never closed"),
        (CLEAN.replace("São", '"São').replace("P-1", '"P-1'), 2, "never closed"),
        (CLEAN + "\0" * 4096, None, "unwritten space"),
        (CLEAN.encode("utf-16")[:-1], 3, "not valid utf-16"),
        (CLEAN + "x" * 200_000 + "\n", 4, "a cell of more than"),
        (b"PK\x03\x04", None, "not a readable workbook or zip"),
        (HEADER, None, "no rows"),
        ("\n", None, "is empty"),
    ],
    ids=lambda value: str(value)[-18:],
)
def test_a_broken_file_stops_even_when_rows_may_be_set_aside(folder, content, line, cause):
    (problem,) = folder.write(consumption=content).problems(set_aside=True)
    assert problem.line == line
    assert cause in problem.cause


def test_a_long_file_with_no_last_line_end_is_warned_of(folder):
    folder.write(consumption=HEADER + (BODY * 500).rstrip())
    (warning,) = folder.load(consumption={"repeated_rows": "keep"}).warnings
    assert (warning.line, "cut off" in warning.cause) == (1001, True)


def test_a_file_that_grows_while_it_is_read_is_refused(folder, monkeypatch):
    def read_while_writing(content, wanted):
        grid = delimited.read_delimited(content, wanted)
        folder.write(consumption=CLEAN + BODY)
        return grid

    monkeypatch.setattr(reading, "read_delimited", read_while_writing)
    (problem,) = folder.write(consumption=CLEAN).problems()
    assert problem.cause == "changed while it was being read"


def test_an_oversized_file_is_refused(folder, monkeypatch):
    monkeypatch.setattr(reading, "MAX_TABLE_BYTES", 10)
    assert "larger than the limit" in folder.write(consumption=CLEAN).problems()[0].cause


def test_an_unquoted_decimal_comma_is_not_cut_short(folder):
    (problem,) = folder.write(freight="warehouse,unit,cost,\nW,A,1,\nW,B,12,5,\n").problems()
    assert (problem.line, problem.cause) == (3, "this row has more fields than the header")


def test_short_rows_are_padded_with_a_warning_but_a_footnote_is_no_row(folder):
    clean = folder.write(fields="unit,field,end_date\nA,Tupi\nSource: ERP\nB\n").load(
        set_aside=True
    )
    assert clean.frames["fields"]["unit"].tolist() == ["A"]
    assert [warning.line for warning in clean.warnings] == [2, 3]
    assert clean.rejected["line"].tolist() == [4]


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    names=st.lists(st.text("aç;,\t\"' \n/.", max_size=6), min_size=1, max_size=4),
    delimiter=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_text_survives_quoting(tmp_path_factory, names, delimiter, quoting):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting)
    writer.writerows([("field", "unit"), *((name, n) for n, name in enumerate(names))])
    folder = Folder(tmp_path_factory.mktemp("data")).write(fields=text.getvalue())
    assert folder.rows("fields", "field") == [(name.strip() or None,) for name in names]


@pytest.mark.parametrize("block_bytes", [1, 12, 25, 40])
def test_rows_and_lines_do_not_depend_on_where_blocks_end(folder, monkeypatch, block_bytes):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", block_bytes)
    rows = 'A,a,1\nB,b,x\nC5","c\nX,y,z\nc",3\n\nD,d\nE,e,y\nF,"f,f",6'
    clean = folder.write(fields="unit,field,latitude\n" + rows).load(set_aside=True)
    assert clean.frames["fields"]["field"].tolist() == ["a", "c\nX,y,z\nc", "d", "f,f"]
    assert clean.rejected["line"].tolist() == [3, 9]
