"""Which file holds each raw table."""

from collections.abc import Mapping
from pathlib import Path

from pgdae_pipeline.ingest.options import TableOptions
from pgdae_pipeline.ingest.schema import TABLES
from pgdae_pipeline.ingest.spelling import closest, fold
from pgdae_pipeline.problems import InputError, Problem

STUDY_FILE = "study.yaml"
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, ".parquet")
_UNREADABLE_SUFFIXES = (".xls", ".xlsb", ".ods", ".gz", ".zip")


def source_files(folder: Path, options: Mapping[str, TableOptions]) -> dict[str, Path]:
    """The file behind each table that has one. Two files for one table are an InputError."""
    found = {table: candidates(folder, table, options.get(table)) for table in TABLES}
    if problems := [rivalry(table, paths) for table, paths in found.items() if len(paths) > 1]:
        raise InputError(problems)
    return {table: paths[0] for table, paths in found.items() if paths}


def candidates(folder: Path, table: str, options: TableOptions | None) -> list[Path]:
    """The files that claim to be a table: the one its options name, or those named after it."""
    if options and options.file:
        return [folder / options.file] if (folder / options.file).exists() else []
    return [
        path
        for path in _visible_files(folder)
        if path.stem.strip().lower() == table and path.suffix.lower() in SUFFIXES
    ]


def rivalry(table: str, paths: list[Path]) -> Problem:
    """The problem of several files for one table."""
    return Problem(
        paths[0].name,
        f"more than one file holds the table {table}",
        value=", ".join(path.name for path in paths),
        remedy=f"Remove all but one, or set tables.{table}.file in {STUDY_FILE}.",
    )


def lookalike(folder: Path, table: str) -> Path | None:
    """A file that is not read as an absent table, but was probably meant to be."""
    for path in _visible_files(folder):
        is_data = path.suffix.lower() in (*SUFFIXES, *_UNREADABLE_SUFFIXES)
        if is_data and (table in fold(path.stem) or closest(path.stem, [table], cutoff=0.8)):
            return path
    return None


def _visible_files(folder: Path) -> list[Path]:
    """Hidden files, and the lock files of Excel (~$) and LibreOffice (.~lock), are no data."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in paths if not path.name.startswith((".", "~")) and not path.is_dir()]
