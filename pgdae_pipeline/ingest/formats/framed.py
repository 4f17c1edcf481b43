"""Reading a list framed in bars and dashes, as SAP prints it, or a Markdown table."""

import re
from dataclasses import replace
from itertools import pairwise

from pgdae_pipeline.ingest.formats.cells import Grid
from pgdae_pipeline.ingest.formats.delimited import read_delimited
from pgdae_pipeline.ingest.headers.finding import HEADER_ROWS, header_index
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.text import STILL_WRITING

_RULE = re.compile(r"[-+|=: ]*(?:---|===)[-+|=: ]*")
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
        rows.append(_SEPARATOR.join(cells) + "\n")
    options = wanted.options.model_copy(update={"delimiter": _SEPARATOR, "quotes": False})
    grid = read_delimited("".join(rows).encode(), replace(wanted, options=options))
    return replace(grid, format="framed list")
