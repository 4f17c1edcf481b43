"""Unpacking gzip and zip files, within the size limit."""

import gzip
import io
import zipfile
import zlib
from pathlib import PurePosixPath

from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.text import MEGABYTE, STILL_WRITING
from pgdae_pipeline.problems import InputError

MAX_UNPACKED_BYTES = 1000 * MEGABYTE
GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, ValueError)


def gunzip(content: bytes, wanted: Wanted) -> bytes:
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            while block := stream.read(10 * MEGABYTE):
                unpacked.write(block)
                if unpacked.tell() > MAX_UNPACKED_BYTES:
                    break
    except _DAMAGE:
        raise wanted.refusal("is not a readable gzip file", STILL_WRITING) from None
    if unpacked.tell() > MAX_UNPACKED_BYTES:
        raise _too_large(wanted)
    return unpacked.getvalue()


def open_zip(content: bytes, wanted: Wanted) -> zipfile.ZipFile:
    """A zip file or a workbook. Python unpacks no more of a member than it declares."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except _DAMAGE:
        raise wanted.refusal("is not a readable workbook or zip file", STILL_WRITING) from None
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise _too_large(wanted)
    return archive


def verify(archive: zipfile.ZipFile, wanted: Wanted) -> None:
    """Another library may unpack more than a member declares, which this would show as damage."""
    for member in archive.namelist():
        read_member(archive, member, wanted)


def member_names(archive: zipfile.ZipFile) -> list[str]:
    """The files in an archive, without those that macOS and Excel add."""
    return [
        member.filename
        for member in archive.infolist()
        if not member.is_dir()
        and not any(
            p.startswith((".", "~", "__MACOSX")) for p in PurePosixPath(member.filename).parts
        )
    ]


def read_member(archive: zipfile.ZipFile, name: str, wanted: Wanted) -> bytes:
    try:
        with archive.open(name) as member:
            return member.read(archive.getinfo(name).file_size + 1)
    except (*_DAMAGE, RuntimeError):
        remedy = f"Pack it again, with no password. {STILL_WRITING}"
        raise wanted.refusal(f"{name} cannot be unpacked", remedy) from None


def _too_large(wanted: Wanted) -> InputError:
    cause = f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE:,} MB"
    return wanted.refusal(cause, "Export fewer columns, or save the table as Parquet.")
