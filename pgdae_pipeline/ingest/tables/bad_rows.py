"""The rows of a table that are at fault, as a report or as rows set aside."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.formats.cells import Mask, Rows
from pgdae_pipeline.ingest.rows.raw_table import RawPart, RawTable
from pgdae_pipeline.problems import SHOWN_PER_GROUP, Problem

Remedy = str | Callable[[int], str]


@dataclass(frozen=True)
class _Fault:
    """The rows that share one fault. A callable `remedy` gives the advice for a row."""

    rows: Rows
    column: str | None
    cause: str
    remedy: Remedy
    # It only follows from a fault in another table, which is the one to mend.
    is_knock_on: bool


class BadRows:
    def __init__(self, raw: RawTable) -> None:
        self._raw = raw
        self._faults: list[_Fault] = []
        self.mask = np.zeros(len(raw), dtype=bool)
        # The other faults of a row that is wrong as a whole would only mislead.
        self.misshapen = np.zeros_like(self.mask)

    def flag(
        self,
        rows: Mask,
        column: str | None,
        cause: str,
        remedy: Remedy,
        *,
        start: int = 0,
        is_knock_on: bool = False,
    ) -> None:
        """`rows` marks the table's rows from `start` on. With no `column`, they are misshapen."""
        found = np.flatnonzero(rows) + start
        found = found[~self.misshapen[found]]
        if len(found):
            self._faults.append(_Fault(found, column, cause, remedy, is_knock_on))
            self.mask[found] = True
            self.misshapen[found] = column is None

    def problems(self) -> list[Problem]:
        """The first few places of each fault, with a count of the rest."""
        problems = []
        for fault in self._faults:
            if fault.is_knock_on:
                continue
            for _, _, rows in self._places(fault.rows, fault.column):
                shown = rows[:SHOWN_PER_GROUP]
                for row in shown:
                    more = len(rows) - len(shown) if row == shown[-1] else 0
                    remedy = fault.remedy(row) if callable(fault.remedy) else fault.remedy
                    problems.append(self._raw.problem(row, fault.column, fault.cause, remedy, more))
        return problems

    def rejected(self) -> list[tuple[object, ...]]:
        """Each bad row with its first fault, in the columns of rejected_rows."""
        listed = np.zeros_like(self.mask)
        entries: list[tuple[object, ...]] = []
        for fault in self._faults:
            first = fault.rows[~listed[fault.rows]]
            listed[first] = True
            for part, start, rows in self._places(first, fault.column):
                own, grid = rows - start, part.grid
                source = grid.wanted.table, grid.wanted.file
                for line, *cell in zip(
                    part.lines[own].tolist(), *_cells(part, fault.column, own), strict=True
                ):
                    entries.append((*source, line, *cell, fault.cause, grid.part))
        return sorted(entries, key=lambda entry: (entry[1], entry[-1] or "", entry[2]))

    def _places(self, rows: Rows, column: str | None) -> Iterator[tuple[RawPart, int, Rows]]:
        """By part, a row for each place to mend: in a wide table, one cell spoils many rows."""
        numbers = self._raw.part_numbers(rows)
        for number in np.unique(numbers):
            part, start = self._raw.parts[number], int(self._raw.starts[number])
            own, wide = rows[numbers == number], part.grid.layout.wide
            if wide and column == wide.across:
                own = own[~pd.Index(part.cells[column].codes[own - start]).duplicated()]
            elif wide and column != wide.body:
                own = own[~pd.Index(part.lines[own - start]).duplicated()]
            yield part, start, own[np.argsort(part.lines[own - start], kind="stable")]


def _cells(part: RawPart, column: str | None, rows: Rows) -> tuple[list, list]:
    """The header and the value of each row's cell."""
    if column is None:
        return [None] * len(rows), [None] * len(rows)
    headers = [part.header(column, row) for row in rows]
    return headers, [text or None for text in part.cells[column].at(rows)]
