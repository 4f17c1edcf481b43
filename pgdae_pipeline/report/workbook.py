"""Write an instance's plans as an Excel workbook."""

from collections.abc import Iterator
from datetime import date
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from pgdae_pipeline.model.settings import Method
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.report.cell_text import write_text
from pgdae_pipeline.report.summary import describe_status
from pgdae_pipeline.report.workbook_columns import COLUMNS, OPTIONAL, TEXT
from pgdae_pipeline.store.scripts import named_queries

EXCEL_ROWS = 1_048_576
# By the name of its query. These are always there; any other sheet only if it has rows.
SHEETS = {"sites": "Sites", "orders": "Orders", "stock": "Stock", "allocation": "Allocation"}
FURTHER_SHEETS = {
    "transfers": "Transfers",
    "write_offs": "Write-offs",
    "items": "Items",
    "item_stock": "Item stock",
    "item_allocation": "Item allocation",
    "policy": "Stock policy",
    "backtest": "Back-test",
}
LATE = {"font_color": "#B03A00", "bg_color": "#FBE0CF"}
HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#12324D", "text_wrap": True}
NOTES = (
    "Costs are in the currency of the input data. The other sheets hold every method's plan: "
    "filter by method before adding up.",
    "A pwl plan can hold too little stock. Its status, bound and gap refer to its own curve; "
    "see its shortfall.",
)

Row = dict[str, Any]


def write_workbook(
    connection: DuckDBPyConnection, instance: str, target: Path, today: date | None = None
) -> None:
    """Write the plan of every method that was solved. An order due before `today` is marked."""
    queries, today = named_queries(__package__, "workbook"), today or date.today()
    summary = _rows(connection, queries["summary"], instance=instance)
    if not len(summary):
        remedy = "Check its name, and solve it with `pgdae run`."
        raise InputError([Problem("study", "no solve of instance", value=instance, remedy=remedy)])
    solves, sheets = summary.to_pylist(), {}
    for key, name in (SHEETS | FURTHER_SHEETS).items():
        parts = []
        for solve in solves:
            plan = {"instance": instance, "method": solve["method"], "today": today}
            rows = _rows(connection, queries[key], **plan)
            parts.append(rows.append_column("plan", pa.repeat(_caveat(solve), len(rows))))
        if key == "policy":
            # An ERP takes one set of levels, so each method has a sheet to itself.
            for place, rows in enumerate(filter(len, parts)):
                sheets[f"{name} {rows['method'][0]}" if place else name] = _applicable(rows)
        elif len(rows := _applicable(pa.concat_tables(parts))) or key in SHEETS:
            sheets[name] = rows
    warnings = _rows(connection, queries["warnings"], instance=instance)["note"].to_pylist()
    notes = [*warnings, *NOTES, *_notes(sheets, today)]
    target.write_bytes(_book(instance, _applicable(summary).to_pylist(), notes, sheets))


def _book(instance: str, solves: list[Row], notes: list[str], sheets: dict[str, pa.Table]) -> bytes:
    content = BytesIO()
    # Each row goes to a scratch file as it is written: a million would not fit in memory.
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = Workbook(content, {"constant_memory": True, "tmpdir": scratch})
        _summary_sheet(book, instance, solves, notes)
        for name, rows in sheets.items():
            for page, start in enumerate(range(0, max(1, len(rows)), EXCEL_ROWS - 1), 1):
                title = name if page == 1 else f"{name} {page}"
                _plan_sheet(book, title, rows.slice(start, EXCEL_ROWS - 1))
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
    return content.getvalue()


def _rows(connection: DuckDBPyConnection, query: str, **parameters: Any) -> pa.Table:
    used = {name: value for name, value in parameters.items() if f"${name}" in query}
    return connection.sql(query, params=used).to_arrow_table()


def _applicable(rows: pa.Table) -> pa.Table:
    empty = {name for name in rows.column_names if rows[name].null_count == len(rows)} & OPTIONAL
    return rows.drop_columns([*empty, *(["timing"] if "place_on" in empty else [])])


def _notes(sheets: dict[str, pa.Table], today: date) -> Iterator[str]:
    if "place_on" in sheets["Orders"].column_names:
        yield (
            "An order must arrive by its period's first day, so is placed one lead time before. "
            f"'Already past' is as of {today}: such an order comes late unless it is under way."
        )
    if "Items" in sheets:
        yield "Stock and Allocation add the items up, and their service level is the lowest item's."
    if "Stock policy" in sheets:
        yield (
            "Stock policy has one method's levels. At a review, if stock on hand and on order, "
            "less what is owed, is at or below the reorder point, order up to the other level."
        )
        yield "The service level of Stock and Item stock is nominal. Only a back-test measures it."
    for name, rows in sheets.items():
        if len(rows) >= EXCEL_ROWS:
            yield f"{name} has {len(rows):,} rows, too many for a sheet, and goes on in {name} 2."


def _caveat(solve: Row) -> str:
    """Goes on every row, so that no filtered or copied part of a plan loses it."""
    status = describe_status(solve["status"], solve["gap"])
    if not Method.parse(solve["method"]).segments:
        return status
    return f"{status} on its own curve; shortfall {solve['shortfall']:,.2f} item units"


def _summary_sheet(book: Workbook, instance: str, solves: list[Row], notes: list[str]) -> None:
    """One column per method."""
    sheet = book.add_worksheet("Summary")
    _write(sheet, 0, 0, instance, book.add_format({"bold": True, "font_size": 14}))
    cell = {"align": "right", "valign": "top", "text_wrap": True}
    for line, column in enumerate(solves[0], 2):
        heading, number_format = COLUMNS[column]
        look = HEADING if column == "method" else {}
        sheet.write_string(line, 0, heading, book.add_format(look | {"valign": "top"}))
        style = book.add_format(look | cell | {"num_format": number_format})
        for place, solve in enumerate(solves, 1):
            value = describe_status(solve[column], None) if column == "status" else solve[column]
            _write(sheet, line, place, value, style)
    for line, note in enumerate(notes, len(solves[0]) + 3):
        sheet.write_string(line, 0, note, book.add_format({"italic": True}))
    sheet.set_column(0, 0, 44)
    sheet.set_column(1, len(solves), 28)
    sheet.freeze_panes(3, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _plan_sheet(book: Workbook, name: str, rows: pa.Table) -> None:
    sheet = book.add_worksheet(name)
    sheet.set_row(0, 48)
    styles = []
    for place, column in enumerate(rows.column_names):
        heading, number_format = COLUMNS[column]
        is_text = number_format == TEXT
        align = {"align": "left", "indent": 1} if is_text else {"align": "right"}
        sheet.write_string(0, place, heading, book.add_format(HEADING | align | {"valign": "top"}))
        look = LATE if column == "timing" else {}
        styles.append(book.add_format(align | look | {"num_format": number_format}))
        widest = (pc.max(pc.utf8_length(rows[column])).as_py() or 0) if is_text else 15
        sheet.set_column(place, place, min(max(widest + 4, 14), 70))
    batches = (batch.to_pydict().values() for batch in rows.to_batches(10_000))
    for line, row in enumerate((row for batch in batches for row in zip(*batch, strict=True)), 1):
        for place, value in enumerate(row):
            if value is not None:
                _write(sheet, line, place, value, styles[place])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), rows.num_columns - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write(sheet: Worksheet, line: int, place: int, value: Any, style: Any) -> None:
    if not isinstance(value, str) or not value:
        sheet.write(line, place, value, style)
    else:
        write_text(sheet, line, place, value, style)
