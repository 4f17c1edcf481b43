"""Rows of totals and subtotals. Total is also a company, so the sums have the last word."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.formats.cells import Mask
from pgdae_pipeline.ingest.rows.labelled import Labelled
from pgdae_pipeline.ingest.vocabulary import TOTAL

# SAP marks the levels of its totals with stars.
_EXACT = rf"(?i)(?:{TOTAL}|\*+|\*+ *{TOTAL})"
_AFFIXED = rf"(?i)(?:.+ {TOTAL}|{TOTAL}[ :-].+|\*+ .+)"
# What each label of a row is.
_CLOSED, _BLANK, _WORD, _PHRASE = range(4)


def find_totals(table: Labelled, data: Mask, blanks: dict[str, Mask]) -> Mask:
    """The totals among the rows of `data`. `blanks` has each label's cells that say nothing."""
    if not data.any() or not table.labels:
        return np.zeros_like(data)
    states = {}
    for name, cells in table.labels.items():
        state = blanks[name].astype(np.int8)
        for mark, pattern in ((_PHRASE, _AFFIXED), (_WORD, _EXACT)):
            if (rows := cells.matching(pattern)).any():
                state[rows & ~blanks[name] & ~table.is_listed(name)] = mark
        states[name] = state
    if table.grid.wanted.schema.body == "quantity" and table.body:
        return _Sums(table, data, states).totals()
    return _by_label(table, data, states)


def _by_label(table: Labelled, data: Mask, states: dict[str, np.ndarray]) -> Mask:
    """With no quantity to add up, a total has no text but its label."""
    schema = table.grid.wanted.schema
    texts = [cells for name, cells in table.cells.items() if schema.column(name).kind != "number"]
    count = np.sum([~cells.empty() for cells in texts], axis=0)
    is_word = np.any([cells.matching(_EXACT) for cells in texts], axis=0)
    totals = data & is_word & (count == 1)
    last = np.flatnonzero(data)[-1]
    if sum(name in table.labels for name in table.needed) < 2:
        # Where the word alone makes a valid row, it must be the last.
        totals[:last] = False
    elif table.grid.wanted.table != "items":
        totals |= data & (count == 1) & np.any([s == _PHRASE for s in states.values()], axis=0)
    if not count[last]:
        for name, cells in table.cells.items():
            if schema.column(name).kind == "number":
                numbers = table.numbers(cells, name)[data]
                totals[last] |= bool(numbers[-1] and np.isclose(numbers[:-1].sum(), numbers[-1]))
    return totals


@dataclass
class _Sums:
    """The totals in a table of quantities. Rows whose labels are alike are judged together."""

    table: Labelled
    data: Mask
    states: dict[str, np.ndarray]

    def totals(self) -> Mask:
        suspect = self.data & self._any(_BLANK, _WORD, _PHRASE)
        if not suspect.any():
            return suspect
        is_worded = self._any(_WORD, _PHRASE)
        # These could be no good rows anyway.
        totals = suspect & is_worded & self._is_incomplete() & ~self._has_real_phrase()
        bare = suspect & ~self._any(_CLOSED)
        trailing = bare & (np.arange(len(bare)) > np.flatnonzero(self.data & ~bare).max(initial=-1))
        if len(self.states) > 1:
            totals |= trailing & (self.data & ~bare).any() & ~self._any(_PHRASE)
        elif self._any(_WORD)[last := np.flatnonzero(self.data)[-1]]:
            totals[last] = True
        kinds = sum(state.astype(np.int32) * 4**n for n, state in enumerate(self.states.values()))
        # A suspect that proves to be no total is a row that the true totals include.
        for is_first in (True, False):
            for kind in np.unique(np.asarray(kinds)[suspect & ~totals]):
                own = suspect & (kinds == kind)
                details = self.data & ~(suspect if is_first else totals | own)
                totals |= self._proven(own, details, is_worded)
        self._doubt(totals, trailing & totals & ~self._any(_PHRASE))
        return totals

    def _any(self, *marks: int) -> Mask:
        found = np.zeros_like(self.data)
        for state in self.states.values():
            for mark in marks:
                found |= state == mark
        return found

    def _is_incomplete(self) -> Mask:
        incomplete = np.zeros_like(self.data)
        for name, state in self.states.items():
            if name in self.table.needed:
                incomplete |= state == _BLANK
            if self.table.grid.wanted.schema.column(name).kind == "date":
                incomplete |= state >= _WORD
        return incomplete

    def _has_real_phrase(self) -> Mask:
        """The rows of an id such as Total E&P, which also has complete rows."""
        found, complete = np.zeros_like(self.data), self.data & ~self._is_incomplete()
        for name, state in self.states.items():
            codes = self.table.labels[name].codes
            if (real := complete & (state == _PHRASE)).any():
                found |= np.isin(codes, codes[real])
        return found

    def _proven(self, own: Mask, details: Mask, is_worded: Mask) -> Mask:
        """The totals among rows of one kind, if most are sums of the rows they stand for."""
        rows = np.flatnonzero(own)
        amounts, worded = self.table.amounts[rows], bool(is_worded[rows[0]])
        # A report rounds each figure by itself.
        slack = 0.01 if worded else 1e-9
        members = np.zeros(len(rows))
        for sums in (self._group_sums(rows, details), *self._run_sums(rows, details)):
            agrees = np.isclose(amounts, sums[:, 1:], rtol=slack, atol=0.005).all(axis=1)
            members = np.maximum(members, np.where(agrees, sums[:, 0], 0))
        telling = amounts.any(axis=1)
        is_exact = any(state[rows[0]] == _WORD for state in self.states.values())
        # One row that equals another is too likely by chance, unless it is called a total.
        has_proof = (members[telling] >= (1 if is_exact else 2)).any()
        proven = np.zeros_like(own)
        if has_proof and (members[telling] > 0).mean() > 0.5:
            is_bare = not any(state[rows[0]] == _CLOSED for state in self.states.values())
            proven[rows] = (members > 0) | is_exact | (is_bare and not worded)
        return proven

    @cached_property
    def _counted(self) -> np.ndarray:
        """The amounts after a column of ones, so that a sum also counts its rows."""
        return np.column_stack([np.ones(len(self.data)), self.table.amounts])

    def _group_sums(self, rows: np.ndarray, details: Mask) -> np.ndarray:
        """For each row, the sum of the details that have the labels that it has."""
        key = np.zeros(len(self.data), dtype=np.int64)
        for name, cells in self.table.labels.items():
            if self.states[name][rows[0]] == _CLOSED:
                same, distinct = pd.factorize(cells.texts)
                key = pd.factorize(key * len(distinct) + same[cells.codes])[0]
        sums = [np.bincount(key, column * details)[key[rows]] for column in self._counted.T]
        return np.column_stack(sums)

    def _run_sums(self, rows: np.ndarray, details: Mask) -> tuple[np.ndarray, np.ndarray]:
        """The sum of the details since the previous of these rows, and up to the next."""
        running = np.cumsum(self._counted * details[:, None], axis=0)
        runs = np.diff(running[[*rows, -1]], axis=0, prepend=0)
        return runs[:-1], runs[1:]

    def _doubt(self, totals: Mask, grand: Mask) -> None:
        table, grid, details = self.table, self.table.grid, self.data & ~totals
        for name, state in self.states.items():
            kept = np.flatnonzero(details & (state == _WORD))
            if len(kept) and grid.wanted.ids_of(name) is None:
                cause = f"is read as one more {name}, as its rows are not the sums of the others"
                remedy = f"If they are totals, leave them out with {grid.wanted.setting('where')}."
                line, (value,) = int(grid.lines[kept[0]]), table.labels[name].at(kept[:1])
                grid.layout.warnings.append(grid.wanted.problem(cause, remedy, line, name, value))
        if not grand.any():
            return
        # There may be a total for each unit of measure, or one for the last group alone.
        stated, rows = table.amounts[grand].sum(axis=1), np.flatnonzero(totals)
        found = [table.amounts[details].sum()]
        found += [self._run_sums(rows, details)[0][grand[rows]][0, 1:].sum()]
        if not np.isclose([[*stated, stated.sum()]], np.array([found]).T, rtol=1e-3).any():
            cause = f"this total is {stated[-1]:,.10g}, but the rows add up to {found[0]:,.10g}"
            remedy = "Check that the export is complete."
            grid.layout.warnings.append(
                grid.wanted.problem(cause, remedy, int(grid.lines[grand][-1]))
            )
