"""Memory files: what one plan advised on one day. Unlike the rest, they cannot be made again."""

import hashlib
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pgdae_pipeline.problems import Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.files.checksums import sound_checksum

# Arrow is loaded late, as a run with nothing to do asks only for the digest.
if TYPE_CHECKING:
    import pyarrow as pa

_SET_ASIDE = ".damaged"


@dataclass(frozen=True)
class Remembered:
    """One plan's file of one day, whose checksum holds."""

    today: date
    path: Path
    checksum: str

    def table(self, name: str, columns: list[str] | None = None) -> "pa.Table":
        from pgdae_pipeline.store.files.archives import one_table

        return one_table(self.path, name, columns)


class MemoryStore:
    """Nothing here is ever deleted. A file is only replaced by that of the same plan and day."""

    def __init__(self, project: Project) -> None:
        self._project, self._folder = project, project.memory

    def before(self, instance: str, method: str, today: date) -> list[Remembered]:
        """The plan's earlier days, the oldest first."""
        ending = _ending(instance, method)
        days = (
            Remembered(date.fromisoformat(name.removesuffix(ending)), self._folder / name, checksum)
            for name, checksum in sorted(self._checksums.items())
            if checksum and name.endswith(ending)
        )
        return [day for day in days if day.today < today]

    def save(
        self, instance: str, method: str, today: date, tables: Mapping[str, "pa.Table"]
    ) -> None:
        from pgdae_pipeline.store.files.archives import parquet_of, write_archive

        path = self._folder / f"{today}{_ending(instance, method)}"
        files = {name: parquet_of(table) for name, table in tables.items()}
        if path.name in self._checksums and self._checksums[path.name] is None:
            aside = path.rename(path.with_suffix(f".{uuid.uuid4().hex[:8]}{_SET_ASIDE}"))
            self._checksums[aside.name] = None
        write_archive(path, [files], self._project.scratch)
        self._checksums[path.name] = sound_checksum(path)

    def warnings(self) -> Iterator[Problem]:
        cause = "a memory file is damaged, and what it holds is left out of the comparisons"
        remedy = "Restore it from a backup, or delete it."
        for name, checksum in sorted(self._checksums.items()):
            if checksum is None:
                file = (self._folder / name).relative_to(self._project.root).as_posix()
                yield Problem(file.encode(errors="replace").decode(), cause, remedy=remedy)

    def digest(self) -> str:
        return hashlib.sha256(ascii(sorted(self._checksums.items())).encode()).hexdigest()

    @cached_property
    def _checksums(self) -> dict[str, str | None]:
        """By file name; None for a damaged file."""
        paths = [*self._folder.glob("[!.]*.zip"), *self._folder.glob(f"*{_SET_ASIDE}")]
        return {path.name: sound_checksum(path) for path in paths}


def _ending(instance: str, method: str) -> str:
    """A hash, as a scenario's name need not be one that a file may have."""
    return f"-{hashlib.sha256(ascii((instance, method)).encode()).hexdigest()[:16]}.zip"
