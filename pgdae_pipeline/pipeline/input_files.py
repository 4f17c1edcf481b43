"""Whether a project's input files have changed, found out without reading them as tables."""

import hashlib
import os
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path

import pgdae_pipeline
from pgdae_pipeline.ingest.documents.document import load_yaml
from pgdae_pipeline.ingest.schema import TABLES
from pgdae_pipeline.ingest.sources import candidates
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.study.declaration.study_file import load_study

# A file that changed more recently than this may still be being written.
QUIET_SECONDS = 1.0
PATIENCE_SECONDS = 300.0
STUDY, OTHER = "study", "other"
ROLES = (STUDY, *TABLES, OTHER)
# Under `today: now` the date is an input, and this stands for its file's name.
CLOCK = "the date (today: now)"

Stamp = list[tuple[str, int, int]]
# By role, a hash of each file by its name.
Digests = dict[str, dict[str, str]]


def by_role(project: Project) -> dict[str, list[Path]]:
    """The study, each table's files, and the rest: instance files, and what else is in data_raw."""
    options, others = {}, set(project.data.glob("[!.~]*"))
    with suppress(InputError):
        study = load_study(project.study)
        options = dict(study.tables)
        others.update(study.instance_files(project.data))
    found = {STUDY: [project.study]}
    found |= {table: candidates(project.data, table, options.get(table)) for table in TABLES}
    found[OTHER] = sorted(others.difference(*found.values()))
    return {role: [path for path in files if path.is_file()] for role, files in found.items()}


def stamp(project: Project) -> Stamp:
    found = stamp_of(path for files in by_role(project).values() for path in files)
    return [*found, (CLOCK, day.toordinal(), 0)] if (day := _clock_day(project)) else found


def stamp_of(paths: Iterable[Path]) -> Stamp:
    """Names, sizes and times: cheap, and different after any write."""
    found = []
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            found.append((path.name, status.st_size, status.st_mtime_ns))
    return found


def being_written(files: Stamp) -> list[str]:
    """Those that changed in the last QUIET_SECONDS. A file dated in the future is not."""
    return [name for name, _, at in files if abs(time.time() - at / 1e9) < QUIET_SECONDS]


def wait_until_quiet(project: Project, begin: Callable[[str], None]) -> Stamp:
    """The files' stamp, once none is being written. `begin` is told what is waited for."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while busy := being_written(files := stamp(project)):
        if time.monotonic() > deadline:
            remedy = "Run again once it is saved in full, or move it out of data_raw"
            raise InputError([Problem(busy[0], "is still being written", remedy=remedy)])
        begin(f"waiting for {busy[0]}, which is being written")
        time.sleep(QUIET_SECONDS / 5)
    return files


def digests(project: Project) -> Digests:
    """Of the study, only what it says counts: its comments and layout do not."""
    found = {
        role: {_name(project, path): _file_digest(path) for path in files}
        for role, files in by_role(project).items()
    }
    with suppress(InputError):
        found[STUDY] = {project.study.name: digest(load_yaml(project.study).data)}
    if day := _clock_day(project):
        found[STUDY][CLOCK] = digest(day)
    return found


def changed_files(before: Digests, now: Digests) -> list[str]:
    """The names of those that were edited, added or removed."""
    old, new = (
        {pair for each in roles.values() for pair in each.items()} for roles in (before, now)
    )
    return sorted({name for name, _ in old ^ new})


def study_lines(project: Project) -> list[int]:
    """The line of each of the study's keys and values, which a new comment may move."""
    with suppress(InputError):
        return load_yaml(project.study).lines
    return []


def digest(content: object) -> str:
    """A hash of plain data."""
    return hashlib.sha256(ascii(content).encode()).hexdigest()


@cache
def product_digest() -> str:
    """A hash of this package's code, SQL and templates."""
    code = []
    for folder, folders, names in os.walk(Path(pgdae_pipeline.__file__).parent):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        code += [(name, _file_digest(Path(folder, name))) for name in sorted(names)]
    return digest(code)


def _clock_day(project: Project) -> date | None:
    with suppress(InputError):
        study = load_study(project.study)
        return study.today if study.keys.today == "now" else None
    return None


def _name(project: Project, path: Path) -> str:
    name = path.relative_to(project.data) if path.is_relative_to(project.data) else path
    return os.fsencode(name.as_posix()).decode(errors="replace")


def _file_digest(path: Path) -> str:
    # A file that cannot be read is reported by whoever needs it.
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return ""
