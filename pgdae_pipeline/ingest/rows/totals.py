"""Rows of totals and subtotals. Total is also a company, so the sums have the last word."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.formats.cells import Mask
from pgdae_pipeline.ingest.headers.telling import Tells
from pgdae_pipeline.ingest.rows.labelled import Labelled
from pgdae_pipeline.ingest.vocabulary import TOTAL

# SAP marks the levels of its totals with stars.
_EXACT = rf"(?i)(?:{TOTAL}|\*+|\*+ *{TOTAL})"
_AFFIXED = rf"(?i)(?:.+ {TOTAL}|{TOTAL}[ :-].+|\*+ .+|\(?(?:all|todos|todas)\b.*)"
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
        of_bins = _totals_of_bins(table, data)
        return of_bins | _QuantityTotals(table, data & ~of_bins, states).totals()
    return _by_label(table, data, states)


def _totals_of_bins(table: Labelled, data: Mask) -> Mask:
    """An item's subtotal in a stock list has Total for its bin, or nothing."""
    grid = table.grid
    bins = [grid.columns[n] for n, kind in grid.layout.telling.items() if kind is Tells.BIN]
    if not bins:
        return np.zeros_like(data)
    is_exact = data & np.any([cells.matching(_EXACT) for cells in bins], axis=0)
    is_worded = is_exact | (data & np.any([cells.matching(_AFFIXED) for cells in bins], axis=0))
    is_blank = data & np.all([cells.empty() for cells in bins], axis=0)
    labels = pd.DataFrame({name: cells.merged().codes for name, cells in table.labels.items()})
    key = labels.groupby(list(labels)).ngroup().to_numpy()
    details, amounts = data & ~is_worded & ~is_blank, table.amounts.sum(axis=1)
    members = np.bincount(key, details)[key]
    agrees = (members > 0) & np.isclose(amounts, np.bincount(key, amounts * details)[key])
    # Stock may well have no bin, and one row that equals another is likely by chance.
    has_proof = (is_blank & agrees & (members > 1)).any() and (
        agrees[is_blank & (members > 0)].mean() > 0.8
    )
    return (is_exact & (members > 0)) | (agrees & (is_worded | (is_blank & has_proof)))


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
class _QuantityTotals:
    """The totals in a table of quantities. Rows whose labels are alike are judged together."""

    table: Labelled
    data: Mask
    states: dict[str, np.ndarray]

    def totals(self) -> Mask:
        suspect = self.data & self._any(_BLANK, _WORD, _PHRASE)
        if not suspect.any():
            return suspect
        is_worded, is_incomplete = self._any(_WORD, _PHRASE), self._is_incomplete()
        # These could be no good rows anyway.
        totals = suspect & is_worded & is_incomplete & ~self._phrases_of(self.data & ~is_incomplete)
        bare = suspect & ~self._any(_CLOSED)
        trailing = bare & (np.arange(len(bare)) > np.flatnonzero(self.data & ~bare).max(initial=-1))
        if len(self.states) > 1:
            totals |= trailing & (self.data & ~bare).any() & ~self._any(_PHRASE)
        elif self._any(_WORD)[last := np.flatnonzero(self.data)[-1]]:
            totals[last] = True
        totals |= self._all_proven(totals, is_wary=True)
        # A suspect that has not proved a total is a row that the true totals include.
        totals |= self._all_proven(totals, is_wary=False)
        if self._clear_real_phrases(totals):
            totals |= self._all_proven(totals, is_wary=False)
        self._doubt(totals, trailing & totals & ~self._any(_PHRASE))
        return totals

    def _all_proven(self, totals: Mask, is_wary: bool) -> Mask:
        """More totals. If `is_wary`, no suspect row counts towards their sums."""
        suspect = self.data & self._any(_BLANK, _WORD, _PHRASE)
        kinds = np.zeros(len(suspect), dtype=np.int32)
        for state in self.states.values():
            kinds = kinds * 4 + state
        found = totals.copy()
        for kind in np.unique(kinds[suspect & ~totals]):
            own = suspect & (kinds == kind)
            found |= self._proven(own, self.data & ~(suspect if is_wary else found | own))
        return found

    def _clear_real_phrases(self, totals: Mask) -> bool:
        """An id such as Total E&P has rows that are no totals, and may have subtotals too."""
        real = self._phrases_of(self.data & ~totals & ~self._any(_BLANK, _WORD))
        for state in self.states.values():
            state[real & (state == _PHRASE)] = _CLOSED
        return bool(real.any())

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

    def _phrases_of(self, rows: Mask) -> Mask:
        """All the rows with a phrase that one of these rows has."""
        found = np.zeros_like(self.data)
        for name, state in self.states.items():
            codes = self.table.labels[name].codes
            if (real := rows & (state == _PHRASE)).any():
                found |= np.isin(codes, codes[real])
        return found

    def _proven(self, own: Mask, details: Mask) -> Mask:
        """The totals among rows of one kind, if most are sums of the rows they stand for."""
        rows = np.flatnonzero(own)
        amounts, kind = self.table.amounts[rows], {int(s[rows[0]]) for s in self.states.values()}
        worded, is_exact = max(kind) >= _WORD, _WORD in kind
        # A report rounds each figure by itself.
        slack = 0.01 if worded else 1e-9
        members = np.zeros(len(rows))
        for sums in (self._group_sums(rows, details), *self._run_sums(rows, details)):
            agrees = np.isclose(amounts, sums[:, 1:], rtol=slack, atol=0.005).all(axis=1)
            members = np.maximum(members, np.where(agrees, sums[:, 0], 0))
        telling = amounts.any(axis=1)
        # One row that equals another is too likely by chance, unless it is called a total.
        has_proof = (members[telling] >= (1 if is_exact else 2)).any()
        proven = np.zeros_like(own)
        if has_proof and (members[telling] > 0).mean() > 0.5:
            proven[rows] = (members > 0) | is_exact | (kind == {_BLANK})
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
            if abs(found[0]) > abs(stated.sum()):
                remedy = (
                    f"If some are subtotals, leave them out with {grid.wanted.setting('where')}."
                )
            grid.layout.warnings.append(
                grid.wanted.problem(cause, remedy, int(grid.lines[grand][-1]))
            )
