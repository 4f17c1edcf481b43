"""Reading .xlsx, .xls, .xlsb and .ods. Calamine gives the values, and `details` the rest."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pgdae_pipeline.ingest.formats.details.binary import XlsbReader, XlsReader
from pgdae_pipeline.ingest.formats.details.open_document import OdsReader
from pgdae_pipeline.ingest.formats.details.open_xml import XlsxReader
from pgdae_pipeline.ingest.formats.details.reader import DetailsReader
from pgdae_pipeline.ingest.formats.parts import Contents, read_parts
from pgdae_pipeline.ingest.formats.sheets import MAX_SHEET_CELLS, Sheet, SheetDetails, sheet_part
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.text import STILL_WRITING
from pgdae_pipeline.problems import InputError

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_READERS: dict[str, Callable[[bytes], DetailsReader]] = {
    "xlsx": XlsxReader,
    "xls": XlsReader,
    "xlsb": XlsbReader,
    "ods": OdsReader,
}


def workbook_format(archive: zipfile.ZipFile) -> str | None:
    """Which kind of workbook a zip file is, if any."""
    names = {name.lower() for name in archive.namelist()}
    if "xl/workbook.bin" in names:
        return "xlsb"
    if "[content_types].xml" in names:
        return "xlsx"
    return "ods" if {"content.xml", "mimetype"} <= names else None


def read_workbook(content: bytes, format: str, wanted: Wanted) -> Contents:
    with _readable(wanted):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        reader = _READERS[format](content)

    def details(name: str) -> SheetDetails:
        with _readable(wanted):
            return reader.of(name)

    def load(name: str) -> Sheet:
        with _readable(wanted):
            # Calamine sets aside memory for every cell up to the last, however empty.
            if isinstance(reader, XlsxReader) and reader.exceeds(name, MAX_SHEET_CELLS):
                cause = f"the sheet {name!r} spans more than {MAX_SHEET_CELLS:,} cells"
                raise wanted.refusal(cause, "Clear the stray cells far from the table.")
            sheet = book.get_sheet_by_name(name)
            rows = sheet.to_python(skip_empty_area=False)
            return Sheet(
                rows, sheet.merged_cell_ranges or reader.merged(name), partial(details, name)
            )

    parts = [
        sheet_part(s.name, partial(load, s.name), format, s.visible == SheetVisibleEnum.Visible)
        for s in book.sheets_metadata
        if s.typ == SheetTypeEnum.WorkSheet
    ]
    return read_parts(parts, wanted)


@contextmanager
def _readable(wanted: Wanted) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        # A damaged workbook fails in zip, zlib or XML, or makes Rust panic, which is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        remedy = f"Save it as .xlsx, with no password. {STILL_WRITING}"
        raise wanted.refusal("is not a readable workbook", remedy) from None
