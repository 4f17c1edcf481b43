"""The tables that a stage makes for one plan, kept under the fingerprint of all they rest on."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import pyarrow as pa

from pgdae_pipeline.store.files.archives import parquet_of, parts_in, write_archive
from pgdae_pipeline.store.files.atomic import write_bytes
from pgdae_pipeline.store.files.checksums import sound_checksum
from pgdae_pipeline.store.files.solves import Task

_DONE, _FAILED = ".zip", ".failed"
# One part's work, which can be sent to another process.
Job = Callable[[], Mapping[str, pa.Table]]
# Does so many parts' jobs, each made from its number, and gives what they return in order.
Workers = Callable[[Callable[[int], Callable[[], Any]], int], Iterable[Any]]


@dataclass(frozen=True)
class PlanTask:
    """One plan that is to go through a stage."""

    plan: Task
    fingerprint: str

    def __str__(self) -> str:
        return f"{self.plan.name} by {self.plan.settings.method}"


@dataclass(frozen=True)
class PlanTables:
    """A plan's rows by part and table or, if they could not be worked out, why not."""

    instance: str
    method: str
    parts: Iterable[Mapping[str, pa.Table]] = ()
    failure: str | None = None


T = TypeVar("T", bound=PlanTask)


class PlanTableStore(ABC, Generic[T]):
    """A file is a zip of Parquet tables. One that is lost or damaged is worked out again.

    A failure is kept as text, and counts only while its task has no sound file.
    """

    def __init__(self, folder: Path, scratch: Path) -> None:
        self._folder, self._scratch = folder, scratch
        # Also here, as a full disk may be the cause.
        self._failures: dict[str, str] = {}

    @abstractmethod
    def _jobs(self, task: T) -> Sequence[Callable[[], Job]]:
        """The stage's own work: for each part, what makes its job."""

    def __contains__(self, task: T) -> bool:
        return sound_checksum(self._path(task)) is not None

    def work_out(self, task: T, workers: Workers | None = None) -> bool:
        """Store the tables, or else the failure. Gives whether it succeeded."""
        path, scratch = self._path(task), self._scratch
        try:
            jobs = self._jobs(task)
            parts = (workers or _here)(lambda k: partial(_as_files, jobs[k]()), len(jobs))
            write_archive(path, parts, scratch)
        except Exception as error:  # whatever it is, the other plans are to be published
            self._failures[task.fingerprint] = cause = f"{type(error).__name__}: {error}"
            with suppress(OSError):
                write_bytes(self._path(task, _FAILED), cause.encode(errors="replace"), scratch)
            return False
        self._failures.pop(task.fingerprint, None)
        self._path(task, _FAILED).unlink(missing_ok=True)
        return True

    def failure(self, task: T) -> str | None:
        cause = self._failures.get(task.fingerprint)
        with suppress(OSError):
            cause = cause or self._path(task, _FAILED).read_text("utf-8", errors="replace")
        return cause if cause and task not in self else None

    def load(self, task: T) -> PlanTables:
        names = task.plan.name, task.plan.settings.method
        if failure := self.failure(task):
            return PlanTables(*names, failure=failure)
        return PlanTables(*names, parts_in(self.sound_path(task)))

    def sound_path(self, task: T) -> Path:
        if task not in self:
            raise OSError(
                f"the stored tables of {task} are lost or damaged; run again to mend them"
            )
        return self._path(task)

    def digest(self, tasks: Iterable[T]) -> str:
        outcomes = [(task.fingerprint, self.failure(task)) for task in tasks]
        return hashlib.sha256(ascii(outcomes).encode()).hexdigest()

    def keep_only(self, tasks: Iterable[T]) -> None:
        """Remove the files of other tasks, and any failure that a crash left beside a success."""
        wanted = {task.fingerprint: task for task in tasks}
        for ending in (_DONE, _FAILED):
            for path in self._folder.glob(f"*{ending}"):
                if path.stem not in wanted or (ending == _FAILED and wanted[path.stem] in self):
                    path.unlink(missing_ok=True)

    def _path(self, task: T, ending: str = _DONE) -> Path:
        return self._folder / f"{task.fingerprint}{ending}"


def _here(job: Callable[[int], Callable[[], Any]], count: int) -> Iterable[Any]:
    return (job(number)() for number in range(count))


def _as_files(job: Job) -> dict[str, bytes]:
    return {name: parquet_of(table) for name, table in job().items()}
