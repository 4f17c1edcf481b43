"""A zip of Parquet tables. Its comment, which ends the file, is its checksum."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from pgdae_pipeline.store.files.atomic import storing
from pgdae_pipeline.store.files.checksums import CHECKSUM_BYTES, checksum_of


def write_archive(path: Path, parts: Iterable[Mapping[str, bytes]], scratch: Path) -> None:
    """In one step. Each part after the first has its Parquet files in a folder."""
    with storing(path, scratch) as draft, draft.open("w+b") as content:
        with zipfile.ZipFile(content, "w") as archive:
            archive.comment = bytes(CHECKSUM_BYTES)
            for number, part in enumerate(parts):
                for name, table in part.items():
                    entry = f"{_folder(number)}{name}.parquet"
                    with archive.open(entry, "w", force_zip64=True) as file:
                        file.write(table)
        content.write(checksum_of(path.name, content))


def parquet_of(table: pa.Table) -> bytes:
    file = io.BytesIO()
    parquet.write_table(table, file, compression="zstd")
    return file.getvalue()


def parts_in(path: Path) -> Iterator[dict[str, pa.Table]]:
    with zipfile.ZipFile(path) as archive:
        for _, names in groupby(archive.namelist(), lambda name: Path(name).parent):
            yield {Path(name).stem: table_in(archive.read(name)) for name in names}


def file_in(path: Path, part: int, name: str) -> bytes | None:
    with zipfile.ZipFile(path) as archive, suppress(KeyError):
        return archive.read(f"{_folder(part)}{name}.parquet")
    return None


def one_table(path: Path, name: str, columns: list[str] | None = None) -> pa.Table:
    """Reads no more of the file than this table."""
    with zipfile.ZipFile(path) as archive:
        return table_in(archive.read(f"{name}.parquet"), columns)


def _folder(part: int) -> str:
    return f"{part}/" if part else ""


def table_in(content: bytes, columns: list[str] | None = None) -> pa.Table:
    return parquet.ParquetFile(pa.BufferReader(content)).read(columns)
