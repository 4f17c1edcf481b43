"""Rows as aligned plain text."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from pgdae_pipeline.pipeline.plain_text import printable


def print_table(
    names: Sequence[str], rows: Sequence[Sequence[Any]], number_format: str = ".10g"
) -> None:
    """Numbers go to the right. Nothing is cut short or wrapped."""
    lines = [list(map(printable, names))]
    lines += [[_cell(value, number_format) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    numeric = [
        any(type(row[column]) in (int, float, Decimal) for row in rows)
        for column in range(len(names))
    ]
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        print("  ".join(t.rjust(w) if right else t.ljust(w) for t, w, right in cells).rstrip())


def _cell(value: Any, number_format: str) -> str:
    if isinstance(value, float):
        return format(value, number_format)
    return "" if value is None else printable(str(value))
