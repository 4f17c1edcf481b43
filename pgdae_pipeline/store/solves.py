"""Solve files: one immutable, checksummed JSON file per solve and scenario name."""

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property, partial
from math import fsum
from pathlib import Path
from typing import Self

from pgdae_pipeline.model.checker import check_plan
from pgdae_pipeline.model.instance import Frozen, Instance
from pgdae_pipeline.model.result import Result, Status
from pgdae_pipeline.model.settings import SOLVER_VERSION, Settings
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.files import write_bytes

FAILED = ".failed.json"


class Totals(Frozen):
    """Sums over a plan's rows, as the `solves` table has them."""

    purchased: float
    stock: float
    safety_stock: float
    orders: int
    serving: int

    @classmethod
    def of(cls, result: Result, opening_stock: float) -> Self | None:
        if not result.has_plan:
            return None
        return cls(
            purchased=fsum(row.order_quantity for row in result.stock),
            stock=opening_stock + fsum(row.stock for row in result.stock),
            safety_stock=fsum(row.safety_stock for row in result.stock),
            orders=sum(row.ordered for row in result.stock),
            serving=len({(share.warehouse, share.period) for share in result.allocation}),
        )


class StoredSolve(Frozen):
    """The content of a solve file. `result.instance` is the scenario's name."""

    fingerprint: str
    settings: Settings
    solver_version: int
    solved_at: datetime
    opening_stock: float
    totals: Totals | None = None  # None with no plan, and in a file of format 1
    result: Result  # last, so that the plan's rows end the file

    @property
    def failed(self) -> bool:
        return self.result.status is Status.FAILED

    @property
    def headline(self) -> str:
        result = self.result
        outcome = f"failed: {result.message}" if self.failed else result.status
        return f"{result.instance} by {result.method}: {outcome}"

    def named(self, instance: str) -> Self:
        renamed = self.result.model_copy(update={"instance": instance})
        return self.model_copy(update={"result": renamed})


@dataclass(frozen=True)
class ListedSolve:
    """A solve whose plan is read only if it is needed. `head` may lack the plan's rows."""

    head: StoredSolve
    read_json: Callable[[], bytes]

    @classmethod
    def of(cls, solve: StoredSolve) -> Self:
        return cls(solve, lambda: solve.model_dump_json().encode())


def solve_fingerprint(instance_fingerprint: str, settings: Settings) -> str:
    parts = [settings.method, settings.time_limit, settings.gap, SOLVER_VERSION]
    return _hash(json.dumps([instance_fingerprint, *parts]).encode())[:32]


@dataclass(frozen=True)
class Task:
    """One solve that a study asks for, under a scenario's name."""

    name: str
    instance: Instance
    settings: Settings
    instance_fingerprint: str | None = None  # where it is known already

    @cached_property
    def fingerprint(self) -> str:
        """Equal for tasks that one solve can answer."""
        instance = self.instance_fingerprint or self.instance.fingerprint()
        return solve_fingerprint(instance, self.settings)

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
        sites, items = self.instance.warehouses, self.instance.every_item
        opening_stock = fsum(item.at(site, "initial_stock") for item in items for site in sites)
        return StoredSolve(
            fingerprint=self.fingerprint,
            settings=self.settings,
            solver_version=SOLVER_VERSION,
            solved_at=datetime.now(UTC),
            opening_stock=opening_stock,
            totals=Totals.of(result, opening_stock),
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
        self._heads: dict[str, bytes] = {}
        self._solved: dict[str, str] = {}
        # Failures that could not be written, as on a full disk, still have to be published.
        self._unwritten: dict[str, StoredSolve] = {}
        for path in sorted(project.solves.glob("[!.]*.json")):
            body, checksum = _unwrap(path)
            if body is None:
                self.damaged.append(path)
            else:
                self._index(path.name, body, checksum)

    def __contains__(self, fingerprint: str) -> bool:
        return fingerprint in self._solved

    def __iter__(self) -> Iterator[ListedSolve]:
        """Every stored solve and every failure that still stands."""
        names = sorted(self._checksums.keys() - self._unwritten.keys())
        # A crash can leave a failure beside the solve that followed it.
        mended = {name.removesuffix(".json") + FAILED for name in names}
        yield from (self._listed(name) for name in names if name not in mended)
        yield from (
            ListedSolve.of(solve) for name, solve in self._unwritten.items() if name not in mended
        )

    def digest(self) -> str:
        """A hash of the sound solve files, failures aside."""
        sound = [value for name, value in self._checksums.items() if not name.endswith(FAILED)]
        return _hash("".join(sorted(sound)).encode())

    def load(self, task: Task) -> StoredSolve:
        """The solve that answers a task, under the task's name."""
        own = _file_name(task.fingerprint, task.name)
        solve = self._read(own if own in self._checksums else self._solved[task.fingerprint])
        return solve.named(task.name)

    def head(self, task: Task) -> StoredSolve | None:
        """The solve or the failure that stands for a task, without the plan's rows."""
        own, failure = (_file_name(task.fingerprint, task.name, end) for end in (".json", FAILED))
        if task.fingerprint in self:
            name = own if own in self._checksums else self._solved[task.fingerprint]
            return self._listed(name).head.named(task.name)
        if failure in self._unwritten:
            return self._unwritten[failure]
        return self._listed(failure).head if failure in self._checksums else None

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
        self._index(name, body, checksum)

    def _index(self, name: str, body: bytes, checksum: str) -> None:
        self._heads[name] = _without_rows(body)
        self._checksums[name] = checksum
        if not name.endswith(FAILED):
            self._solved[name.partition("-")[0]] = name

    def _listed(self, name: str) -> ListedSolve:
        head = StoredSolve.model_validate_json(self._heads[name])
        if head.totals is None and head.result.has_plan:
            totals = Totals.of(self._read(name).result, head.opening_stock)
            head = head.model_copy(update={"totals": totals})
        return ListedSolve(head, partial(self._body, name))

    def _read(self, name: str) -> StoredSolve:
        return StoredSolve.model_validate_json(self._body(name))

    def _body(self, name: str) -> bytes:
        body, _ = _unwrap(self._project.solves / name)
        if body is None:
            raise OSError(f"the solve file {name} changed during this run; run again to mend it")
        return body


def _without_rows(body: bytes) -> bytes:
    """Cut a solve's JSON where its rows begin. No text can hold the mark: quotes are escaped."""
    end = body.find(b',"stock":[')
    return body if end < 0 else body[:end] + b"}}"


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
