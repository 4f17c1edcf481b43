"""What doubting a table gives."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.formats.cells import Rows
from pgdae_pipeline.ingest.rows.raw_table import RawTable
from pgdae_pipeline.problems import Problem


@dataclass
class Findings:
    """The doubts about a table's clean rows, which `frame` has by their raw numbers."""

    raw: RawTable
    frame: pd.DataFrame
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    # Rows that say nothing true, with the reason and the key that decides it.
    left_out: list[tuple[Rows, str, str | None]] = field(default_factory=list)

    def stop(self, rows: pd.Series, column: str | None, cause: str, remedy: str) -> None:
        """The result would be wrong. `rows` marks the witnesses, of which the first is named."""
        self.problems += self._named(rows, column, cause, remedy)

    def warn(self, rows: pd.Series, column: str | None, cause: str, remedy: str) -> None:
        """The result may be wrong."""
        self.warnings += self._named(rows, column, cause, remedy)

    def _named(self, rows: pd.Series, column: str | None, cause: str, remedy: str) -> list[Problem]:
        found = rows.index.to_numpy()[rows.to_numpy(dtype=bool)]
        return [self.raw.problem(int(np.min(found)), column, cause, remedy)] if len(found) else []
