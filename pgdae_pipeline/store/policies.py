"""Policy files: the rows of one plan's policy, kept under the fingerprint of all it rests on."""

import hashlib
import io
import zipfile
from collections.abc import Iterable, Mapping, Sequence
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
    """A file is a zip of Parquet tables. One that is lost or damaged is worked out again."""

    def __init__(self, project: Project, solves: SolveStore) -> None:
        self._project, self._solves = project, solves

    def __contains__(self, task: PolicyTask) -> bool:
        return self._path(task).exists()

    def policy(self, task: PolicyTask) -> PlanPolicy:
        """The stored one, or else it is set and stored. A failure is not stored."""
        names = task.plan.name, task.plan.settings.method
        if (tables := _read(self._path(task))) is not None:
            return PlanPolicy(*names, tables)
        try:
            tables = policy_tables(task.inputs, self._solves.load(task.plan).result)
            write_bytes(self._path(task), _zipped(tables), self._project.scratch)
        except Exception as error:  # whatever it is, the other plans are to be published
            return PlanPolicy(*names, failure=f"{type(error).__name__}: {error}")
        return PlanPolicy(*names, tables)

    def keep_only(self, tasks: Iterable[PolicyTask]) -> None:
        for path in set(self._project.policies.glob("*.zip")).difference(map(self._path, tasks)):
            path.unlink(missing_ok=True)

    def _path(self, task: PolicyTask) -> Path:
        return self._project.policies / f"{task.fingerprint}.zip"


def _zipped(tables: Mapping[str, pa.Table]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, table in tables.items():
            with archive.open(f"{name}.parquet", "w", force_zip64=True) as member:
                parquet.write_table(table, member)
    return content.getvalue()


def _read(path: Path) -> dict[str, pa.Table] | None:
    try:
        with zipfile.ZipFile(path) as archive:
            return {
                Path(name).stem: parquet.ParquetFile(pa.BufferReader(archive.read(name))).read()
                for name in archive.namelist()
            }
    except Exception:  # a damaged zip raises any of half a dozen
        return None
