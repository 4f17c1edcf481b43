"""Choosing a file's reader by what the file holds."""

import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from pgdae_pipeline.ingest.formats import framed, packing
from pgdae_pipeline.ingest.formats.delimited import read_delimited
from pgdae_pipeline.ingest.formats.markup import markup_format, read_markup
from pgdae_pipeline.ingest.formats.parquet import PARQUET, read_parquet
from pgdae_pipeline.ingest.formats.parts import Contents, Misfit, Part, Reader, read_parts
from pgdae_pipeline.ingest.formats.workbook import COMPOUND_FILE, read_workbook, workbook_format
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.sources import bare_name
from pgdae_pipeline.ingest.text import MEGABYTE, guarded, to_utf8
from pgdae_pipeline.problems import InputError

MAX_TABLE_BYTES = 1000 * MEGABYTE


def read_file(path: Path, wanted: Wanted) -> Contents:
    """The grid of each sheet or packed file that holds the table, or an InputError."""
    with guarded(path, MAX_TABLE_BYTES):
        return _read(path.read_bytes(), replace(wanted, file=path.name))


def _read(content: bytes, wanted: Wanted, is_unpacked: bool = False) -> Contents:
    if content.startswith(packing.ZIP):
        archive = packing.open_zip(content, wanted)
        if format := workbook_format(archive):
            packing.verify(archive, wanted)
            return read_workbook(content, format, wanted)
        if not is_unpacked:
            return _read_archive(archive, wanted)
    if content.startswith(packing.GZIP) and not is_unpacked:
        return _read(packing.gunzip(content, wanted), wanted, is_unpacked=True)
    if content.startswith((packing.ZIP, packing.GZIP)):
        raise wanted.refusal("is packed twice", "Unpack it once.")
    if content.startswith(COMPOUND_FILE):
        return read_workbook(content, "xls", wanted)
    if content.startswith(PARQUET) and b"\0" in content[:1000]:
        return Contents([read_parquet(content, wanted)])
    if format := markup_format(content):
        return read_markup(content, format, wanted)
    setting = wanted.setting("encoding")
    content = to_utf8(content, Path(wanted.file), wanted.options.encoding, setting)
    if framed.is_framed(content):
        return Contents([framed.read_framed(content, wanted)])
    if framed.is_underlined(content) and not wanted.options.delimiter:
        return Contents([framed.read_underlined(content, wanted)])
    return Contents([read_delimited(content, wanted)])


def _read_archive(archive: zipfile.ZipFile, wanted: Wanted) -> Contents:
    """Its files are chosen as a workbook's sheets are. One alone stands for the archive."""
    names = packing.member_names(archive)
    if len(names) == 1:
        return _read(packing.read_member(archive, names[0], wanted), wanted, is_unpacked=True)

    def open_member(name: str, wanted: Wanted) -> Reader:
        content = packing.read_member(archive, name, wanted)
        inner = replace(wanted, options=wanted.options.model_copy(update={"sheet": ()}))
        try:
            grids = _read(content, inner, is_unpacked=True).grids
        except InputError as error:
            misfit = Misfit(error.problems)
            # Unlike a sheet, a damaged file cannot be told from one that is not ours.
            misfit.score = 1
            raise misfit from None
        return lambda: grids

    parts = [Part(name, bare_name(Path(name)), partial(open_member, name)) for name in names]
    return read_parts(parts, wanted, noun="file")
