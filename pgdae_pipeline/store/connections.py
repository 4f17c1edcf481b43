"""Open database files without ever reaching the network, or blocking an analyst."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.version import check_store, refuse_newer

_OFFLINE: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


class NoDatabase(InputError):
    """The database is missing or cannot be read; a run makes a new one."""

    def __init__(self, cause: str) -> None:
        remedy = "Build it with `pgdae run`, which reuses every stored solve"
        super().__init__([Problem("warehouse_db/pgdae.duckdb", cause, remedy=remedy)])


def log_of(database: Path) -> Path:
    """The write-ahead log, which holds what a client has not yet merged into the file."""
    return database.with_name(f"{database.name}.wal")


def waiting_path(project: Project) -> Path:
    """Where the newest database waits while Windows will not let the old one be replaced."""
    return project.database.with_suffix(".next.duckdb")


def connect_writable(path: Path) -> DuckDBPyConnection:
    """A new file gets the storage version that DuckDB 1.0 reads."""
    connection = duckdb.connect(path, config=_OFFLINE | {"storage_compatibility_version": "v1.0.0"})
    connection.execute("SET enable_progress_bar = false")
    return connection


def connect_read_only(path: Path) -> DuckDBPyConnection:
    """A connection that can read this file, and neither read nor write any other."""
    connection = duckdb.connect(path, read_only=True, config=_OFFLINE)
    # The settings belong to the file, so a second connection finds them locked.
    if connection.execute("SELECT current_setting('lock_configuration')").fetchall() != [(True,)]:
        connection.execute(
            "SET enable_progress_bar = false; SET temp_directory = '';"
            "SET enable_external_access = false; SET lock_configuration = true"
        )
    return connection


def copy_database(source: Path, target: Path) -> None:
    """Copy a database with its log. Unlike opening it, this works while a client holds it."""
    shutil.copyfile(source, target)
    with suppress(FileNotFoundError):
        shutil.copyfile(log_of(source), log_of(target))


@contextmanager
def read_database(project: Project) -> Iterator[DuckDBPyConnection]:
    """The newest published database, read-only, whoever else has it open."""
    check_store(project)
    path = waiting_path(project) if waiting_path(project).exists() else project.database
    if not path.exists():
        raise NoDatabase("not published yet")
    with ExitStack() as stack:
        try:
            connection = stack.enter_context(_connect_or_copy(path, stack))
            version = read_meta(connection).get("format_version", "")
        except (duckdb.Error, OSError) as error:
            raise NoDatabase(f"cannot be read ({str(error).splitlines()[0]})") from error
        refuse_newer(version, f"warehouse_db/{path.name}")
        yield connection


def read_meta(connection: DuckDBPyConnection) -> dict[str, str]:
    return dict(connection.execute("SELECT key, value FROM meta").fetchall())


def _connect_or_copy(path: Path, stack: ExitStack) -> DuckDBPyConnection:
    with suppress(duckdb.Error):
        return connect_read_only(path)
    copy = Path(stack.enter_context(TemporaryDirectory())) / path.name
    copy_database(path, copy)
    with suppress(duckdb.Error):
        return connect_read_only(copy)
    # A client that still holds an earlier file writes its log under this one's name.
    log_of(copy).unlink(missing_ok=True)
    return connect_read_only(copy)
