"""Reading tables in HTML, in a web archive and in Excel 2003's XML, which often pose as .xls."""

import codecs
import email
import email.policy
import io
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

from pgdae_pipeline.ingest.formats.details.reader import telling_format
from pgdae_pipeline.ingest.formats.parts import Contents, read_parts
from pgdae_pipeline.ingest.formats.sheets import Place, Sheet, SheetDetails, sheet_part
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.text import STILL_WRITING, marked_encoding, to_utf8

_MOST_COLUMNS, _MOST_ROWS = 16_384, 1_048_576


def markup_format(content: bytes) -> str | None:
    top = content[:4000].decode(marked_encoding(content) or "latin-1", "ignore")
    top = top.lstrip("\ufeff \t\r\n").lower()
    if re.match(r"[a-z-]+: ", top) and re.search("^mime-version:", top, re.MULTILINE):
        return "web archive"
    if not top.startswith("<"):
        return None
    if "urn:schemas-microsoft-com:office:spreadsheet" in top and re.search("[<:]workbook", top):
        return "XML spreadsheet"
    tags = r"<(?:!doctype html|html|head|meta|style|body|div|table)\b"
    return "HTML" if re.search(tags, top) else None


def read_markup(content: bytes, format: str, wanted: Wanted) -> Contents:
    if format == "XML spreadsheet":
        return _read_xml(content, format, wanted)
    pages: list[tuple[bytes, str | None]] = [(content, None)]
    if format == "web archive":
        message = email.message_from_binary_file(io.BytesIO(content), policy=email.policy.default)
        pages = [
            (page, part.get_content_charset())
            for part in message.walk()
            if part.get_content_type() == "text/html"
            and isinstance(page := part.get_payload(decode=True), bytes)
        ]
    parser = _Tables()
    for page, charset in pages:
        parser.feed(_decoded(page, charset, wanted))
    if parser.open:
        raise wanted.refusal("ends in the middle of a table", STILL_WRITING)
    sheets = [table.sheet() for table in _joined(parser.closed)]
    if not sheets:
        raise wanted.refusal("is a web page with no table", "Export the list as a spreadsheet.")
    parts = [
        sheet_part(str(n + 1), partial(sheets.__getitem__, n), format) for n in range(len(sheets))
    ]
    return read_parts(parts, wanted, noun="table")


def _decoded(page: bytes, charset: str | None, wanted: Wanted) -> str:
    if declared := re.search(rb"""(?i)charset=["']?([-\w]+)""", page[:4000]):
        charset = charset or declared[1].decode()
    encoding = wanted.options.encoding
    with suppress(LookupError):
        # Pages that claim these are often in another, which their bytes show.
        if charset and codecs.lookup(charset).name not in ("utf-8", "ascii", "iso8859-1", "utf-16"):
            encoding = encoding or charset
    return to_utf8(page, Path(wanted.file), encoding, wanted.setting("encoding")).decode()


@dataclass
class _Table:
    rows: list[list] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    details: SheetDetails = field(default_factory=SheetDetails)
    # For each column, the last row that a cell from above reaches down to.
    covered: dict[int, int] = field(default_factory=dict)

    def add(self, value: object, width: int = 1, height: int = 1) -> Place:
        row, cells = len(self.rows) - 1, self.rows[-1]
        while self.covered.get(len(cells), -1) >= row:
            cells.append("")
        column, width = len(cells), max(min(width, _MOST_COLUMNS - len(cells)), 1)
        cells += [value, *[""] * (width - 1)]
        if height > 1:
            self.merged.append(((row, column), (row + height - 1, column)))
            self.covered |= dict.fromkeys(range(column, column + width), row + height - 1)
        return row, column

    def sheet(self) -> Sheet:
        return Sheet(self.rows, self.merged, lambda: self.details)


class _Tables(HTMLParser):
    """Gathers a page's tables. The end tags of rows and cells may be left out."""

    def __init__(self) -> None:
        super().__init__()
        self.open: list[_Table] = []
        self.closed: list[_Table] = []
        self._cell: dict[str, str | None] | None = None
        self._text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.open.append(_Table())
        elif tag == "br":
            self._text.append(" ")
        elif self.open and tag in ("tr", "td", "th"):
            table, facts = self.open[-1], dict(attrs)
            if tag == "tr" or not table.rows:
                table.rows.append([])
            if tag != "tr":
                self._cell, self._text = facts, []
            elif re.search(r"display: *none", facts.get("style") or ""):
                table.details.hidden_rows.append(len(table.rows) - 1)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self.open:
            self.closed.append(self.open.pop())

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._text.append(data)

    def _end_cell(self) -> None:
        if self._cell is None:
            return
        text = " ".join("".join(self._text).split())
        value: object = text
        # Excel keeps the whole number beside the rounded one that it shows.
        if not re.fullmatch("0[0-9]+", text):
            with suppress(ValueError):
                value = float(self._cell.get("x:num") or "")
        width, height = (_count(self._cell.get(span), 1) for span in ("colspan", "rowspan"))
        place = self.open[-1].add(value, width, height)
        if text.endswith("%"):
            self.open[-1].details.formats[place] = "%"
        self._cell = None


def _joined(tables: list[_Table]) -> list[_Table]:
    """A long list comes as a table for each page. Those with the same first row are one."""
    joined: dict[tuple[object, ...], _Table] = {}
    for table in filter(lambda table: table.rows, tables):
        whole = joined.setdefault(tuple(table.rows[0]), table)
        if whole is not table:
            shift = len(whole.rows)
            whole.merged += [((a + shift, b), (c + shift, d)) for (a, b), (c, d) in table.merged]
            whole.details.hidden_rows += [row + shift for row in table.details.hidden_rows]
            formats = table.details.formats.items()
            whole.details.formats |= {(row + shift, n): shown for (row, n), shown in formats}
            whole.rows += table.rows
    return list(joined.values())


def _read_xml(content: bytes, format: str, wanted: Wanted) -> Contents:
    try:
        book = fromstring(content.lstrip())
    except (ParseError, ValueError, LookupError):
        raise wanted.refusal("is not a readable XML spreadsheet", STILL_WRITING) from None
    percent = {
        _facts(style).get("ID")
        for style in book.iterfind("{*}Styles/{*}Style")
        for shown in style.iterfind("{*}NumberFormat")
        if telling_format(_facts(shown).get("Format", "").replace("Percent", "%")) == "%"
    }
    parts = [
        sheet_part(_facts(sheet).get("Name", ""), partial(_xml_sheet, sheet, percent), format)
        for sheet in book.iterfind("{*}Worksheet")
    ]
    return read_parts(parts, wanted)


def _xml_sheet(sheet: Element, percent_styles: set[str | None]) -> Sheet:
    table = _Table()
    for row in sheet.iterfind("{*}Table/{*}Row"):
        own = _facts(row)
        number = min(_count(own.get("Index"), 0), _MOST_ROWS)
        table.rows += [[] for _ in range(max(number - len(table.rows), 1))]
        if own.get("Hidden") == "1":
            table.details.hidden_rows.append(len(table.rows) - 1)
        for cell in row.iterfind("{*}Cell"):
            facts, data = _facts(cell), cell.find("{*}Data")
            before = min(_count(facts.get("Index"), 0), _MOST_COLUMNS) - 1
            table.rows[-1] += [""] * (before - len(table.rows[-1]))
            text = "" if data is None else "".join(data.itertext())
            value: object = text
            if data is not None and _facts(data).get("Type") == "Number":
                with suppress(ValueError):
                    value = float(text)
            width, height = (_count(facts.get(s), 0) + 1 for s in ("MergeAcross", "MergeDown"))
            place = table.add(value, width, height)
            if "Formula" in facts and data is None:
                table.details.uncalculated.append(place)
            if facts.get("StyleID") in percent_styles:
                table.details.formats[place] = "%"
    return table.sheet()


def _facts(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _count(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch("[0-9]{1,9}", text) else default
