"""Reading one sheet of an Excel workbook."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from pgdae_pipeline.ingest.formats.cells import Cells, Grid
from pgdae_pipeline.ingest.formats.layout import HEADER_ROWS, Layout, Wanted
from pgdae_pipeline.ingest.spelling import fold
from pgdae_pipeline.ingest.text import MEGABYTE, STILL_WRITING, refusal
from pgdae_pipeline.problems import InputError

MAX_UNPACKED_BYTES = 1000 * MEGABYTE
_MAX_SHEET_ROWS = 1_048_576
# A formula cell with no value, unless its result is the empty text.
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?![^>]*t="str")[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(path: Path, wanted: Wanted) -> Grid:
    content = io.BytesIO(path.read_bytes())
    try:
        archive = zipfile.ZipFile(content)
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            cause = f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE:,} MB"
            raise refusal(path, cause, "Save the table as CSV or Parquet.")
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it cannot keep; we only read.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            sheet, layout = _choose_sheet(path, book, wanted)
            grid = _read_sheet(sheet, layout)
        # openpyxl's streaming reader shows neither of these.
        xml = archive.read(sheet._worksheet_path)
        _refuse_uncalculated(path, xml, layout)
        _fill_merged(xml, grid)
    except InputError:
        raise
    except Exception:  # A damaged workbook fails in zip, zlib, XML or openpyxl's own code.
        remedy = f"Save it as .xlsx, with no password. {STILL_WRITING}"
        raise refusal(path, "is not a readable Excel workbook", remedy) from None
    return grid


def _choose_sheet(path: Path, book: Any, wanted: Wanted) -> tuple[Any, Layout]:
    """The stated sheet, else the one named after the table, else the one that has its columns."""
    stated = wanted.options.sheet
    sheets = [sheet for sheet in book.worksheets if sheet.title == stated] or [
        sheet for sheet in book.worksheets if fold(sheet.title) == fold(stated or wanted.table)
    ]
    if stated and not sheets:
        remedy = f"Set {wanted.setting('sheet')} to one of {_titles(book.worksheets)}."
        raise refusal(path, f"has no sheet {stated!r}", remedy)
    fitting = []
    misfits = []
    for sheet in sheets or [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]:
        top = [list(map(_text, row)) for row in itertools.islice(_rows(sheet, 1), HEADER_ROWS)]
        if not any(map(any, top)):
            continue
        index = wanted.header_index(top)
        try:
            fitting.append((sheet, wanted.layout(top[index], index + 1)))
        except InputError as error:
            misfits.append((wanted.score(top[index]), error))
    if len(fitting) > 1:
        titles = _titles([sheet for sheet, _ in fitting])
        remedy = f"Set {wanted.setting('sheet')} to one of {titles}."
        raise refusal(path, f"more than one sheet could be the table {wanted.table}", remedy)
    if fitting:
        return fitting[0]
    raise max(misfits, key=lambda misfit: misfit[0])[1] if misfits else refusal(path, "is empty")


def _read_sheet(sheet: Any, layout: Layout) -> Grid:
    first = (layout.line or 0) + 1
    distinct: dict[int, dict[tuple[str, bool], int]] = {position: {} for position in layout.used}
    codes: dict[int, list[int]] = {position: [] for position in layout.used}
    for row in _rows(sheet, first, width=max(layout.used) + 1):
        for position, seen in distinct.items():
            cell = row[position]
            is_number = type(cell.value) in (int, float)
            codes[position].append(seen.setdefault((_text(cell), is_number), len(seen)))
    columns = {
        position: Cells.coded([text for text, _ in seen], codes[position], [n for _, n in seen])
        for position, seen in distinct.items()
    }
    return Grid(layout, columns, np.arange(len(codes[layout.used[0]]), dtype=np.int32) + first)


def _refuse_uncalculated(path: Path, xml: bytes, layout: Layout) -> None:
    """A formula written by a script has no value until Excel saves it, and would read as empty."""
    if b"</f>" not in xml:
        return
    for match in _UNCALCULATED.finditer(xml):
        row, column = coordinate_to_tuple(match[1].decode())
        if column - 1 in layout.used and row > (layout.line or 0):
            cause = f"the formula in {match[1].decode()} has never been calculated"
            raise refusal(path, cause, "Open the workbook in Excel and save it.", row)


def _fill_merged(xml: bytes, grid: Grid) -> None:
    """A cell merged over several rows is the value of each."""
    first = (grid.layout.line or 0) + 1
    for reference in re.findall(rb'<mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', xml):
        column, top, _, bottom = range_boundaries(reference.decode())
        if column - 1 in grid.columns and top >= first:
            merged = grid.columns[column - 1].codes[top - first : bottom - first + 1]
            merged[:] = merged[:1]


def _rows(sheet: Any, first: int, width: int | None = None) -> Iterator[Any]:
    # Some programs write a wrong size, which would hide the rows beyond it.
    sheet.reset_dimensions()
    return itertools.islice(sheet.iter_rows(min_row=first, max_col=width), _MAX_SHEET_ROWS)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if type(value) in (int, float) and float(value).is_integer():
        # The format 000 shows 7 as 007, and that is the id that its author sees.
        digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 1
        return f"{int(value):0{digits}}"
    return str(value)


def _titles(sheets: list[Any]) -> str:
    return ", ".join(repr(sheet.title) for sheet in sheets)
