"""What parsing a column's distinct texts gives, and how one of several formats is chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Fault:
    """Something wrong with the texts that `texts` marks."""

    texts: pd.Series | np.ndarray
    cause: str
    remedy: str


@dataclass(frozen=True)
class Parsed:
    """A value for each distinct text. It is missing where the text is empty or at fault."""

    values: pd.Series
    faults: list[Fault] = field(default_factory=list)
    warning: str | None = None
    # For dates, whether each text is a day, a week, a month, a quarter or a year.
    grains: np.ndarray | None = None


class Undecided(Exception):
    """The column cannot be read until the user states `option`. `texts` index the witnesses."""

    def __init__(
        self, cause: str, texts: Sequence[int | np.integer], option: str | None, remedy: str
    ) -> None:
        super().__init__(cause)
        self.cause, self.texts, self.option, self.remedy = cause, texts, option, remedy


def decide(readings: Mapping[str, np.ndarray], option: str, what: str) -> str:
    """The format that reads every text that any format reads, if that leaves no doubt.

    `readings` has each format's value for each text: NaN or NaT where it cannot read the text.
    """
    names = np.array(list(readings))
    values = np.stack(list(readings.values()))
    reads = ~np.isnan(values)
    readable = reads.any(axis=0)
    fits = (reads == readable).all(axis=1)
    if not fits.any():
        commonest = reads[reads.sum(axis=1).argmax()]
        odd = (readable & ~commonest).argmax()
        rival = reads[reads[:, odd].argmax()]
        witnesses = [(commonest & ~rival).argmax(), odd]
        raise Undecided(f"mixes {what}", witnesses, option, " or ".join(names[reads.any(axis=1)]))
    doubtful = readable & (values[fits] != values[fits][0]).any(axis=0)
    if doubtful.any():
        cause = f"is ambiguous between {what}, and no other value in the column decides"
        raise Undecided(cause, [doubtful.argmax()], option, " or ".join(names[fits]))
    return str(names[fits][0])
