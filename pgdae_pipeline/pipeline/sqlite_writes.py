"""Spare the disk while Dagster records a run.

Dagster opens a SQLite file for each event. Whenever the last connection closes, SQLite folds its
write-ahead log into the file and waits for the disk, which took most of a small run's time.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sqlalchemy import Engine, event

# For each block under way, an idle connection to every file that it has used.
_holders: list[dict[str, sqlite3.Connection]] = []


@contextmanager
def files_held_open() -> Iterator[None]:
    _holders.append({})
    try:
        yield
    finally:
        for connection in _holders.pop().values():
            connection.close()


def spare_the_disk(engine: Engine) -> Engine:
    path = engine.url.database or ""

    @event.listens_for(engine, "connect")
    def sync_less(connection: sqlite3.Connection, _: Any) -> None:
        # A power cut may then cost the log's last events, but cannot damage the file.
        if connection.execute("PRAGMA journal_mode").fetchone() == ("wal",):
            connection.execute("PRAGMA synchronous = NORMAL")
            if _holders and path not in _holders[-1]:
                with suppress(sqlite3.Error):  # It is only slower without.
                    _holders[-1][path] = idle = sqlite3.connect(path, check_same_thread=False)
                    idle.execute("PRAGMA schema_version").fetchall()

    return engine
