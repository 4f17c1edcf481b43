"""Solve files: one immutable, checksummed JSON file per solve and scenario name."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from math import fsum
from pathlib import Path

from pgdae_pipeline.model.checker import check_plan
from pgdae_pipeline.model.instance import Frozen, Instance
from pgdae_pipeline.model.result import Result, Status
from pgdae_pipeline.model.settings import SOLVER_VERSION, Settings
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.files import write_bytes

FAILED = ".failed.json"


class StoredSolve(Frozen):
    """The content of a solve file. `result.instance` is the scenario's name."""

    fingerprint: str
    settings: Settings
    solver_version: int
    solved_at: datetime
    opening_stock: float
    result: Result

    @property
    def failed(self) -> bool:
        return self.result.status is Status.FAILED

    @property
    def headline(self) -> str:
        result = self.result
        outcome = f"failed: {result.message}" if self.failed else result.status
        return f"{result.instance} by {result.method}: {outcome}"


@dataclass(frozen=True)
class Task:
    """One solve that a study asks for, under a scenario's name."""

    name: str
    instance: Instance
    settings: Settings

    @cached_property
    def fingerprint(self) -> str:
        """Equal for tasks that one solve can answer."""
        settings = self.settings
        parts = [settings.method, settings.time_limit, settings.gap, SOLVER_VERSION]
        return _hash(json.dumps([self.instance.fingerprint(), *parts]).encode())[:32]

    def failure(self, message: str) -> Result:
        return Result(
            instance=self.name, method=self.settings.method, status=Status.FAILED, message=message
        )

    def record(self, result: Result) -> StoredSolve:
        """The result as it may be stored: a plan that fails the checker becomes a failure."""
        if result.method != self.settings.method:
            result = self.failure(f"the solver answered with the method {result.method!r}")
        elif result.has_plan and (faults := check_plan(self.instance, result)):
            result = self.failure(f"the plan failed its check: {'; '.join(faults[:3])}")
        return StoredSolve(
            fingerprint=self.fingerprint,
            settings=self.settings,
            solver_version=SOLVER_VERSION,
            solved_at=datetime.now(UTC),
            opening_stock=fsum(site.initial_stock for site in self.instance.warehouses),
            result=result.model_copy(update={"instance": self.name}),
        )


class SolveStore:
    """The folder of solve files, each verified once when the store is opened.

    A failure is kept only until its solve succeeds, and never answers a task.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self.damaged: list[Path] = []
        self._checksums: dict[str, str] = {}
        self._solved: dict[str, str] = {}
        # Failures that could not be written, as on a full disk, still have to be published.
        self._unwritten: dict[str, StoredSolve] = {}
        for path in sorted(project.solves.glob("[!.]*.json")):
            body, checksum = _unwrap(path)
            if body is None:
                self.damaged.append(path)
            else:
                self._index(path.name, checksum)

    def __contains__(self, fingerprint: str) -> bool:
        return fingerprint in self._solved

    def __iter__(self) -> Iterator[StoredSolve]:
        """Every stored solve and every failure that still stands."""
        names = sorted(self._checksums.keys() - self._unwritten.keys())
        # A crash can leave a failure beside the solve that followed it.
        mended = {name.removesuffix(".json") + FAILED for name in names}
        yield from (self._read(name) for name in names if name not in mended)
        yield from (solve for name, solve in self._unwritten.items() if name not in mended)

    def digest(self) -> str:
        """A hash of the sound solve files, failures aside."""
        sound = [value for name, value in self._checksums.items() if not name.endswith(FAILED)]
        return _hash("".join(sorted(sound)).encode())

    def load(self, task: Task) -> StoredSolve:
        """The solve that answers a task, under the task's name."""
        own = _file_name(task.fingerprint, task.name)
        solve = self._read(own if own in self._checksums else self._solved[task.fingerprint])
        renamed = solve.result.model_copy(update={"instance": task.name})
        return solve.model_copy(update={"result": renamed})

    def share(self, task: Task) -> None:
        """File a solve under this task's name too, so that history keeps each name."""
        if _file_name(task.fingerprint, task.name) not in self._checksums:
            self._keep(task, self.load(task))

    def save(self, task: Task, result: Result) -> StoredSolve:
        """Check and store a result. What comes back is a failure if either went wrong."""
        return self._keep(task, task.record(result))

    def set_damaged_aside(self) -> None:
        """Move damaged files out of the way, without destroying them."""
        for path in self.damaged:
            aside = self._project.solves / "damaged"
            aside.mkdir(exist_ok=True)
            path.replace(aside / path.name)

    def _keep(self, task: Task, solve: StoredSolve) -> StoredSolve:
        failure = _file_name(task.fingerprint, task.name, FAILED)
        try:
            self._write(failure if solve.failed else _file_name(task.fingerprint, task.name), solve)
        except OSError as error:
            if not solve.failed:
                cause = f"the result could not be stored: {error.strerror or error}"
                return self.save(task, task.failure(cause))
            self._unwritten[failure] = solve
            return solve
        self._unwritten.pop(failure, None)
        if not solve.failed and failure in self._checksums:
            del self._checksums[failure]
            (self._project.solves / failure).unlink(missing_ok=True)
        return solve

    def _write(self, name: str, solve: StoredSolve) -> None:
        body = solve.model_dump_json().encode()
        checksum = _hash(name.encode() + body)
        write_bytes(self._project.solves / name, _wrap(body, checksum), self._project.scratch)
        self._index(name, checksum)

    def _index(self, name: str, checksum: str) -> None:
        self._checksums[name] = checksum
        if not name.endswith(FAILED):
            self._solved[name.partition("-")[0]] = name

    def _read(self, name: str) -> StoredSolve:
        body, _ = _unwrap(self._project.solves / name)
        if body is None:
            raise OSError(f"the solve file {name} changed during this run; run again to mend it")
        return StoredSolve.model_validate_json(body)


def _file_name(fingerprint: str, scenario: str, ending: str = ".json") -> str:
    """Only hashes, so that no name a user chose becomes a path."""
    return f"{fingerprint}-{_hash(scenario.encode())[:12]}{ending}"


def _wrap(body: bytes, checksum: str) -> bytes:
    return b'{"sha256": "%s", "solve":\n%s\n}\n' % (checksum.encode(), body)


def _unwrap(path: Path) -> tuple[bytes | None, str]:
    """A file's solve, or None if it is damaged; and the checksum, which covers its name too."""
    try:
        # Version control may have changed the line ends.
        content = path.read_bytes().replace(b"\r\n", b"\n")
    except OSError:
        return None, ""
    body = content.partition(b"\n")[2].partition(b"\n")[0]
    checksum = _hash(path.name.encode() + body)
    return (body if content == _wrap(body, checksum) else None), checksum


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
