"""Items that are obsolete, or that have given way to another."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from pgdae_pipeline.problems import Problem
from pgdae_pipeline.study.declaration.places import listing


@dataclass(frozen=True)
class Succession:
    successors: dict[str, str]  # by replaced item, the last of its line
    obsolete: list[str]  # the replaced items too

    @classmethod
    def of(cls, items: pd.DataFrame) -> "Succession":
        replaced = items.dropna(subset="replaced_by")
        successors = dict(zip(replaced["item"], replaced["replaced_by"], strict=True))
        # Reading the table has ruled out circles.
        for item in successors:
            while successors[item] in successors:
                successors[item] = successors[successors[item]]
        return cls(successors, sorted({*successors, *items["item"][items["obsolete"].eq(True)]}))

    def renamed(self, rows: pd.DataFrame) -> pd.DataFrame:
        if not self.successors:
            return rows
        return rows.assign(
            item=rows["item"].map(self.successors).fillna(rows["item"]).astype("str")
        )

    def warnings(self, concerned: set[str], file: str) -> Iterator[Problem]:
        """About the items that have consumption, a forecast, stock or levels."""
        if pairs := [f"{old} by {new}" for old, new in self.successors.items() if old in concerned]:
            cause = "a replaced item gets no levels, and its history counts for its successor"
            yield Problem(file, f"{cause}: {listing(pairs)}")
        if gone := sorted(concerned.intersection(self.obsolete).difference(self.successors)):
            cause = "an obsolete item gets no levels and no purchases, and its stock is excess"
            yield Problem(file, f"{cause}: {listing(gone)}")
