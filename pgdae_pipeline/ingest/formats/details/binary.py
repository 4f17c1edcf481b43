"""The details of Excel's binary workbooks, .xls and .xlsb."""

import io
import struct
import zipfile
from collections.abc import Iterator
from functools import cached_property

import xlrd

from pgdae_pipeline.ingest.formats.details.open_xml import part_paths
from pgdae_pipeline.ingest.formats.details.reader import (
    BUILT_IN_FORMATS,
    DetailsReader,
    telling_format,
)
from pgdae_pipeline.ingest.formats.sheets import Place, SheetDetails

# The kinds of record in an .xlsb file.
_ROW, _FORMAT, _STYLE, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_NUMBERS, _ERRORS = (2, 5, 9), (3, 11)
_HIDDEN = 0x10


class XlsReader(DetailsReader):
    def of(self, sheet: str) -> SheetDetails:
        book = xlrd.open_workbook(
            file_contents=self.content,
            formatting_info=True,
            on_demand=True,
            ignore_workbook_corruption=True,
            logfile=io.StringIO(),
        )
        codes = {key: own.format_str or "" for key, own in book.format_map.items()}
        formats = [telling_format(codes.get(style.format_key, "")) for style in book.xf_list]
        own = book.sheet_by_name(sheet)
        details = SheetDetails([row for row, facts in own.rowinfo_map.items() if facts.hidden])
        for row in range(own.nrows):
            for column, kind in enumerate(own.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    details.errors[row, column] = _error(own.cell_value(row, column))
                elif kind == xlrd.XL_CELL_NUMBER and (
                    shown := formats[own.cell_xf_index(row, column)]
                ):
                    details.formats[row, column] = shown
        return details


class XlsbReader(DetailsReader):
    def of(self, sheet: str) -> SheetDetails:
        details, row = SheetDetails(), 0
        for kind, data in self._records(self._paths[sheet]):
            if kind == _ROW:
                (row,) = struct.unpack_from("<I", data)
                if data[11] & _HIDDEN:
                    details.hidden_rows.append(row)
            elif kind in _ERRORS:
                details.errors[row, struct.unpack_from("<I", data)[0]] = _error(data[8])
            elif kind in _NUMBERS:
                column, style = struct.unpack_from("<IH", data)
                if style in self._formats:
                    details.formats[row, column] = self._formats[style]
        return details

    def merged(self, sheet: str) -> list[tuple[Place, Place]]:
        records = self._records(self._paths[sheet])
        ranges = (struct.unpack_from("<4I", data) for kind, data in records if kind == _MERGED)
        return [((top, left), (bottom, right)) for top, bottom, left, right in ranges]

    @cached_property
    def _archive(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(io.BytesIO(self.content))

    @cached_property
    def _paths(self) -> dict[str, str]:
        targets = part_paths(self._archive.read("xl/_rels/workbook.bin.rels"))
        paths = {}
        for kind, data in self._records("xl/workbook.bin"):
            if kind == _SHEET:
                link, end = _string(data, 8)
                paths[_string(data, end)[0]] = targets.get(link, "")
        return paths

    @cached_property
    def _formats(self) -> dict[int, str]:
        if "xl/styles.bin" not in self._archive.namelist():
            return {}
        codes = dict(BUILT_IN_FORMATS)
        styles: list[int] = []
        for kind, data in self._records("xl/styles.bin"):
            if kind == _FORMAT:
                codes[struct.unpack_from("<H", data)[0]] = _string(data, 2)[0]
            elif kind == _CELL_STYLES:
                # The styles before these are the named ones, which cells do not refer to.
                styles.clear()
            elif kind == _STYLE:
                styles.append(struct.unpack_from("<H", data, 2)[0])
        shown = (telling_format(codes.get(code, "")) for code in styles)
        return {style: own for style, own in enumerate(shown) if own}

    def _records(self, path: str) -> Iterator[tuple[int, bytes]]:
        content, at = self._archive.read(path), 0
        while at < len(content):
            kind, at = _number(content, at)
            size, at = _number(content, at)
            yield kind, content[at : at + size]
            at += size


def _error(code: int) -> str:
    return xlrd.error_text_from_code.get(code, "#N/A")


def _number(content: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits a byte, and where it ends."""
    number = shift = 0
    while content[at] & 0x80:
        number |= (content[at] & 0x7F) << shift
        at, shift = at + 1, shift + 7
    return number | content[at] << shift, at + 1


def _string(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(struct.unpack_from("<i", data, at)[0], 0)
    return data[at + 4 : end].decode("utf-16-le"), end
