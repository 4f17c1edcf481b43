"""What doubting a table gives."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import yaml

from pgdae_pipeline.ingest.formats.cells import Cells, Mask, Rows
from pgdae_pipeline.ingest.headers.telling import Tells
from pgdae_pipeline.ingest.rows.raw_table import RawTable
from pgdae_pipeline.ingest.sources import STUDY_FILE
from pgdae_pipeline.problems import Problem

# In a cure, a number that only the user knows.
UNKNOWN = "..."


@dataclass
class Earlier:
    """What the tables read so far have said. Each text comes with the file that has it."""

    # By item.
    measures: dict[str, tuple[str, str]] = field(default_factory=dict)
    currency: tuple[str, str] | None = None


@dataclass
class Findings:
    """The doubts about a table's clean rows, which `frame` has by their raw numbers."""

    raw: RawTable
    frame: pd.DataFrame
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # Rows that say nothing true, with the reason and the key that decides it.
    left_out: list[tuple[Rows, str, str | None]] = field(default_factory=list)
    # One of the warnings, kept for a study that cannot go on because of it.
    far_date: Problem | None = None

    def stop(self, rows: pd.Series | Mask, column: str | None, cause: str, remedy: str) -> None:
        """The result would be wrong. `rows` marks the witnesses, of which the first is named."""
        self.problems += self._named(rows, column, cause, remedy)

    def warn(self, rows: pd.Series | Mask, column: str | None, cause: str, remedy: str) -> None:
        """The result may be wrong."""
        self.warnings += self._named(rows, column, cause, remedy)

    def cure(self, **options: object) -> str:
        """Options of this table, as they are to be written in the study."""
        text = yaml.safe_dump(
            options, default_flow_style=True, allow_unicode=True, sort_keys=False, width=math.inf
        )
        text = text.strip()[1:-1].replace(f"'{UNKNOWN}'", UNKNOWN)
        return f"add `{text}` under tables.{self.raw.wanted.table} in {STUDY_FILE}"

    def cure_by_factor(self, names: list[str], header: str, factors: Mapping[str, object]) -> str:
        """A factor for these columns, beside those that other headers already give them."""
        stated = self.raw.wanted.options.factor
        others = {name: own if isinstance(own := stated.get(name), dict) else {} for name in names}
        return self.cure(
            factor={
                name: own | {header: dict(sorted(factors.items()))} for name, own in others.items()
            }
        )

    def telling(self, *kinds: Tells) -> Iterator[tuple[str, Cells]]:
        """The spare columns of these kinds, by their header, for the rows of `frame`."""
        parts = self.raw.parts
        for key in dict.fromkeys(key for part in parts for key in part.telling if key[1] in kinds):
            yield key[0], self.aligned([part.telling.get(key) for part in parts])

    def aligned(self, columns: list[Cells | None]) -> Cells:
        """From a column of each part, if it has one, the cells of the rows of `frame`."""
        both = zip(self.raw.parts, columns, strict=True)
        cells = Cells.stacked([own or Cells.repeated("", len(part.lines)) for part, own in both])
        return cells.take(self.frame.index.to_numpy()).merged()

    def _named(
        self, rows: pd.Series | Mask, column: str | None, cause: str, remedy: str
    ) -> list[Problem]:
        index = rows.index if isinstance(rows, pd.Series) else self.frame.index
        found = index.to_numpy()[np.asarray(rows, dtype=bool)]
        return [self.raw.problem(int(np.min(found)), column, cause, remedy)] if len(found) else []
