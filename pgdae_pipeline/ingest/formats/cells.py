"""A file's cells as text: what the reader of each format hands on."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from pgdae_pipeline.ingest.headers.layout import ColumnLayout
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.values.patterns import fullmatch

MAX_ROWS = 30_000_000

Mask = NDArray[np.bool_]
Rows = NDArray[np.integer]
Texts: TypeAlias = pa.Array | pa.ChunkedArray | pd.api.extensions.ExtensionArray | Sequence[str]

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
_SPACES = dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f"), " ")


@dataclass(frozen=True)
class Cells:
    """A column as its distinct texts and each row's index into them, so each is parsed once."""

    texts: pd.Series
    codes: Rows
    # Which texts were numbers in the file. Those have a decimal point and no grouping.
    native: Mask

    @classmethod
    def of(cls, texts: Texts) -> "Cells":
        """From the text of each row."""
        codes, distinct = pd.array(texts, dtype="str").factorize(use_na_sentinel=False)
        return cls.coded(distinct, codes, native=False)

    @classmethod
    def coded(cls, distinct: Texts, codes: ArrayLike, native: ArrayLike) -> "Cells":
        """From distinct texts as the file has them, which are trimmed and composed here."""
        texts = _tidy(pd.Series(pd.array(distinct, dtype="str").fillna("")))
        return cls(texts, np.asarray(codes, dtype=np.int32), np.full(len(texts), native, bool))

    @classmethod
    def repeated(cls, text: str, count: int) -> "Cells":
        codes = np.zeros(count, dtype=np.int32)
        return cls(pd.Series([text], dtype="str"), codes, np.zeros(1, dtype=bool))

    @classmethod
    def stacked(cls, columns: Sequence["Cells"]) -> "Cells":
        """One column's rows after another's."""
        if len(columns) == 1:
            return columns[0]
        starts = np.cumsum([0, *(len(cells.texts) for cells in columns)], dtype=np.int32)
        return cls(
            pd.concat([cells.texts for cells in columns], ignore_index=True),
            np.concatenate([cells.codes + starts[n] for n, cells in enumerate(columns)]),
            np.concatenate([cells.native for cells in columns]),
        )

    def take(self, rows: Rows | Mask) -> "Cells":
        """Some rows. Texts that they do not use are dropped, so as not to decide a format."""
        codes = self.codes[rows]
        used = np.zeros(len(self.texts), dtype=bool)
        used[codes] = True
        renumbered = np.cumsum(used, dtype=np.int32) - 1
        return Cells(self.texts[used].reset_index(drop=True), renumbered[codes], self.native[used])

    def merged(self) -> "Cells":
        """The same, with one code for each text."""
        codes, distinct = pd.factorize(self.texts)
        return Cells(pd.Series(distinct), codes[self.codes], np.zeros(len(distinct), dtype=bool))

    def where(self, texts: pd.Series | ArrayLike) -> Mask:
        """The rows that hold one of the marked texts."""
        marked = np.asarray(texts, dtype=bool)
        return marked[self.codes] if marked.any() else np.zeros(len(self.codes), dtype=bool)

    def matching(self, pattern: str) -> Mask:
        """The rows whose whole text fits a pattern."""
        return self.where(fullmatch(self.texts, pattern))

    def among(self, words: Iterable[str]) -> Mask:
        """Which of the texts are one of these."""
        words = pa.array(list(words), pa.large_string())
        return np.asarray(pc.is_in(pa.array(self.texts.array), words), dtype=bool)

    def empty(self) -> Mask:
        return self.where(self.texts.array == "")

    def at(self, rows: Rows) -> list[str]:
        return self.texts.iloc[self.codes[rows]].tolist()


@dataclass(frozen=True)
class Grid:
    """The rows below a header: the columns that we use, by their position in the file."""

    wanted: Wanted
    format: str
    layout: ColumnLayout
    columns: dict[int, Cells]
    lines: Rows
    # The sheet, or the file inside an archive.
    part: str | None = None
    # The lines that have only one field, or more than the header.
    lone: list[int] = field(default_factory=list)
    long: list[int] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)


def _tidy(texts: pd.Series) -> pd.Series:
    is_ascii = texts.str.isascii()
    if not is_ascii.all():
        foreign, signs = texts[~is_ascii], _INVISIBLE | _SPACES
        composed = [unicodedata.normalize("NFC", own).translate(signs) for own in foreign.tolist()]
        texts = texts.where(is_ascii, pd.Series(composed, foreign.index, dtype="str"))
    # ="007" is how exports stop Excel from dropping the zeros.
    if texts.str.startswith('="').any():
        texts = texts.str.replace(r'^="([^"]*)"$', r"\1", regex=True)
    return texts.str.strip()
