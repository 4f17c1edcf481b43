"""Put a newly built database in place of the old one, and lose nothing that was in it."""

import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from pgdae_pipeline.project import Project
from pgdae_pipeline.store.analysts import carry_over
from pgdae_pipeline.store.connections import (
    connect_read_only,
    copy_database,
    log_of,
    waiting_path,
)


def swap_in(project: Project, new: Path) -> str | None:
    """Make `new` the project's database. Returns what the user should know about the old one."""
    live = project.database
    before = _stamp(live)
    if before is None and not log_of(live).exists():
        _replace(project, new)
        return None
    reason = _carry_over(live, new)
    backup = project.backups / f"pgdae-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.duckdb"
    try:
        _set_aside(live, backup)
        _replace(project, new)
    except PermissionError:
        _put_back(backup, live)
        new.replace(waiting_path(project))
        return (
            f"{live.name} is open in another program and cannot be replaced. The new results are "
            f"in {waiting_path(project).name}, which pgdae's commands read. Close that program "
            "and run again."
        )
    # Nobody can open the old file any more, so what is true of it now stays true.
    reason = reason or _unsettled(backup, before)
    if reason is None:
        backup.unlink()
        with suppress(OSError):
            project.backups.rmdir()
        return None
    kept = backup if backup.exists() else log_of(backup)
    return f"The previous database is kept as {kept.relative_to(project.root)}: {reason}."


def _carry_over(live: Path, new: Path) -> str | None:
    """The reason why the analysts' objects could not be carried over, if there is one."""
    snapshot = new.with_name("snapshot.duckdb")
    try:
        copy_database(live, snapshot)
        clashes = carry_over(snapshot, new)
    except (duckdb.Error, OSError, ValueError) as error:
        if log_of(new).exists():
            # The new file itself is incomplete, as when the disk fills.
            raise
        return f"what it held could not be carried over ({str(error).splitlines()[0]})"
    return f"only it has your own version of {', '.join(clashes)}" if clashes else None


def _set_aside(live: Path, backup: Path) -> None:
    """Give the old file a second name, so that a client who holds it writes to the backup."""
    backup.parent.mkdir(exist_ok=True)
    if live.exists():
        try:
            os.link(live, backup)
        except OSError:
            live.replace(backup)  # This file system has no hard links.
    # Left here, the log would be replayed into the new file.
    with suppress(FileNotFoundError):
        log_of(live).replace(log_of(backup))


def _put_back(backup: Path, live: Path) -> None:
    with suppress(FileNotFoundError):
        log_of(backup).replace(log_of(live))
    with suppress(OSError):
        if live.exists():
            backup.unlink()
        else:
            backup.replace(live)


def _replace(project: Project, new: Path) -> None:
    new.replace(project.database)
    with suppress(OSError):
        waiting_path(project).unlink()


def _unsettled(backup: Path, before: tuple[int, int] | None) -> str | None:
    """Why the old file may hold, now or later, something that the new one lacks."""
    try:
        connect_read_only(backup).close()
    except duckdb.Error:
        return (
            "a client has it open for writing. What that client saved so far was carried over; "
            "what it saves before it reconnects goes to this backup"
        )
    if _stamp(backup) != before:
        return "a client wrote to it just as it was replaced, and that change is only there"
    if log_of(backup).exists():
        return "a client left changes in its log. They were carried over"
    return None


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_size, status.st_mtime_ns
