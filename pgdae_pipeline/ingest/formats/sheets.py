"""From a sheet of typed cells to a grid, whichever format the sheet came in."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from pgdae_pipeline.ingest.formats.cells import Cells, Grid
from pgdae_pipeline.ingest.formats.parts import Misfit, Part, Reader
from pgdae_pipeline.ingest.headers.finding import HEADER_ROWS, find_header
from pgdae_pipeline.ingest.headers.layout import ColumnLayout
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.schema import SUMMED
from pgdae_pipeline.problems import InputError

MAX_SHEET_CELLS = 50_000_000
_SAVE_IT = "Open the workbook in Excel, or recalculate it in LibreOffice, and save it."

Place = tuple[int, int]  # row and column, from 0


class _Percentage(str):
    """A number cell that is shown as a percentage. Like any other, it has a decimal point."""


@dataclass
class SheetDetails:
    """What a sheet shows its reader, beyond the values of its cells."""

    hidden_rows: list[int] = field(default_factory=list)
    errors: dict[Place, str] = field(default_factory=dict)
    # The number formats that change a value's meaning: 000 and 0%.
    formats: dict[Place, str] = field(default_factory=dict)
    uncalculated: list[Place] = field(default_factory=list)
    # Formulas that all give 0, in a workbook that may never have been calculated.
    zeros: list[Place] = field(default_factory=list)


@dataclass(frozen=True)
class Sheet:
    rows: list[list]
    # The first and the last cell of each merged range.
    merged: Sequence[tuple[Place, Place]] = ()
    # Put off, as only the sheets that are read need them.
    details: Callable[[], SheetDetails] = SheetDetails
    # Each row's line, where the file is text.
    lines: Sequence[int] | None = None


def sheet_part(name: str, load: Callable[[], Sheet], format: str, is_visible: bool = True) -> Part:
    def open_sheet(wanted: Wanted) -> Reader | None:
        sheet = load()
        top = [list(map(_text, row)) for row in sheet.rows[:HEADER_ROWS]]
        if not any(map(any, top)):
            return None
        try:
            header = find_header(wanted, top, sheet.lines or range(1, len(top) + 1))
        except InputError as error:
            misfit = Misfit(error.problems)
            misfit.score = max(map(wanted.score, top))
            raise misfit from None
        return lambda: [_grid(sheet, wanted, format, header.layout, header.end)]

    return Part(name, name, open_sheet, is_visible)


def _grid(sheet: Sheet, wanted: Wanted, format: str, layout: ColumnLayout, first: int) -> Grid:
    details = sheet.details()
    lines = np.array(sheet.lines or range(1, len(sheet.rows) + 1), dtype=np.int32)
    used = set(layout.used)
    _doubt_formulas(details, wanted, layout, first)
    body = sheet.rows[first:]
    values = {n: [row[n] if n < len(row) else "" for row in body] for n in used}

    def is_read(row: int, column: int) -> bool:
        return column in used and first <= row < len(lines)

    for (row, column), shown in details.formats.items():
        if is_read(row, column):
            values[column][row - first] = _as_shown(values[column][row - first], shown)
    for (row, column), error in details.errors.items():
        if is_read(row, column):
            values[column][row - first] = error
    # A cell merged over several rows is the value of each, but a quantity is theirs together.
    summed = {n for n, name in layout.read_as.items() if name in SUMMED}
    shared = []
    for (top, column), (bottom, _) in sheet.merged:
        if is_read(top, column) and bottom > top:
            value = values[column][top - first]
            if column in summed and value != "":
                shared.append((int(lines[top]), layout.headers[column], _text(value)))
                value = 0
            for row in range(top + 1, min(bottom + 1, len(lines))):
                values[column][row - first] = value
    if shared:
        cause = (
            f"is merged over several rows, and counts once, in the first ({len(shared):,} in all)"
        )
        remedy = "If each row has this quantity, unmerge the cells and fill them in."
        layout.warnings.append(wanted.problem(cause, remedy, *min(shared)))
    columns = {position: _cells(own) for position, own in values.items()}
    hidden = [int(lines[row]) for row in details.hidden_rows if first <= row < len(lines)]
    return Grid(wanted, format, layout, columns, lines[first:], hidden=hidden)


def _doubt_formulas(
    details: SheetDetails, wanted: Wanted, layout: ColumnLayout, first: int
) -> None:
    """A formula written by a script has no value, or 0, until a spreadsheet saves it."""
    read = {*layout.read_as, *layout.consulted.values()}
    for row, column in details.uncalculated:
        if column in read and row >= first:
            cause, header = "this formula has never been calculated", layout.headers[column]
            raise InputError([wanted.problem(cause, _SAVE_IT, row + 1, header)])
    for row, column in details.zeros:
        if column in read and row >= first:
            cause = "every formula on the sheet gives 0, so they may never have been calculated"
            layout.warnings.append(wanted.problem(cause, _SAVE_IT, row + 1, layout.headers[column]))
            break


def _as_shown(value: object, shown: str) -> object:
    if not isinstance(value, int | float) or isinstance(value, bool):
        return value
    if "%" in shown:
        return _Percentage(f"{value * 100:.12g}%")
    # The format 000 shows 7 as 007, and that is the id that its author sees.
    return f"{int(value):0{len(shown)}}" if float(value).is_integer() else value


def _cells(values: list) -> Cells:
    # True and 1.0 are equal as keys, but not as cells.
    distinct: dict[tuple[object, type], int] = {}
    codes = [distinct.setdefault((value, type(value)), len(distinct)) for value in values]
    native = [kind in (int, float, datetime.timedelta, _Percentage) for _, kind in distinct]
    return Cells.coded([_text(value) for value, _ in distinct], codes, native)


def _text(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, datetime.timedelta):
        value = value / datetime.timedelta(days=1)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
