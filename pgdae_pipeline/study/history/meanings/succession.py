"""Items that are obsolete, or that have given way to another."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.study.declaration.places import listing


@dataclass(frozen=True)
class Succession:
    successors: dict[str, str]  # by replaced item, the last of its line
    obsolete: list[str]  # the replaced items too

    @classmethod
    def of(cls, items: pd.DataFrame, file: str) -> "Succession":
        replaced = items.dropna(subset="replaced_by")
        following = dict(zip(replaced["item"], replaced["replaced_by"], strict=True))
        known, successors, problems = set(items["item"].tolist()), {}, []
        for item, successor in sorted(following.items()):
            line = [item, successor]
            while line[-1] in following and line[-1] not in line[:-1]:
                line.append(following[line[-1]])
            successors[item] = line[-1]
            if successor not in known:
                cause, remedy = "the successor is not among the items", f"Correct item {item}."
                problems.append(Problem(file, cause, None, "replaced_by", successor, remedy))
            elif line[-1] == item and item == min(line):
                cause, remedy = (
                    "items replace each other in a circle",
                    "Leave the newest one empty.",
                )
                problems.append(Problem(file, cause, None, "replaced_by", " → ".join(line), remedy))
        if problems:
            raise InputError(problems)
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
