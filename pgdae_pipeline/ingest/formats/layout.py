"""Which of a file's columns are ours: finding the header row and matching its names."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pgdae_pipeline.ingest.options import TableOptions
from pgdae_pipeline.ingest.schema import TableSchema
from pgdae_pipeline.ingest.sources import STUDY_FILE
from pgdae_pipeline.ingest.spelling import closest, fold
from pgdae_pipeline.ingest.values.dates import looks_like_month
from pgdae_pipeline.problems import InputError, Problem

# How far down a file its header may be.
HEADER_ROWS = 100
_SHOWN_HEADERS = 12


@dataclass(frozen=True)
class Layout:
    """Where a file keeps our columns."""

    headers: Sequence[str]
    line: int | None
    positions: dict[str, int]
    # The positions of the quantities, in a file with one column per month.
    months: list[int]
    warnings: list[Problem] = field(default_factory=list)

    @property
    def used(self) -> list[int]:
        return sorted({*self.positions.values(), *self.months})


@dataclass(frozen=True)
class Wanted:
    """A table that is to be read from a file."""

    table: str
    schema: TableSchema
    options: TableOptions
    file: str
    # The columns that this study does not ask for.
    unasked: Collection[str] = ()

    def setting(self, key: str) -> str:
        """Where to state an option, for a remedy."""
        return f"tables.{self.table}.{key} in {STUDY_FILE}"

    @cached_property
    def _headers(self) -> dict[str, str]:
        """The header to look for, for each column that is to be read."""
        headers = {name: self.options.columns.get(name, name) for name in self.schema.names}
        return {n: text for n, text in headers.items() if text and n not in self.unasked}

    def score(self, row: Sequence[str]) -> int:
        """How many of our columns a row names."""
        return len({fold(cell) for cell in row} & set(map(fold, self._headers.values())))

    def header_index(self, rows: Sequence[Sequence[str]]) -> int:
        """The row that names most columns; of equals, the first that is more than a title."""
        ranks = [(self.score(row), min(sum(map(bool, row)), 2)) for row in rows]
        return ranks.index(max(ranks))

    def layout(self, headers: Sequence[str], line: int | None) -> Layout:
        """Match a header row to our columns, or raise an InputError."""
        headers = [" ".join(header.split()) for header in headers]
        problems = []
        positions = {}
        for name, header in self._headers.items():
            matches = [n for n, found in enumerate(headers) if fold(found) == fold(header)]
            if name in self.options.columns:
                matches = [n for n in matches if headers[n] == header] or matches
            if len(matches) > 1:
                remedy = "Rename or delete all but one."
                cause = "more than one column has this name"
                problems.append(Problem(self.file, cause, line, header, remedy=remedy))
            if matches:
                positions[name] = matches[0]
        spare = {n: text for n, text in enumerate(headers) if text and n not in positions.values()}
        months = []
        if self.schema.by_month and not positions.keys() & {"date", "quantity"}:
            months = [n for n, header in spare.items() if looks_like_month(header)]
        layout = Layout(headers, line, positions, months)
        self._note_absent(layout, [spare[n] for n in spare if n not in months], problems)
        if months:
            self._note_gaps(layout, spare, problems)
        if problems:
            raise InputError(problems)
        return layout

    def _note_absent(self, layout: Layout, spare: list[str], problems: list[Problem]) -> None:
        found = {*layout.positions, *(("date", "quantity") if layout.months else ())}
        for column in self.schema.columns:
            name, header = column.name, self._headers.get(column.name)
            if name in found:
                continue
            guess = header and _misspelling(header, spare)
            remedy = f"Name its header with {self.setting(f'columns.{name}')}."
            is_mapped = header is not None and name in self.options.columns
            if is_mapped or (column.must_exist and name not in self.options.defaults):
                hint = f"Is it {guess!r}?" if guess else _listing(layout.headers)
                cause, remedy = "no column has this name", f"{hint} {remedy}"
                problems.append(
                    Problem(self.file, cause, layout.line, None, header or name, remedy)
                )
            elif guess:
                cause = f"is not read, though it looks like {name}"
                remedy += " Set that to null if it is something else."
                layout.warnings.append(Problem(self.file, cause, layout.line, guess, None, remedy))
        if not layout.positions and not problems:
            problems.append(Problem(self.file, "none of its columns is read", layout.line))

    def _note_gaps(self, layout: Layout, spare: dict[int, str], problems: list[Problem]) -> None:
        """A month whose header is mistyped would otherwise count as no demand."""
        for position, header in spare.items():
            is_total = fold(header).startswith(("total", "sum", "soma")) or (
                len(header) == 4 and header.isdigit()
            )
            if position in layout.months or is_total:
                continue
            remedy = "If it is one, write it like 2025-03."
            problem = Problem(
                self.file, "is not read as a month", layout.line, header, None, remedy
            )
            if layout.months[0] < position < layout.months[-1]:
                problems.append(problem)
            elif any(map(str.isdigit, header)):
                layout.warnings.append(problem)


def _misspelling(header: str, spare: list[str]) -> str | None:
    """A spare header that is a slip for ours, its abbreviation, or ours with a suffix."""
    ours = fold(header)
    related = (
        other
        for other in spare
        if fold(other).startswith(ours) or (len(fold(other)) >= 3 and ours.startswith(fold(other)))
    )
    return closest(header, spare, cutoff=0.8) or next(related, None)


def _listing(headers: Sequence[str]) -> str:
    named = [repr(header[:40]) for header in headers if header]
    more = ", ..." if len(named) > _SHOWN_HEADERS else ""
    return f"The file has {', '.join(named[:_SHOWN_HEADERS]) or 'no header'}{more}."
