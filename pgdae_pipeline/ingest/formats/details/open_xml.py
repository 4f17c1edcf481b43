"""The details of an .xlsx workbook, strict or not, whatever prefix its tags have."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.utils.cell import column_index_from_string

from pgdae_pipeline.ingest.formats.details.reader import (
    BUILT_IN_FORMATS,
    DetailsReader,
    telling_format,
)
from pgdae_pipeline.ingest.formats.sheets import Place, SheetDetails

_TRUE = ("1", "true")
# A sheet with none of these and no telling format need not be parsed a second time.
_ANY_DETAIL = re.compile(rb"""[<:]f[ >/]|hidden=["'][1t]|t=["']e["']""")


class XlsxReader(DetailsReader):
    def of(self, sheet: str) -> SheetDetails:
        details = SheetDetails()
        xml = self._read(self._paths[sheet])
        if not self._formats and not _ANY_DETAIL.search(xml):
            return details
        formulas: dict[Place, str | None] = {}
        for place, cell in _cells(xml, details.hidden_rows):
            if shown := self._formats.get(cell.get("s", "0")):
                details.formats[place] = shown
            if cell.get("t") == "e":
                details.errors[place] = cell.findtext("{*}v") or "#N/A"
            if cell.find("{*}f") is not None:
                formulas[place] = value = cell.findtext("{*}v")
                # A formula's result may be the empty text.
                is_text = cell.get("t") == "str" and value is not None
                if not value and not is_text and cell.find("{*}is") is None:
                    details.uncalculated.append(place)
        if (results := set(formulas.values())) <= {"0", ""}:
            settings = self._book.find("{*}calcPr")
            if settings is not None and settings.get("fullCalcOnLoad") in _TRUE:
                details.uncalculated += formulas
            elif "0" in results and "xl/calcchain.xml" not in self._names:
                details.zeros += formulas
        return details

    def exceeds(self, sheet: str, limit: int) -> bool:
        """Whether the rectangle from A1 to the last value has more cells than `limit`."""
        xml = self._read(self._paths[sheet])
        letters = set(re.findall(rb"""r=["']([A-Z]{1,3})[0-9]""", xml))
        width = max((column_index_from_string(own.decode()) for own in letters), default=1)
        height = max(map(int, re.findall(rb"""r=["']([0-9]+)""", xml)), default=1)
        if width * height <= limit:
            return False
        # Empty cells may have a colour as far as the sheet goes, and take no memory.
        filled = [(0, 0), *(place for place, cell in _cells(xml, []) if len(cell))]
        return (max(row for row, _ in filled) + 1) * (max(n for _, n in filled) + 1) > limit

    @cached_property
    def _archive(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(io.BytesIO(self.content))

    @cached_property
    def _names(self) -> dict[str, str]:
        return {name.lower().replace("\\", "/"): name for name in self._archive.namelist()}

    def _read(self, path: str) -> bytes:
        return self._archive.read(self._names[path.lower()])

    @cached_property
    def _book(self) -> Element:
        return fromstring(self._read("xl/workbook.xml"))

    @cached_property
    def _paths(self) -> dict[str, str]:
        targets = part_paths(self._read("xl/_rels/workbook.xml.rels"))
        return {
            sheet.attrib["name"]: targets[link]
            for sheet in self._book.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }

    @cached_property
    def _formats(self) -> dict[str, str]:
        """The telling format of each style that has one."""
        if "xl/styles.xml" not in self._names:
            return {}
        styles = fromstring(self._read("xl/styles.xml"))
        codes = BUILT_IN_FORMATS | {
            int(own.attrib["numFmtId"]): own.get("formatCode", "")
            for own in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            str(number): shown
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if (shown := telling_format(codes.get(int(style.get("numFmtId", 0)), "")))
        }


def part_paths(relationships: bytes) -> dict[str, str]:
    """Where in the archive each of a workbook's links leads."""
    return {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
        for link in fromstring(relationships)
    }


def _cells(xml: bytes, hidden_rows: list[int]) -> Iterator[tuple[Place, Element]]:
    """Each cell with its place. One that gives none follows the last, and so does a row."""
    row = -1
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row" or (element.text or "").strip():
            continue
        row = int(element.get("r", row + 2)) - 1
        if element.get("hidden") in _TRUE:
            hidden_rows.append(row)
        column = -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) - 1 if letters else column + 1
            yield (row, column), cell
        element.clear()
