"""Policy files: the rows of one plan's policy, kept under the fingerprint of all it rests on."""

import hashlib
import io
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from pgdae_pipeline.policy.fingerprint import inputs_fingerprint
from pgdae_pipeline.policy.inputs import PolicyInputs
from pgdae_pipeline.policy.stage import policy_tables
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.files import write_bytes
from pgdae_pipeline.store.solves import SolveStore, Task

_SET, _FAILED = ".zip", ".failed"


@dataclass(frozen=True)
class PolicyTask:
    """One plan that is to have a policy."""

    plan: Task
    inputs: PolicyInputs
    fingerprint: str


@dataclass(frozen=True)
class PlanPolicy:
    """A plan's rows by table or, if its policy could not be set, why not."""

    instance: str
    method: str
    tables: Mapping[str, pa.Table] = field(default_factory=dict)
    failure: str | None = None


def policy_tasks(
    inputs: Mapping[str, PolicyInputs], tasks: Sequence[Task], solves: SolveStore
) -> list[PolicyTask]:
    """For those of the tasks that have a plan, and `inputs` under their name."""
    results = {s.head.fingerprint: s.head.result for s in solves if s.head.result.has_plan}
    planned = [task for task in tasks if task.name in inputs and task.fingerprint in results]
    hashes = {name: inputs_fingerprint(inputs[name]) for name in {task.name for task in planned}}

    def fingerprint(task: Task) -> str:
        # A solve that is deleted and redone keeps its fingerprint, but may find another plan.
        result = results[task.fingerprint]
        parts = hashes[task.name], task.fingerprint, result.objective, result.seconds
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]

    return [PolicyTask(task, inputs[task.name], fingerprint(task)) for task in planned]


class PolicyStore:
    """A file is a zip of Parquet tables. One that is lost or damaged is worked out again.

    A failure is kept as text beside them, until its policy is set.
    """

    def __init__(self, project: Project, solves: SolveStore) -> None:
        self._project, self._solves = project, solves
        # Also here, as a full disk may be the cause.
        self._failures: dict[str, str] = {}

    def __contains__(self, task: PolicyTask) -> bool:
        try:
            with zipfile.ZipFile(self._path(task)) as archive:
                return archive.testzip() is None
        except Exception:  # a damaged zip raises any of half a dozen
            return False

    def work_out(self, task: PolicyTask) -> bool:
        """Set the policy and store it, or else the failure. Gives whether it was set."""
        scratch = self._project.scratch
        try:
            tables = policy_tables(task.inputs, self._solves.load(task.plan).result)
            write_bytes(self._path(task), _zipped(tables), scratch)
        except Exception as error:  # whatever it is, the other plans are to be published
            self._failures[task.fingerprint] = cause = f"{type(error).__name__}: {error}"
            with suppress(OSError):
                write_bytes(self._path(task, _FAILED), cause.encode(errors="replace"), scratch)
            return False
        self._failures.pop(task.fingerprint, None)
        self._path(task, _FAILED).unlink(missing_ok=True)
        return True

    def failure(self, task: PolicyTask) -> str | None:
        with suppress(OSError):
            return self._path(task, _FAILED).read_text("utf-8", errors="replace")
        return self._failures.get(task.fingerprint)

    def load(self, task: PolicyTask) -> PlanPolicy:
        names = task.plan.name, task.plan.settings.method
        if failure := self.failure(task):
            return PlanPolicy(*names, failure=failure)
        with zipfile.ZipFile(self._path(task)) as archive:
            files = {Path(name).stem: archive.read(name) for name in archive.namelist()}
        return PlanPolicy(*names, {table: _table(content) for table, content in files.items()})

    def digest(self, tasks: Iterable[PolicyTask]) -> str:
        outcomes = [(task.fingerprint, self.failure(task)) for task in tasks]
        return hashlib.sha256(ascii(outcomes).encode()).hexdigest()

    def keep_only(self, tasks: Iterable[PolicyTask]) -> None:
        wanted = {task.fingerprint for task in tasks}
        for ending in (_SET, _FAILED):
            for path in self._project.policies.glob(f"*{ending}"):
                if path.stem not in wanted:
                    path.unlink(missing_ok=True)

    def _path(self, task: PolicyTask, ending: str = _SET) -> Path:
        return self._project.policies / f"{task.fingerprint}{ending}"


def _zipped(tables: Mapping[str, pa.Table]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, table in tables.items():
            with archive.open(f"{name}.parquet", "w", force_zip64=True) as member:
                parquet.write_table(table, member, compression="zstd")
    return content.getvalue()


def _table(content: bytes) -> pa.Table:
    return parquet.ParquetFile(pa.BufferReader(content)).read()
