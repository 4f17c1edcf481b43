"""What parsing a column's distinct texts gives, and how one of several formats is chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Fault:
    """Something wrong with the texts that `texts` marks."""

    texts: pd.Series
    cause: str
    remedy: str


@dataclass(frozen=True)
class Parsed:
    """A value for each distinct text. It is missing where the text is empty or at fault."""

    values: pd.Series
    faults: list[Fault] = field(default_factory=list)


class Undecided(Exception):
    """The column cannot be read until the user states `option`. `texts` index the witnesses."""

    def __init__(self, cause: str, texts: list[int], option: str | None, remedy: str) -> None:
        super().__init__(cause)
        self.cause, self.texts, self.option, self.remedy = cause, texts, option, remedy


def decide(readings: Mapping[str, pd.Series], option: str, what: str) -> str:
    """The format that reads every text that any format reads, if that leaves no doubt.

    `readings` has each format's value for each text, missing where it cannot read the text.
    """
    table = pd.DataFrame(readings)
    table = table[table.notna().any(axis="columns")]
    fitting = [name for name in readings if table[name].notna().all()]
    if not fitting:
        counts = table.count()
        commonest = table[counts.idxmax()]
        odd = commonest.isna().idxmax()
        rival = table[table.loc[odd].first_valid_index()]
        witnesses = [(commonest.notna() & rival.isna()).idxmax(), odd]
        choices = " or ".join(counts.index[counts > 0])
        raise Undecided(f"mixes {what}", witnesses, option, choices)
    doubtful = table[fitting].ne(table[fitting[0]], axis="index").any(axis="columns")
    if doubtful.any():
        cause = f"is ambiguous: no value in the column tells apart the {what}"
        raise Undecided(cause, [doubtful.idxmax()], option, " or ".join(fitting))
    return fitting[0]
