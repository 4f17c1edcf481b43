"""Reading CSV and its relatives. Arrow reads the regular parts, and Python's csv the rest."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from pgdae_pipeline.ingest.formats.cells import MAX_ROWS, Cells, Grid
from pgdae_pipeline.ingest.headers.finding import HEADER_ROWS, find_header, header_index
from pgdae_pipeline.ingest.headers.layout import ColumnLayout
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.text import STILL_WRITING
from pgdae_pipeline.ingest.values.time_zones import IN_UTC
from pgdae_pipeline.problems import InputError

_DELIMITERS = ",;\t|"
_FIGURES = re.compile(r"[-0-9.,/: ]*[0-9][-0-9.,/: ]*")
_BLOCK_BYTES = 1_000_000
# A longer file was written by a program, and programs end their last line.
_TYPED_LINES = 1000

Record = tuple[int, int, list[str]]  # first line, last line, fields


@dataclass(frozen=True)
class _Dialect:
    wanted: Wanted
    delimiter: str

    @property
    def cure_for_quotes(self) -> str:
        return f"If its quote marks are just text, set {self.wanted.setting('quotes')} to false."

    def split(
        self, lines: Iterator[str] | Sequence[str], strict: bool = False
    ) -> Iterator[list[str]]:
        return csv.reader(
            lines,
            delimiter=self.delimiter,
            skipinitialspace=True,
            strict=strict,
            quoting=csv.QUOTE_MINIMAL if self.wanted.options.quotes else csv.QUOTE_NONE,
        )


def read_delimited(content: bytes, wanted: Wanted) -> Grid:
    """From UTF-8 with `\\n` line ends."""
    # Fixed-width exports pad with NUL.
    content = content.replace(b"\0", b"")
    if not re.search(rb"\S", content):
        raise wanted.refusal("is empty", STILL_WRITING)
    line_ends = content.count(b"\n")
    if line_ends > MAX_ROWS:
        raise wanted.refusal(f"has more than the limit of {MAX_ROWS:,} rows")
    dialect, top = _find_dialect(content, wanted)
    header = find_header(wanted, [row for *_, row in top], [first for first, *_ in top])
    unended_line = None if content.endswith(b"\n") else line_ends + 1
    if unended_line and unended_line > _TYPED_LINES:
        cause = "the last line has no line end, so the file may have been cut off"
        header.layout.warnings.append(wanted.problem(cause, "Check that line.", unended_line))
    stream = io.BytesIO(content)
    last = top[header.end - 1][1] if header.end else 0
    for _ in range(last):
        stream.readline()
    return _Body(dialect, header.layout, last + 1).read(stream, unended_line)


def _find_dialect(content: bytes, wanted: Wanted) -> tuple[_Dialect, list[Record]]:
    """The delimiter under which some row names most of our columns, and the first rows."""
    hint = re.match(rb'"?sep=([\t -~])"?\s*\n', content, re.IGNORECASE)
    delimiters = wanted.options.delimiter or (hint[1].decode() if hint else _DELIMITERS)
    found = []
    faults = []
    for delimiter in delimiters:
        dialect = _Dialect(wanted, delimiter)
        top: list[Record] = []
        try:
            top.extend(itertools.islice(_records(dialect, io.BytesIO(content), 1), HEADER_ROWS))
        except InputError as fault:
            # Quotes may make no sense under the wrong delimiter.
            faults.append(fault)
        if top:
            header = top[header_index(wanted, [row for *_, row in top])][2]
            fits = len(header) == len(wanted.options.header)
            found.append(((wanted.score(header), fits, len(header)), dialect, top))
    if not found:
        raise faults[0]
    return max(found, key=lambda option: option[0])[1:]


class _Body:
    """The rows below the header, gathered block by block so that one odd row slows one block."""

    def __init__(self, dialect: _Dialect, layout: ColumnLayout, next_line: int) -> None:
        self.dialect, self.layout, self.next_line = dialect, layout, next_line
        self.wanted = wanted = dialect.wanted
        self.dates = {
            position
            for name, position in layout.positions.items()
            if wanted.schema.column(name).kind == "date" and not wanted.options.time_zone
        }
        self.chunks: dict[int, list[pa.Array]] = {position: [] for position in layout.used}
        self.lines = [np.empty(0, dtype=np.int32)]
        self.short: list[int] = []
        self.lone: list[int] = []
        self.long: list[int] = []
        self.swallowing: list[int] = []

    def read(self, stream: io.BytesIO, unended_line: int | None) -> Grid:
        while block := stream.read(_BLOCK_BYTES) + stream.readline():
            if not self._add_regular(block):
                end = stream.tell()
                stream.seek(end - len(block))
                self._add_irregular(stream, end, unended_line)
        if count := len(self.short):
            rows_are = "this row is" if count == 1 else f"{count:,} rows from this one are"
            cause = f"{rows_are} shorter than the header; the missing last cells are taken as empty"
            self.layout.warnings.append(self.wanted.problem(cause, line=self.short[0]))
        if self.swallowing:
            cause = "a quoted cell has a line break, and may have swallowed the next row"
            remedy, more = self.dialect.cure_for_quotes, len(self.swallowing) - 1
            self.layout.warnings.append(
                self.wanted.problem(cause, remedy, self.swallowing[0], more=more)
            )
        columns = {
            position: Cells.of(pa.chunked_array(chunks, pa.large_string()))
            for position, chunks in self.chunks.items()
        }
        lines = np.concatenate(self.lines)
        return Grid(self.wanted, "text", self.layout, columns, lines, None, self.lone, self.long)

    def _add_regular(self, block: bytes) -> bool:
        """Add a block if each of its lines is one row as wide as the header."""
        # Arrow sees no quote that follows a space.
        has_quotes = self.wanted.options.quotes
        if has_quotes and b' "' in block:
            return False
        names = [str(position) for position in range(len(self.layout.headers))]
        last_line = block[block.rfind(b"\n", 0, len(block) - 1) + 1 :]
        try:
            # Arrow would accept a quote left open at the end.
            next(self.dialect.split([last_line.decode()], strict=True))
            table = pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
                pyarrow.csv.ParseOptions(
                    delimiter=self.dialect.delimiter,
                    quote_char=has_quotes and '"',
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                ),
                pyarrow.csv.ConvertOptions(
                    include_columns=[names[position] for position in self.chunks],
                    column_types=dict.fromkeys(names, pa.large_string()),
                ),
            )
        except (csv.Error, pa.ArrowInvalid):
            return False
        if table.num_rows != block.count(b"\n") + (not block.endswith(b"\n")):
            return False
        for position, chunks in self.chunks.items():
            column = table[names[position]]
            is_long_log = position in self.dates and table.num_rows > _TYPED_LINES
            chunks += (_without_minutes(column) if is_long_log else column).chunks
        self.lines.append(np.arange(table.num_rows, dtype=np.int32) + self.next_line)
        self.next_line += table.num_rows
        return True

    def _add_irregular(self, stream: io.BytesIO, end: int, unended_line: int | None) -> None:
        """Add rows up to the first that reaches the byte `end`."""
        width = len(self.layout.headers)
        named = max(position for position, header in enumerate(self.layout.headers) if header) + 1
        rows = {}
        for first, last, row in _records(self.dialect, stream, self.next_line):
            self.next_line = last + 1
            if last > first:
                self._doubt_line_breaks(row, first)
            if len(row) == width:
                rows[first] = row
            elif "".join(row).strip() and not row[0].startswith("```"):
                if len(row) < named and last == unended_line:
                    raise self.wanted.refusal("ends in the middle of a row", STILL_WRITING, first)
                if len(row) < named:
                    (self.lone if len(row) == 1 else self.short).append(first)
                elif len(row) > width and "".join(row[named:]).strip():
                    self.long.append(first)
                rows[first] = row + [""] * (width - len(row))
            if stream.tell() >= end:
                break
        for position, chunks in self.chunks.items():
            chunks.append(pa.array([row[position] for row in rows.values()], pa.large_string()))
        self.lines.append(np.array(list(rows), dtype=np.int32))

    def _doubt_line_breaks(self, row: list[str], line: int) -> None:
        """Two stray quotes make one cell of the rows between them. Each line then looks whole."""
        delimiter, width = self.dialect.delimiter, len(self.layout.headers)
        lines = [text.split(delimiter) for text in delimiter.join(row).split("\n") if text]
        if width < 3 or len(lines) < 2 or min(len(lines[0]), len(lines[-1])) < width:
            return
        shapes = {
            (len(fields), *(field[:1].isdigit() for field in fields[: width : width - 1]))
            for fields in lines
        }
        figures = (sum(map(bool, map(_FIGURES.fullmatch, fields))) for fields in lines)
        if len(shapes) == 1 or min(figures) > 1:
            cause = "a quote opens here and closes in a later row, which it swallows"
            raise self.wanted.refusal(cause, self.dialect.cure_for_quotes, line)
        self.swallowing.append(line)


def _without_minutes(dates: pa.ChunkedArray) -> pa.ChunkedArray:
    """Timestamps cut off soon after the hour. Nearly all differ, but their hours are few."""
    colons = pc.find_substring(dates, ":")
    if (last := pc.max(colons).as_py()) < 0:
        return dates
    hours = pc.utf8_slice_codeunits(dates, 0, last + 1)
    # Times in UTC are doubted later, which takes their zone.
    if re.fullmatch(IN_UTC, dates[pc.index(colons, last).as_py()].as_py().strip()):
        hours = pc.replace_substring_regex(hours, ":$", ":00Z")
    return pc.if_else(pc.less(colons, 0), dates, hours)


def _records(dialect: _Dialect, stream: io.BytesIO, first: int) -> Iterator[Record]:
    """Each row with its lines. A stray quote, which would swallow other rows, is an error."""
    raw: list[str] = []

    def lines() -> Iterator[str]:
        # The extra line makes a quote left open at the very end span two lines.
        for line in itertools.chain(stream, [b"\n"]):
            raw.append(line.decode())
            yield raw[-1]

    try:
        for row in dialect.split(lines()):
            if len(raw) > 1:
                next(dialect.split(raw, strict=True))
            yield first, first + len(raw) - 1, row
            first += len(raw)
            raw.clear()
    except csv.Error:
        if len(raw) == 1:
            cause = f"has a cell of more than {csv.field_size_limit():,} characters"
            raise dialect.wanted.refusal(cause, line=first) from None
        remedy = f"{dialect.cure_for_quotes} {STILL_WRITING}"
        raise dialect.wanted.refusal("has a quote that is never closed", remedy, first) from None
