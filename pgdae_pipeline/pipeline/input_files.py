"""Whether a project's input files have changed, found out without reading them as tables."""

import hashlib
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import pgdae_pipeline
from pgdae_pipeline.ingest.sources import source_files
from pgdae_pipeline.problems import InputError
from pgdae_pipeline.project import Project
from pgdae_pipeline.study.declaration.study_file import load_study

# A file that changed more recently than this may still be being written.
QUIET_SECONDS = 1.0

Stamp = list[tuple[str, int, int]]


def paths(project: Project) -> list[Path]:
    """The visible files in data_raw, and any others that the study names."""
    found = set(project.data.glob("[!.~]*"))
    with suppress(InputError):
        study = load_study(project.study)
        found.update(study.instance_files(project.data))
        found.update(source_files(project.data, study.tables))
    return sorted(path for path in found if path.is_file())


def stamp(paths: Iterable[Path]) -> Stamp:
    """Names, sizes and times: cheap, and different after any write."""
    found = []
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            found.append((path.name, status.st_size, status.st_mtime_ns))
    return found


def seconds_until_quiet(files: Stamp) -> float:
    """0 once no file has changed for QUIET_SECONDS. A file dated in the future is quiet."""
    ages = (time.time() - changed / 1e9 for _, _, changed in files)
    return max((QUIET_SECONDS - age for age in ages if abs(age) < QUIET_SECONDS), default=0.0)


def digest(paths: Iterable[Path]) -> str:
    """A hash of the files' names and contents."""
    whole = hashlib.sha256()
    for path in paths:
        whole.update(path.name.encode(errors="replace"))
        # A file that cannot be read is reported by whoever needs it.
        with suppress(OSError), path.open("rb") as file:
            whole.update(hashlib.file_digest(file, "sha256").digest())
    return whole.hexdigest()


@cache
def product_digest() -> str:
    """A hash of this package's code, SQL and templates."""
    code = Path(pgdae_pipeline.__file__).parent.rglob("*.*")
    return digest(sorted(path for path in code if "__pycache__" not in path.parts))
