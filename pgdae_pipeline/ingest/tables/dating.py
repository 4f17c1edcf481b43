"""What stretch of time each row of consumption or forecast stands for, as its file shows."""

from dataclasses import dataclass, field
from datetime import date
from typing import get_args

import numpy as np

from pgdae_pipeline.ingest.formats.cells import Rows
from pgdae_pipeline.ingest.options import Grain
from pgdae_pipeline.ingest.tables.validation import Validation
from pgdae_pipeline.ingest.values.patterns import fullmatch
from pgdae_pipeline.problems import Problem

GRAINS: tuple[Grain, ...] = get_args(Grain)


@dataclass(frozen=True)
class Dating:
    # For each clean row, its place in GRAINS. A full date is a day, unless the study says more.
    grains: np.ndarray
    is_stated: bool = False
    # The periods that a wide table has a column for: with a number or a dash, and with nothing.
    reported: list[date] = field(default_factory=list)
    blank: list[date] = field(default_factory=list)
    # A cell such as 202602, if all are written so: they are read as months, but may be weeks.
    numbered: Problem | None = None
    # A date that lies years from the rest.
    far: Problem | None = None

    @property
    def grain(self) -> Grain:
        """The grain that all rows have at least."""
        return GRAINS[self.grains.min()] if len(self.grains) else "day"


def dating_of(checked: Validation, rows: Rows, far: Problem | None) -> Dating:
    raw, stated = checked.raw, checked.raw.wanted.options.period
    grains, reported, blank = [], [], []
    is_numbered = stated is None
    for part, parsed in zip(raw.parts, checked.columns["date"].parsed, strict=True):
        assert parsed.grains is not None
        cells = part.cells["date"]
        own = np.full(len(cells.texts), GRAINS.index(stated or "day"), dtype=np.int8)
        for number, grain in enumerate(GRAINS if stated != "day" else ()):
            own[(parsed.grains == grain) & (own < number)] = number
        grains.append(own[cells.codes])
        is_month = own == GRAINS.index("month")
        is_numbered &= bool((fullmatch(cells.texts, "[0-9]{6}") & is_month).all())
        if part.grid.layout.wide:
            reported += parsed.values[part.is_reported].dropna().dt.date.tolist()
            blank += parsed.values[~part.is_reported].dropna().dt.date.tolist()
    witness = None
    if is_numbered:
        remedy = f"Set {raw.wanted.setting('period')} to week or month."
        witness = raw.problem(0, "date", "may be the number of a week or of a month", remedy)
    return Dating(np.concatenate(grains)[rows], stated is not None, reported, blank, witness, far)
