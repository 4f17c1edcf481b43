"""Users' text in a workbook's cell, where it must stay text."""

from typing import Any


def write_text(sheet: Any, line: int, place: int, text: str, *style: Any) -> None:
    """Plain `write` would turn "=A1" and "{=A1}" into formulas, and an address into a link."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup of rich text, and not escape it.
        sheet.write_rich_string(line, place, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(line, place, text, *style)
