"""Reading CSV and its relatives. Arrow reads a regular file; Python's csv reads all others."""

import csv
import io
import itertools
import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pgdae_pipeline.ingest.grid import MAX_ROWS, Cells, Grid
from pgdae_pipeline.ingest.layout import HEADER_ROWS, Layout, Wanted
from pgdae_pipeline.ingest.text import STILL_WRITING, read_utf8, refusal
from pgdae_pipeline.problems import InputError, Problem

_DELIMITERS = ",;\t|"
_BATCH_ROWS = 20_000
# A longer file was written by a program, and programs end their last line.
_TYPED_LINES = 1000

Record = tuple[int, int, list[str]]  # first line, last line, fields


def read_delimited(path: Path, wanted: Wanted) -> Grid:
    content = read_utf8(path, wanted.options.encoding, wanted.setting("encoding"))
    # Fixed-width exports pad with NUL.
    content = content.replace(b"\0", b"")
    if not re.search(rb"\S", content):
        raise refusal(path, "is empty", STILL_WRITING)
    line_ends = content.count(b"\n")
    if line_ends > MAX_ROWS:
        raise refusal(path, f"has more than the limit of {MAX_ROWS:,} rows")
    delimiter, (first, last, headers) = _find_header(path, content, wanted)
    layout = wanted.layout(headers, first)
    if line_ends >= _TYPED_LINES and not content.endswith(b"\n"):
        cause = "the last line has no line end, so the file may have been cut off"
        layout.warnings.append(Problem(path.name, cause, line_ends + 1, remedy="Check that line."))
    start = sum(map(len, itertools.islice(io.BytesIO(content), last)))
    body = content[start:]
    del content
    return _read_regular(body, delimiter, layout, last) or _read_irregular(
        path, body, delimiter, layout, last
    )


def _find_header(path: Path, content: bytes, wanted: Wanted) -> tuple[str, Record]:
    """The delimiter under which some row names most of our columns, and that row."""
    hint = re.match(rb'"?sep=([\t -~])"?\s*\n', content, re.IGNORECASE)
    delimiters = wanted.options.delimiter or (hint[1].decode() if hint else _DELIMITERS)
    found = []
    faults = []
    for delimiter in delimiters:
        records: list[Record] = []
        try:
            records.extend(itertools.islice(_records(path, content, delimiter, 0), HEADER_ROWS))
        except InputError as fault:
            # Quotes may make no sense under the wrong delimiter.
            faults.append(fault)
        if records:
            found.append((delimiter, records[wanted.header_index([row for *_, row in records])]))
    if not found:
        raise faults[0]
    return max(found, key=lambda option: (wanted.score(option[1][2]), len(option[1][2])))


def _read_regular(body: bytes, delimiter: str, layout: Layout, offset: int) -> Grid | None:
    """The grid, if each line is one row as wide as the header."""
    last_line = body[body.rfind(b"\n", 0, len(body) - 1) + 1 :]
    # Arrow takes an unclosed quote at the end, and sees no quote that follows a space.
    if last_line.count(b'"') % 2 or b' "' in body:
        return None
    names = [str(position) for position in range(len(layout.headers))]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                include_columns=[names[position] for position in layout.used],
                column_types=dict.fromkeys(names, pa.large_string()),
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    columns = {position: Cells.of(table[names[position]]) for position in layout.used}
    return Grid(layout, columns, np.arange(table.num_rows, dtype=np.int32) + offset + 1)


def _read_irregular(path: Path, body: bytes, delimiter: str, layout: Layout, offset: int) -> Grid:
    width = len(layout.headers)
    named = max(position for position, header in enumerate(layout.headers) if header) + 1
    unended_line = None if body.endswith(b"\n") else offset + body.count(b"\n") + 1
    lines = array("i")
    short: list[int] = []
    lone: list[int] = []
    long: list[int] = []

    def even_rows() -> Iterator[list[str]]:
        for first, last, row in _records(path, body, delimiter, offset):
            if len(row) != width:
                if not "".join(row).strip() or row[0].startswith("```"):
                    continue
                if len(row) < named and last == unended_line:
                    raise refusal(path, "ends in the middle of a row", STILL_WRITING, first)
                if len(row) < named:
                    (lone if len(row) == 1 else short).append(first)
                elif len(row) > width and "".join(row[named:]).strip():
                    long.append(first)
                row += [""] * (width - len(row))
            lines.append(first)
            yield row

    rows = even_rows()
    chunks: dict[int, list[pa.Array]] = {position: [] for position in layout.used}
    while batch := list(itertools.islice(rows, _BATCH_ROWS)):
        for position, column in chunks.items():
            column.append(pa.array([row[position] for row in batch], pa.large_string()))
    columns = {n: Cells.of(pa.chunked_array(chunks[n], pa.large_string())) for n in chunks}
    if short:
        rows_are = "this row is" if len(short) == 1 else f"{len(short):,} rows from this one are"
        cause = f"{rows_are} shorter than the header; the missing last cells are taken as empty"
        layout.warnings.append(Problem(path.name, cause, short[0]))
    return Grid(layout, columns, np.array(lines), lone, long)


def _records(path: Path, content: bytes, delimiter: str, offset: int) -> Iterator[Record]:
    """Each row with its lines. A stray quote, which would swallow other rows, is an error."""
    raw: list[str] = []

    def lines() -> Iterator[str]:
        # The extra line makes a quote left open at the very end span two lines.
        for line in itertools.chain(io.BytesIO(content), [b"\n"]):
            raw.append(line.decode())
            yield raw[-1]

    first = offset + 1
    try:
        for row in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            if len(raw) > 1:
                next(csv.reader(raw, delimiter=delimiter, skipinitialspace=True, strict=True))
            yield first, first + len(raw) - 1, row
            first += len(raw)
            raw.clear()
    except csv.Error:
        if len(raw) == 1:
            cause = f"has a cell of more than {csv.field_size_limit():,} characters"
            raise refusal(path, cause, line=first) from None
        remedy = f'Close it, and write a quote inside text as "". {STILL_WRITING}'
        raise refusal(path, "has a quote that is never closed", remedy, first) from None
