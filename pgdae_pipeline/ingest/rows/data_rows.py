"""Choosing a grid's rows of data, and accounting for the others."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.accounts import Tally
from pgdae_pipeline.ingest.formats.cells import Cells, Grid, Mask
from pgdae_pipeline.ingest.options import AllBut
from pgdae_pipeline.ingest.rows import non_data
from pgdae_pipeline.ingest.rows.labelled import Labelled
from pgdae_pipeline.ingest.rows.totals import find_totals
from pgdae_pipeline.ingest.spelling import loose
from pgdae_pipeline.ingest.vocabulary import DASHES, NO_VALUE


@dataclass
class DataRows:
    """`kept` marks the rows of data. The labels of `table` are filled down where that is asked."""

    table: Labelled
    kept: Mask = field(init=False)
    left_out: list[Tally] = field(default_factory=list)

    def __post_init__(self) -> None:
        table = self.table
        self.kept = table.filled > 0
        repeats = non_data.header_repeats(table)
        self._leave(repeats, "a repeat of the header", has_quantity=False)
        self._leave(non_data.rules(table), "a rule of dashes", has_quantity=False)
        notes = non_data.notes(table, self.kept, repeats)
        self._announce(notes, "this note is", "notes are")
        self._leave(notes, "a note", has_quantity=False)
        blanks = self._fill_down()
        totals = find_totals(table, self.kept, blanks)
        self._announce(totals, "this row of totals is", "rows of totals are")
        self._leave(totals, "a total or subtotal")
        self._filter()
        self._hidden()

    def _leave(
        self, rows: Mask, reason: str, option: str | None = None, has_quantity: bool = True
    ) -> None:
        rows, grid = rows & self.kept, self.table.grid
        if not rows.any():
            return
        self.kept &= ~rows
        count, quantity = int(rows.sum()), None
        if grid.layout.wide and has_quantity:
            count = sum(
                int((rows & ~holds_nothing(cells, grid)).sum()) for cells in self.table.body
            )
        if grid.wanted.schema.body == "quantity":
            has_quantity &= bool(self.table.body)
            quantity = float(self.table.amounts[rows].sum()) if has_quantity else 0.0
        self.left_out.append(Tally(reason, count, quantity, option and grid.wanted.key(option)))

    def _announce(self, rows: Mask, one: str, several: str) -> None:
        grid = self.table.grid
        if count := int(rows.sum()):
            cause = f"{one if count == 1 else f'{count:,} {several}'} left out"
            grid.layout.warnings.append(grid.wanted.problem(cause, line=int(grid.lines[rows][0])))

    def _fill_down(self) -> dict[str, Mask]:
        """Fill the cells that repeat the one above. Gives each label's blanks that may not."""
        table = self.table
        names = [name for name in table.grid.wanted.options.fill_down if name in table.cells]
        blanks = {name: cells.empty() for name, cells in table.labels.items()}
        # In a pivot table, a blank left of a label repeats; one to the right is a subtotal's.
        has_label_after = np.zeros_like(self.kept)
        for name in reversed(blanks):
            is_blank = blanks[name]
            if name in names:
                blanks[name] = is_blank & ~has_label_after
            elif name not in table.needed:
                blanks[name] = np.zeros_like(is_blank)
            has_label_after |= ~is_blank
        own = np.zeros(len(self.kept), dtype=np.int16)
        for name in names:
            cells = table.cells[name]
            is_filled = ~cells.empty() & self.kept
            own += is_filled
            rows = np.arange(len(is_filled))
            above = np.maximum.accumulate(np.where(is_filled, rows, -1))
            codes = cells.codes[np.where(above < 0, rows, above)]
            table.cells[name] = Cells(cells.texts, codes, cells.native)
            if name in table.labels:
                table.labels[name] = table.cells[name]
        if names and not set(table.needed) <= set(names):
            self._leave(own == table.filled, "a heading over the rows below", "fill_down", False)
        return blanks

    def _filter(self) -> None:
        for header, rule in self.table.grid.wanted.options.where.items():
            is_excluding = isinstance(rule, AllBut)
            values = rule.values if isinstance(rule, AllBut) else rule
            cells = consulted(self.table, header)
            listed = cells.where(_loosely(cells.texts).isin([loose(value) for value in values]))
            reason = f"its {header} is not among those asked for"
            self._leave(listed == is_excluding, reason, f"where.{header}")

    def _hidden(self) -> None:
        grid = self.table.grid
        wanted, stated = grid.wanted, grid.wanted.options.hidden_rows
        if not grid.hidden or stated == "keep":
            return
        hidden = np.isin(grid.lines, grid.hidden) & self.kept
        if stated == "skip":
            self._leave(hidden, "a hidden row", "hidden_rows")
        elif count := int(hidden.sum()):
            rows_are = "this row is" if count == 1 else f"{count:,} rows from this one are"
            cause = f"{rows_are} hidden or filtered out in the sheet, but read all the same"
            remedy = f"Set {wanted.setting('hidden_rows')} to skip or keep."
            grid.layout.warnings.append(wanted.problem(cause, remedy, int(grid.lines[hidden][0])))


def consulted(table: Labelled, header: str) -> Cells:
    """The column that a filter or a factor goes by, filled down if it is one of ours."""
    layout = table.grid.layout
    position = layout.consulted[header]
    ours = [name for name, own in layout.positions.items() if own == position]
    return table.cells[ours[0]] if ours else table.grid.columns[position]


def _loosely(texts: pd.Series) -> pd.Series:
    """A movement type is 201 in the study, and may be 0201 or 201.0 in the file."""
    return pd.Series([loose(text) for text in texts.tolist()], dtype="str")


def holds_nothing(cells: Cells, grid: Grid) -> Mask:
    """The cells of a wide table that give no row."""
    words = ["", *DASHES, *NO_VALUE, *grid.wanted.options.empty]
    return cells.where(cells.among(words))
