"""Which files hold each raw table."""

from collections.abc import Mapping
from pathlib import Path

from pgdae_pipeline.ingest.options import TableOptions
from pgdae_pipeline.ingest.schema import TABLES
from pgdae_pipeline.ingest.spelling import closest, fold, matching
from pgdae_pipeline.problems import InputError, Problem

STUDY_FILE = "study.yaml"
# A file of the first kinds wins, as it may have been converted from one of the others beside it.
_FIRST_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".parquet")
_SUFFIXES = (
    *_FIRST_SUFFIXES,
    *(".xls", ".xlsb", ".ods", ".gz", ".zip", ".html", ".htm", ".mhtml", ".mht", ".xml"),
)


def source_files(folder: Path, options: Mapping[str, TableOptions]) -> list[Path]:
    """Every file that claims to be a table."""
    return [path for table in TABLES for path in candidates(folder, table, options.get(table))]


def candidates(folder: Path, table: str, options: TableOptions | None) -> list[Path]:
    """The files that claim to be a table: those its options name, or those named after it."""
    if options and options.file:
        return list(dict.fromkeys(path for file in options.file for path in _named(folder, file)))
    paths = [path for path in data_files(folder) if bare_name(path).strip().lower() == table]
    first = [path for path in paths if path.stem.strip().lower() == table]
    return [path for path in first if path.suffix.lower() in _FIRST_SUFFIXES] or paths


def table_files(folder: Path, table: str, options: TableOptions, is_required: bool) -> list[Path]:
    """The files to read as a table. An InputError if some are missing or it is unclear which."""
    setting = f"tables.{table}.file in {STUDY_FILE}"
    if missing := [file for file in options.file if not _named(folder, file)]:
        remedy = f"Add it, or correct {setting}."
        raise InputError(Problem(file, "does not exist", remedy=remedy) for file in missing)
    paths = candidates(folder, table, options)
    if len(paths) > 1 and not options.file:
        cause = f"more than one file holds the table {table}"
        names = ", ".join(path.name for path in paths)
        remedy = f"Remove all but one, or set {setting} to the one or the list to read."
        raise InputError([Problem(paths[0].name, cause, value=names, remedy=remedy)])
    if not paths and is_required:
        raise InputError([missing_table(folder, table)])
    return paths


def missing_table(folder: Path, table: str) -> Problem:
    setting = f"tables.{table}.file in {STUDY_FILE}"
    remedy = f"Save the table as {table}.csv, .xlsx or .parquet, or set {setting}."
    if near := [path.name for path in data_files(folder) if looks_like(bare_name(path), table)]:
        pattern = f" A pattern such as {table}*.csv reads several." if len(near) > 1 else ""
        remedy = f"Is it {' or '.join(near[:3])}? {remedy}{pattern}"
    return Problem(f"{table}.csv", f"the table {table} is missing", remedy=remedy)


def looks_like(name: str, table: str) -> bool:
    """Whether a file or a sheet was probably named for a table."""
    return table in fold(name) or closest(name, [table], cutoff=0.8) is not None


def bare_name(path: Path) -> str:
    """A file's name without its extensions, of which items.csv.gz has two."""
    inner = Path(path.stem)
    is_packed = path.suffix.lower() in (".gz", ".zip") and inner.suffix.lower() in _SUFFIXES
    return inner.stem if is_packed else path.stem


def data_files(folder: Path) -> list[Path]:
    return [path for path in _visible_files(folder) if path.suffix.lower() in _SUFFIXES]


def _named(folder: Path, file: str) -> list[Path]:
    path = folder / file
    if path.exists():
        return [path]
    if "*" not in path.name and "?" not in path.name:
        return []
    names = [other.name for other in _visible_files(path.parent) if other.name != STUDY_FILE]
    return [path.parent / name for name in matching(path.name, names)]


def _visible_files(folder: Path) -> list[Path]:
    """Hidden files, and the lock files of Excel (~$) and LibreOffice (.~lock), are no data."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in paths if not path.name.startswith((".", "~")) and not path.is_dir()]
