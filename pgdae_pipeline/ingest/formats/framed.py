"""Reading printed lists: framed in bars, as SAP's are, or in columns that dashes underline."""

import re
from dataclasses import replace
from itertools import pairwise

from pgdae_pipeline.ingest.formats.cells import Grid
from pgdae_pipeline.ingest.formats.delimited import read_delimited
from pgdae_pipeline.ingest.headers.finding import HEADER_ROWS, header_index
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.text import STILL_WRITING

_RULE = re.compile(r"[-+|=: ]*(?:---|===)[-+|=: ]*")
_UNDERLINES = re.compile(rb"(?m)^ *--+(?: +-+)+ *$")
# No export has it in a cell.
_SEPARATOR = "\x1f"


def is_framed(content: bytes) -> bool:
    lines = [line.strip() for line in content[:50_000].decode(errors="ignore").split("\n")]
    rows = [line for line in lines if line.startswith("|") and line.endswith("|")]
    return len(rows) > 1 and any(map(_RULE.fullmatch, lines))


def read_framed(content: bytes, wanted: Wanted) -> Grid:
    """Rules, and the titles of pages outside the frame, are no rows."""
    lines = [line.strip() for line in content.decode().split("\n")]
    lines = [line if line.startswith("|") and not _RULE.fullmatch(line) else "" for line in lines]
    top = lines[:HEADER_ROWS]
    header = top[header_index(wanted, [line.split("|") for line in top])]
    bars = [match.start() for match in re.finditer(r"\|", header)]
    rows = []
    for number, line in enumerate(lines, 1):
        if line and not line.endswith("|"):
            raise wanted.refusal("a row ends outside its frame", STILL_WRITING, number)
        cells = line.split("|")[1:-1]
        # A bar inside a cell is told from the frame by its place.
        if len(cells) >= len(bars) and all(line[n : n + 1] == "|" for n in bars):
            cells = [line[start + 1 : end] for start, end in pairwise(bars)]
        rows.append(cells)
    return _read_rows(rows, wanted, "framed list")


def is_underlined(content: bytes) -> bool:
    """Whether dashes mark the columns, and no delimiter does in the line above them."""
    rule = _UNDERLINES.search(content, 0, 50_000)
    above = content[: rule.start()].splitlines()[-1:] if rule else []
    return any(line.strip() and not re.search(rb"[,;|\t]", line) for line in above)


def read_underlined(content: bytes, wanted: Wanted) -> Grid:
    rule = _UNDERLINES.search(content)
    assert rule is not None
    starts = [0, *(match.start() for match in list(re.finditer(b"-+", rule[0]))[1:])]
    rows = []
    for line in content.decode().split("\n"):
        # What runs across the gaps between columns is a title or a note.
        is_aligned = not any(line[start - 1 : start].strip() for start in starts[1:])
        edges = pairwise([*starts, len(line)]) if is_aligned else [(0, len(line))]
        rows.append([line[start:end] for start, end in edges])
    return _read_rows(rows, wanted, "list in columns")


def _read_rows(rows: list[list[str]], wanted: Wanted, format: str) -> Grid:
    content = "".join(_SEPARATOR.join(row) + "\n" for row in rows).encode()
    options = wanted.options.model_copy(update={"delimiter": _SEPARATOR, "quotes": False})
    return replace(read_delimited(content, replace(wanted, options=options)), format=format)
