"""Reading CSV and its relatives. Arrow reads the regular parts, and Python's csv the rest."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pgdae_pipeline.ingest.formats.cells import MAX_ROWS, Cells, Grid
from pgdae_pipeline.ingest.formats.layout import HEADER_ROWS, Layout, Wanted
from pgdae_pipeline.ingest.text import STILL_WRITING, read_utf8, refusal
from pgdae_pipeline.problems import InputError, Problem

_DELIMITERS = ",;\t|"
_BLOCK_BYTES = 1_000_000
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
    unended_line = None if content.endswith(b"\n") else line_ends + 1
    if unended_line and unended_line > _TYPED_LINES:
        cause = "the last line has no line end, so the file may have been cut off"
        layout.warnings.append(Problem(path.name, cause, unended_line, remedy="Check that line."))
    stream = io.BytesIO(content)
    for _ in range(last):
        stream.readline()
    return _Body(path, delimiter, layout, last + 1).read(stream, unended_line)


def _find_header(path: Path, content: bytes, wanted: Wanted) -> tuple[str, Record]:
    """The delimiter under which some row names most of our columns, and that row."""
    hint = re.match(rb'"?sep=([\t -~])"?\s*\n', content, re.IGNORECASE)
    delimiters = wanted.options.delimiter or (hint[1].decode() if hint else _DELIMITERS)
    found = []
    faults = []
    for delimiter in delimiters:
        records: list[Record] = []
        try:
            top = _records(path, io.BytesIO(content), delimiter, first=1)
            records.extend(itertools.islice(top, HEADER_ROWS))
        except InputError as fault:
            # Quotes may make no sense under the wrong delimiter.
            faults.append(fault)
        if records:
            found.append((delimiter, records[wanted.header_index([row for *_, row in records])]))
    if not found:
        raise faults[0]
    return max(found, key=lambda option: (wanted.score(option[1][2]), len(option[1][2])))


class _Body:
    """The rows below the header, gathered block by block so that one odd row slows one block."""

    def __init__(self, path: Path, delimiter: str, layout: Layout, next_line: int) -> None:
        self.path, self.delimiter, self.layout, self.next_line = path, delimiter, layout, next_line
        self.chunks: dict[int, list[pa.Array]] = {position: [] for position in layout.used}
        self.lines = [np.empty(0, dtype=np.int32)]
        self.short: list[int] = []
        self.lone: list[int] = []
        self.long: list[int] = []

    def read(self, stream: io.BytesIO, unended_line: int | None) -> Grid:
        while block := stream.read(_BLOCK_BYTES) + stream.readline():
            if not self._add_regular(block):
                end = stream.tell()
                stream.seek(end - len(block))
                self._add_irregular(stream, end, unended_line)
        if count := len(self.short):
            rows_are = "this row is" if count == 1 else f"{count:,} rows from this one are"
            cause = f"{rows_are} shorter than the header; the missing last cells are taken as empty"
            self.layout.warnings.append(Problem(self.path.name, cause, self.short[0]))
        columns = {
            position: Cells.of(pa.chunked_array(chunks, pa.large_string()))
            for position, chunks in self.chunks.items()
        }
        return Grid(self.layout, columns, np.concatenate(self.lines), self.lone, self.long)

    def _add_regular(self, block: bytes) -> bool:
        """Add a block if each of its lines is one row as wide as the header."""
        # Arrow sees no quote that follows a space.
        if b' "' in block:
            return False
        names = [str(position) for position in range(len(self.layout.headers))]
        last_line = block[block.rfind(b"\n", 0, len(block) - 1) + 1 :]
        try:
            # Arrow would accept a quote left open at the end.
            next(csv.reader([last_line.decode()], delimiter=self.delimiter, strict=True))
            table = pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter, newlines_in_values=True, ignore_empty_lines=False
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
            chunks += table[names[position]].chunks
        self.lines.append(np.arange(table.num_rows, dtype=np.int32) + self.next_line)
        self.next_line += table.num_rows
        return True

    def _add_irregular(self, stream: io.BytesIO, end: int, unended_line: int | None) -> None:
        """Add rows up to the first that reaches the byte `end`."""
        width = len(self.layout.headers)
        named = max(position for position, header in enumerate(self.layout.headers) if header) + 1
        rows = {}
        for first, last, row in _records(self.path, stream, self.delimiter, self.next_line):
            self.next_line = last + 1
            if len(row) == width:
                rows[first] = row
            elif "".join(row).strip() and not row[0].startswith("```"):
                if len(row) < named and last == unended_line:
                    raise refusal(self.path, "ends in the middle of a row", STILL_WRITING, first)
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


def _records(path: Path, stream: io.BytesIO, delimiter: str, first: int) -> Iterator[Record]:
    """Each row with its lines. A stray quote, which would swallow other rows, is an error."""
    raw: list[str] = []

    def lines() -> Iterator[str]:
        # The extra line makes a quote left open at the very end span two lines.
        for line in itertools.chain(stream, [b"\n"]):
            raw.append(line.decode())
            yield raw[-1]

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
