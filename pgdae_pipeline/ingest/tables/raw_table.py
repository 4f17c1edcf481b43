"""A file's data rows under our column names, still as text."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pgdae_pipeline.ingest.formats.cells import MAX_ROWS, Cells, Grid, Mask, Rows
from pgdae_pipeline.ingest.formats.delimited import read_delimited
from pgdae_pipeline.ingest.formats.layout import Wanted
from pgdae_pipeline.ingest.formats.parquet import read_parquet
from pgdae_pipeline.ingest.formats.workbook import read_workbook
from pgdae_pipeline.ingest.schema import Column
from pgdae_pipeline.ingest.sources import WORKBOOK_SUFFIXES
from pgdae_pipeline.ingest.text import MEGABYTE, guarded, refusal
from pgdae_pipeline.problems import Problem

MAX_TABLE_BYTES = 1000 * MEGABYTE

_TOTAL = r"(?i)(?:grand |sub[- ]?)?(?:totals?|totais|soma|sum)(?: geral)? ?:?"


@dataclass(frozen=True)
class RawTable:
    """Every column of the schema, empty where the file lacks it."""

    wanted: Wanted
    grid: Grid
    cells: dict[str, Cells]
    lines: Rows
    warnings: list[Problem]

    def headers(self, column: str, rows: Rows) -> list[str]:
        """What the file calls a column, at each of some rows."""
        layout = self.grid.layout
        if layout.months and column in ("date", "quantity"):
            return self.cells["date"].at(rows)
        position = layout.positions.get(column)
        return [column if position is None else layout.headers[position]] * len(rows)


def read_raw_table(path: Path, wanted: Wanted) -> RawTable:
    """Read a file of any format, or raise an InputError if it gives no rows."""
    readers = {".parquet": read_parquet} | dict.fromkeys(WORKBOOK_SUFFIXES, read_workbook)
    with guarded(path, MAX_TABLE_BYTES):
        grid = readers.get(path.suffix.lower(), read_delimited)(path, wanted)
    grid = _data_rows(grid, wanted)
    cells = {name: grid.columns[position] for name, position in grid.layout.positions.items()}
    lines = grid.lines
    if grid.layout.months:
        if len(lines) * len(grid.layout.months) > MAX_ROWS:
            raise refusal(path, f"has more than the limit of {MAX_ROWS:,} quantities")
        rows, by_month = _unpivot(grid, wanted)
        cells = {name: column.take(rows) for name, column in cells.items()} | by_month
        lines = lines[rows]
    if not len(lines):
        remedy = "Export it again, or delete the file if the study can do without the table."
        raise refusal(path, "has no rows of data", remedy)
    absent = Cells.of([""]).take(np.zeros(len(lines), dtype=np.int32))
    cells = {
        column.name: _with_default(cells.get(column.name, absent), column, wanted)
        for column in wanted.schema.columns
    }
    return RawTable(wanted, grid, cells, lines, grid.layout.warnings)


def _data_rows(grid: Grid, wanted: Wanted) -> Grid:
    """Leave out empty rows, repeats of the header, and totals."""
    empty = np.all([cells.empty() for cells in grid.columns.values()], axis=0)
    repeats = [
        cells.where(cells.texts == grid.layout.headers[n]) for n, cells in grid.columns.items()
    ]
    data = ~empty & ~np.all(repeats, axis=0)
    totals = _totals(grid, wanted, data)
    if count := int(totals.sum()):
        which = "this row of totals is" if count == 1 else f"{count:,} rows of totals are"
        line = int(grid.lines[totals][0])
        grid.layout.warnings.append(Problem(wanted.file, f"{which} left out", line))
    data &= ~totals
    if data.all():
        return grid
    columns = {position: cells.take(data) for position, cells in grid.columns.items()}
    return replace(grid, columns=columns, lines=grid.lines[data])


def _totals(grid: Grid, wanted: Wanted, data: Mask) -> Mask:
    """Rows whose only text is a word such as Total."""
    positions = grid.layout.positions
    labels = [
        (column, grid.columns[positions[column.name]])
        for column in wanted.schema.columns
        if column.kind != "number" and column.name in positions
    ]
    totals = np.zeros(len(data), dtype=bool)
    for _, cells in labels:
        totals |= cells.where(cells.texts.str.fullmatch(_TOTAL))
    if totals.any():
        totals &= np.sum([~cells.empty() for _, cells in labels], axis=0) == 1
        # Total is also a company. Where the word alone makes a valid row, it must be the last.
        if sum(column.required for column, _ in labels) < 2:
            totals[: np.flatnonzero(data)[-1]] = False
    return totals


def _unpivot(grid: Grid, wanted: Wanted) -> tuple[Rows, dict[str, Cells]]:
    """One row for each month's cell that is not empty, and the row of the file that it is from."""
    months = grid.layout.months
    quantities = Cells.stacked([grid.columns[position] for position in months])
    nothing = quantities.texts.isin(["", "-", "–", "NULL", *wanted.options.empty])
    filled = np.flatnonzero(~quantities.where(nothing))
    month, rows = np.divmod(filled, max(len(grid.lines), 1))
    headers = Cells.of([grid.layout.headers[position] for position in months])
    # An empty month's header still shows the order of day and month, so it is not dropped.
    dates = replace(headers, codes=headers.codes[month])
    return rows, {"date": dates, "quantity": quantities.take(filled)}


def _with_default(cells: Cells, column: Column, wanted: Wanted) -> Cells:
    """Blank the words that mean empty, then fill what is empty with the column's default."""
    words = ["", *wanted.options.empty, *(() if column.kind in ("id", "text") else ("NULL",))]
    empty = np.any([cells.texts.array == word for word in words], axis=0)
    if not empty.any() or column.name in wanted.unasked:
        return cells
    default = str(wanted.options.defaults.get(column.name, "")).strip()
    is_number = re.fullmatch(r"-?[0-9]+\.[0-9]+", default) is not None
    return Cells(
        cells.texts.mask(empty, default), cells.codes, np.where(empty, is_number, cells.native)
    )
