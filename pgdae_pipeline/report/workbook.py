"""Write an instance's plans as an Excel workbook."""

from io import BytesIO
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from pgdae_pipeline.model.settings import Method
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.report.summary import describe_status
from pgdae_pipeline.store.scripts import named_queries

EXCEL_ROWS = 1_048_576
TEXT, COUNT, AMOUNT, PERCENT = "@", "#,##0", "#,##0.00", "0.00%"
# The heading and number format of each column of workbook.sql.
COLUMNS = {
    "method": ("Method", TEXT),
    "plan": ("About this plan", TEXT),
    "status": ("Status", TEXT),
    "message": ("Message", TEXT),
    "warehouse": ("Warehouse", TEXT),
    "unit": ("Unit", TEXT),
    "period": ("Period", TEXT),
    "is_open": ("Open", TEXT),
    "event": ("Change", TEXT),
    "objective": ("Total cost (currency)", AMOUNT),
    "bound": ("Proven lower bound (currency)", AMOUNT),
    "gap": ("Proven gap (%)", "0.0000%"),
    "saving": ("Saving over sequential (currency)", AMOUNT),
    "holding_cost": ("Holding cost (currency)", AMOUNT),
    "ordering_cost": ("Ordering cost (currency)", AMOUNT),
    "resupply_cost": ("Resupply cost (currency)", AMOUNT),
    "transport_cost": ("Transport cost (currency)", AMOUNT),
    "site_cost": ("Site cost (currency)", AMOUNT),
    "orders": ("Orders (count)", COUNT),
    "served": ("Units served (count)", COUNT),
    "purchased": ("Ordered in all (item units)", AMOUNT),
    "order_quantity": ("Order quantity (item units)", AMOUNT),
    "sent": ("Sent (item units)", AMOUNT),
    "quantity": ("Quantity (item units)", AMOUNT),
    "total_stock": ("Stock, opening and all periods (item units)", AMOUNT),
    "stock": ("Stock at period end (item units)", AMOUNT),
    "safety_stock": ("Safety stock by this method (item units)", AMOUNT),
    "true_safety_stock": ("True safety stock (item units)", AMOUNT),
    "shortfall": ("Shortfall against true safety stock (item units)", AMOUNT),
    "service_level": ("Service level (%)", PERCENT),
    "share": ("Share of the unit's demand (%)", PERCENT),
    "lead_time": ("Lead time (days)", "#,##0.0"),
    "seconds": ("Solve time (seconds)", "#,##0.0"),
}
HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#12324D", "text_wrap": True}
NOTES = (
    "Costs are in the currency of the input data. The other sheets hold every method's plan: "
    "filter by method before adding up.",
    "A pwl plan can hold too little stock. Its status, bound and gap refer to its own curve; "
    "see its shortfall.",
)

Row = dict[str, Any]


def write_workbook(connection: DuckDBPyConnection, instance: str, target: Path) -> None:
    """Write Summary, Sites, Orders, Stock and Allocation, for every method that was solved."""
    queries = named_queries(__package__, "workbook")
    solves = _rows(connection, queries.pop("summary"), instance=instance)
    if not solves:
        remedy = "Check its name, and solve it with `pgdae run`."
        raise InputError([Problem("study", "no solve of instance", value=instance, remedy=remedy)])
    content = BytesIO()
    # Built in memory, so that a failure to write is a plain OSError and leaves no scratch file.
    with Workbook(content, {"in_memory": True}) as book:
        _summary_sheet(book, instance, solves)
        for name, query in queries.items():
            rows = [
                row | {"plan": _caveat(solve)}
                for solve in solves
                for row in _rows(connection, query, instance=instance, method=solve["method"])
            ]
            _plan_sheet(book, name.capitalize(), [*_columns(connection), "plan"], rows)
    target.write_bytes(content.getvalue())


def _rows(connection: DuckDBPyConnection, query: str, **parameters: str) -> list[Row]:
    rows = connection.execute(query, parameters).fetchall()
    columns = _columns(connection)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _columns(connection: DuckDBPyConnection) -> list[str]:
    """Those of the last query."""
    return [column for column, *_ in connection.description]


def _caveat(solve: Row) -> str:
    """Goes on every row, so that no filtered or copied part of a plan loses it."""
    status = describe_status(solve["status"], solve["gap"])
    if not Method.parse(solve["method"]).segments:
        return status
    return f"{status} on its own curve; shortfall {solve['shortfall']:,.2f} item units"


def _summary_sheet(book: Workbook, instance: str, solves: list[Row]) -> None:
    """One column per method."""
    sheet = book.add_worksheet("Summary")
    sheet.write_string(0, 0, instance, book.add_format({"bold": True, "font_size": 14}))
    cell = {"align": "right", "valign": "top", "text_wrap": True}
    for line, column in enumerate(solves[0], 2):
        heading, number_format = COLUMNS[column]
        look = HEADING if column == "method" else {}
        sheet.write_string(line, 0, heading, book.add_format(look | {"valign": "top"}))
        style = book.add_format(look | cell | {"num_format": number_format})
        for place, solve in enumerate(solves, 1):
            value = describe_status(solve[column], None) if column == "status" else solve[column]
            _write(sheet, line, place, value, style)
    for line, note in enumerate(NOTES, len(solves[0]) + 3):
        sheet.write_string(line, 0, note, book.add_format({"italic": True}))
    sheet.set_column(0, 0, 44)
    sheet.set_column(1, len(solves), 28)
    sheet.freeze_panes(3, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _plan_sheet(book: Workbook, name: str, columns: list[str], rows: list[Row]) -> None:
    if len(rows) >= EXCEL_ROWS:
        cause = f"its {len(rows):,} rows are more than a sheet can hold"
        raise InputError([Problem(name, cause, remedy="Use `pgdae sql --format csv`.")])
    sheet = book.add_worksheet(name)
    for place, column in enumerate(columns):
        heading, number_format = COLUMNS[column]
        align = {"align": "left", "indent": 1} if number_format == TEXT else {"align": "right"}
        sheet.write_string(0, place, heading, book.add_format(HEADING | align | {"valign": "top"}))
        style = book.add_format(align | {"num_format": number_format})
        for line, row in enumerate(rows, 1):
            _write(sheet, line, place, row[column], style)
        widest = max((len(row[column]) for row in rows if isinstance(row[column], str)), default=0)
        sheet.set_column(
            place, place, min(max(widest + 4, 14 if number_format == TEXT else 19), 70)
        )
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write(sheet: Worksheet, line: int, place: int, value: Any, style: Any) -> None:
    # Plain `write` would turn "=A1" and "{=A1}" into formulas, and an address into a link.
    if isinstance(value, str) and value:
        sheet.write_string(line, place, value, style)
    else:
        sheet.write(line, place, value, style)
