"""From a raw table to clean rows, and a list of the others with their faults."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.formats.cells import Mask, Rows
from pgdae_pipeline.ingest.schema import Column
from pgdae_pipeline.ingest.spelling import fold
from pgdae_pipeline.ingest.tables.column_kinds import parse_column
from pgdae_pipeline.ingest.tables.raw_table import RawTable
from pgdae_pipeline.ingest.values.readings import Undecided
from pgdae_pipeline.problems import SHOWN_PER_GROUP, Problem


@dataclass(frozen=True)
class Ids:
    """The ids in a table's file, and those of its clean rows."""

    file: str
    listed: pd.Index
    clean: pd.Index


@dataclass(frozen=True)
class BadRows:
    """The rows that share one fault. `remedy` gives the advice for a row."""

    rows: Rows
    column: str | None
    cause: str
    remedy: Callable[[int], str]
    # It only follows from a fault in another table, which is the one to mend.
    is_knock_on: bool = False


@dataclass
class Validation:
    """One table's checks. `fatal` has the problems that setting rows aside cannot cure."""

    raw: RawTable
    fatal: list[Problem] = field(default_factory=list)
    faults: list[BadRows] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._schema = self.raw.wanted.schema
        self._bad = np.zeros(len(self.raw.lines), dtype=bool)
        # The other faults of a row whose fields have slipped would only mislead.
        self._misshapen = np.zeros_like(self._bad)
        # Each column as ranks among its sorted distinct values; -1 is empty.
        self._ranks: dict[str, Rows] = {}
        self._values: dict[str, pd.Index] = {}

    def run(self, known: Mapping[str, Ids]) -> None:
        """Check every row. `known` has the ids of the tables that were read before."""
        self._check_widths()
        self._misshapen |= self._bad
        for column in self._schema.columns:
            try:
                self._parse(column)
            except Undecided as doubt:
                self._stop(column, doubt)
        for column in self._schema.columns:
            if column.references and column.references in known:
                self._check_references(column, known[column.references])
            if column.not_before and {column.name, column.not_before} <= self._values.keys():
                self._check_order(column.name, column.not_before)
        if self._schema.key and self._values.keys() >= set(self._schema.key):
            self._check_key()
        if self.raw.grid.layout.months and "date" in self._values:
            self._check_months()

    @property
    def clean_rows(self) -> int:
        return int((~self._bad).sum())

    def ids(self) -> Ids:
        key = self._schema.key[0]
        ranks, values = self._ranks[key], self._values[key]
        return Ids(self.raw.wanted.file, values, values[ranks[~self._bad]])

    def frame(self) -> pd.DataFrame:
        """The clean rows, sorted so that the file's own order cannot change a sum."""
        rows = np.flatnonzero(~self._bad)
        rows = rows[np.argsort(self._row_ranks(self._schema.names)[rows])]
        return pd.DataFrame({name: self._column(name, rows) for name in self._schema.names})

    def problems(self) -> list[Problem]:
        """The first few rows of each fault, with a count of the rest."""
        problems = []
        for fault in self.faults:
            if fault.is_knock_on:
                continue
            shown = fault.rows[np.argsort(self.raw.lines[fault.rows], kind="stable")]
            shown = shown[:SHOWN_PER_GROUP]
            for row, (line, header, value) in zip(shown, self._places(fault, shown), strict=True):
                more = len(fault.rows) - len(shown) if row == shown[-1] else 0
                file, remedy = self.raw.wanted.file, fault.remedy(row)
                problems.append(Problem(file, fault.cause, line, header, value, remedy, more))
        return problems

    def rejected(self) -> list[tuple[str, str, int, str | None, str | None, str]]:
        """Each bad row with its first fault, in the columns of REJECTED_ROWS."""
        table, file = self.raw.wanted.table, self.raw.wanted.file
        listed = np.zeros_like(self._bad)
        entries = []
        for fault in self.faults:
            rows = fault.rows[~listed[fault.rows]]
            listed[rows] = True
            entries += [(table, file, *place, fault.cause) for place in self._places(fault, rows)]
        return sorted(entries, key=lambda entry: entry[2])

    def _places(self, fault: BadRows, rows: Rows) -> list[tuple[int, str | None, str | None]]:
        lines = self.raw.lines[rows].tolist()
        if fault.column is None:
            return [(line, None, None) for line in lines]
        values = [text or None for text in self.raw.cells[fault.column].at(rows)]
        return list(zip(lines, self.raw.headers(fault.column, rows), values, strict=True))

    def _flag(
        self,
        rows: Mask,
        column: str | None,
        cause: str,
        remedy: str | Callable[[int], str],
        is_knock_on: bool = False,
    ) -> None:
        if column is not None:
            rows = rows & ~self._misshapen
        if rows.any():
            advise = remedy if callable(remedy) else lambda _: remedy
            self.faults.append(BadRows(np.flatnonzero(rows), column, cause, advise, is_knock_on))
            self._bad |= rows

    def _stop(self, column: Column, doubt: Undecided) -> None:
        wanted, cells = self.raw.wanted, self.raw.cells[column.name]
        remedy = doubt.remedy
        if doubt.option:
            remedy = f"Set {wanted.setting(doubt.option)} to {remedy}."
        is_header = column.name == "date" and self.raw.grid.layout.months
        for text in doubt.texts:
            row = np.argmax(cells.codes == text, keepdims=True)
            line = self.raw.grid.layout.line if is_header else int(self.raw.lines[row[0]])
            value = cells.texts.iloc[text]
            header = value if is_header else self.raw.headers(column.name, row)[0]
            self.fatal.append(Problem(wanted.file, doubt.cause, line, header, value, remedy))

    def _check_widths(self) -> None:
        grid = self.raw.grid
        for lines, cause, remedy in (
            (grid.long, "has more fields than the header", "Quote values that hold the delimiter."),
            (grid.lone, "has only one field", "Complete the row, or delete it if it is a note."),
        ):
            self._flag(np.isin(self.raw.lines, lines), None, f"this row {cause}", remedy)

    def _parse(self, column: Column) -> None:
        wanted, cells = self.raw.wanted, self.raw.cells[column.name]
        parsed = parse_column(cells, column, wanted.options)
        if column.required:
            remedy = f"Fill it in, or set {wanted.setting(f'defaults.{column.name}')}."
            self._flag(cells.empty(), column.name, "is empty", remedy)
        for fault in parsed.faults:
            remedy = fault.remedy
            if not column.required and fault.cause.startswith("is not"):
                remedy += f" If it means none, list it under {wanted.setting('empty')}."
            self._flag(cells.where(fault.texts), column.name, fault.cause, remedy)
        if parsed.warning:
            header = self.raw.headers(column.name, np.arange(1))[0]
            self.raw.warnings.append(Problem(wanted.file, parsed.warning, column=header))
        ranks, self._values[column.name] = pd.factorize(parsed.values, sort=True)
        self._ranks[column.name] = ranks.astype(np.int32)[cells.codes]

    def _check_references(self, column: Column, ids: Ids) -> None:
        name = column.name
        values, ranks = self._values[name], self._ranks[name]
        # The extra entry is for the rank -1.
        unknown = np.append(ids.listed.get_indexer(values) < 0, False)[ranks]
        lost = np.append(ids.clean.get_indexer(values) < 0, False)[ranks] & ~unknown

        def remedy(row: int) -> str:
            value = _loosely(values[ranks[row]])
            guess = next((other for other in ids.listed if _loosely(other) == value), None)
            return f"Did you mean {guess!r}?" if guess else f"Correct it, or add it to {ids.file}."

        self._flag(unknown, name, f"unknown {name}", remedy)
        self._flag(lost, name, f"its {name} was set aside in {ids.file}", "", is_knock_on=True)

    def _check_order(self, later: str, earlier: str) -> None:
        rows = np.arange(len(self._bad))
        backwards = np.asarray(self._column(later, rows) < self._column(earlier, rows))
        header = self.raw.headers(earlier, rows[:1])[0]

        def remedy(row: int) -> str:
            return f"That is {self.raw.cells[earlier].at(np.array([row]))[0]}; correct one of them."

        self._flag(backwards, later, f"is before {header}", remedy)

    def _check_key(self) -> None:
        """Of equal rows one is kept. Rows that disagree are all bad: none is known to be right."""
        key = self._schema.key
        has_key = np.all([self._ranks[name] >= 0 for name in key], axis=0) & ~self._misshapen
        keys = pd.Series(self._row_ranks(list(key)))[has_key]
        keys = keys[keys.duplicated(keep=False)]
        if keys.empty:
            return
        contents = pd.Series(self._row_ranks(list(self._ranks)) * 2 + self._bad)[keys.index]
        disagrees = contents.groupby(keys).transform("nunique") > 1

        def remedy(row: int) -> str:
            other = next(other for other in keys.index[keys == keys[row]] if other != row)
            return f"It is also on line {self.raw.lines[other]}; keep one."

        rows = np.zeros_like(self._bad)
        rows[keys.index[disagrees | keys.duplicated()]] = True
        self._flag(rows, key[-1], f"duplicate {' and '.join(key)}", remedy)

    def _check_months(self) -> None:
        layout = self.raw.grid.layout
        if len(self._values["date"]) < len(layout.months) and self._ranks["date"].min() >= 0:
            cause, remedy = "has two columns for one month", "Merge or delete one of them."
            self.fatal.append(Problem(self.raw.wanted.file, cause, layout.line, remedy=remedy))

    def _column(self, name: str, rows: Rows) -> pd.api.extensions.ExtensionArray:
        return self._values[name].array.take(self._ranks[name][rows], allow_fill=True)

    def _row_ranks(self, names: list[str]) -> Rows:
        """One integer for each row, which sorts and compares as these columns do together."""
        combined = np.zeros(len(self._bad), dtype=np.int64)
        span = 1
        for name in names:
            size = len(self._values[name]) + 1
            if span * size >= 2**62:
                distinct, combined = np.unique(combined, return_inverse=True)
                span = len(distinct)
            combined = combined * size + (self._ranks[name] + 1)
            span *= size
        return combined


def _loosely(label: str) -> str:
    """An id without what spreadsheets and typists change: case, accents, zeros in front."""
    return fold(label.removesuffix(".0")).lstrip("0")
