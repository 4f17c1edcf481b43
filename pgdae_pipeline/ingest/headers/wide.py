"""Wide tables: a column for each month, or a matrix of warehouses by units."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.spelling import closest, fold, loose, words
from pgdae_pipeline.ingest.values.date_forms import MONTHS, Moment, period_named
from pgdae_pipeline.ingest.vocabulary import SYNONYMS
from pgdae_pipeline.problems import Problem

_SUMMARY = re.compile(
    r"\b(?:(?:sub)?tota(?:l|ls|is)|sum|soma|result|resultado|ytd|average|avg|mean|media|fy"
    r"|(?:q|qtr|quarter|h|t|s) [1-4]|[1-4] (?:o )?(?:q|t|s|tri|trim|trimestre|semestre))\b"
)
_WEEK = "(?:w|wk|cw|kw|week|sem|semana)[0-9]{1,2}"


@dataclass(frozen=True)
class Wide:
    """The columns whose headers are values of our column `across`, and whose cells are `body`."""

    across: str
    body: str
    positions: list[int]
    # The column of a matrix's row labels, if its header does not name it.
    corner: dict[str, int] = field(default_factory=dict)
    # The column that gives each row's year, where the headers are months with none.
    year: int | None = None
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def find_wide(
    wanted: Wanted,
    headers: Sequence[str],
    found: Collection[str],
    spare: Mapping[int, str],
    line: int | None,
) -> Wide | None:
    """The wide part of a header in which the columns `found` were, if it has one."""
    body = wanted.schema.body
    if body is None or body in found or body in wanted.options.defaults:
        return None
    for across in wanted.schema.across:
        if across not in found:
            if across == "date":
                return _by_period(wanted, body, spare, line)
            if wide := _by_id(wanted, across, body, headers, found, spare, line):
                return wide
    return None


def is_summary(header: str) -> bool:
    """Whether a column sums up others, as "Total 2025", "Q3" and "Average" do."""
    return _SUMMARY.search(" ".join(words(header))) is not None


def _by_period(
    wanted: Wanted, body: str, spare: Mapping[int, str], line: int | None
) -> Wide | None:
    named = {n: moment for n, header in spare.items() if (moment := period_named(header))}
    # Quarters and years are the periods only if there are no shorter ones for them to be totals of.
    for grains in (("day", "week", "month"), ("quarter",), ("year",)):
        if periods := {n: moment for n, moment in named.items() if moment.grain in grains}:
            break
    else:
        return _by_month_alone(wanted, body, spare, line)
    wide = Wide("date", body, list(periods))
    for position, header in spare.items():
        if position in periods:
            continue
        if position in named:
            if not _covers_any(named[position], periods.values()):
                cause = "is not read: it is a longer period than the other columns"
                remedy = "If it is no total, split it into periods like theirs."
                wide.warnings.append(wanted.problem(cause, remedy, line, header))
        elif not is_summary(header):
            # A month whose header is mistyped would otherwise count as no demand.
            remedy = "If it is one, write it like 2025-03."
            problem = wanted.problem("is not read as a month", remedy, line, header)
            if wide.positions[0] < position < wide.positions[-1] or fold(header) in MONTHS:
                wide.problems.append(problem)
            elif any(map(str.isdigit, header)):
                wide.warnings.append(problem)
    return wide


def _by_month_alone(
    wanted: Wanted, body: str, spare: Mapping[int, str], line: int | None
) -> Wide | None:
    """Columns such as Jan or W02, in a table that has a row for each year."""
    periods = [
        n for n, text in spare.items() if fold(text) in MONTHS or re.fullmatch(_WEEK, fold(text))
    ]
    if len(periods) < 2:
        return None
    year = next((n for n, header in spare.items() if fold(header) in ("year", "ano")), None)
    wide = Wide("date", body, periods, year=year)
    if year is None:
        remedy = "Give the year in the row above, or in a column named year."
        wide.problems.append(wanted.problem("has no year", remedy, line, spare[periods[0]]))
    for position in range(periods[0], periods[-1]):
        if position in spare and position not in periods and not is_summary(spare[position]):
            cause, remedy = "is not read as a month", "If it is one, write it like the others."
            wide.problems.append(wanted.problem(cause, remedy, line, spare[position]))
    return wide


def _covers_any(longer: Moment, periods: Collection[Moment]) -> bool:
    # A header such as 01/07/2025 may have been read in the wrong order, but its year is right.
    return any(
        longer.first.year == period.first.year
        if period.grain == "day"
        else longer.first <= period.last and period.first <= longer.last
        for period in periods
    )


def _by_id(
    wanted: Wanted,
    across: str,
    body: str,
    headers: Sequence[str],
    found: Collection[str],
    spare: Mapping[int, str],
    line: int | None,
) -> Wide | None:
    ids = wanted.ids_of(across)
    down = next(name for name in wanted.schema.key if name != across)
    if ids is None:
        # With no list of ids to go by, nothing may suggest a long table with other headers.
        ours = {across, body, *SYNONYMS[across], *SYNONYMS[body]}
        is_long = len(spare) < 3 or any(closest(header, ours) for header in spare.values())
        if is_long or down not in found:
            return None
        return Wide(across, body, [n for n, header in spare.items() if not is_summary(header)])
    listed = set(map(loose, ids))
    positions = [n for n, header in spare.items() if loose(header) in listed]
    if not positions:
        return None
    corner = {} if down in found or not positions[0] else {down: positions[0] - 1}
    wide = Wide(across, body, positions, corner)
    absent = set(ids) - set(headers)
    for position, header in spare.items():
        if position in positions or position in corner.values() or is_summary(header):
            continue
        if guess := closest(header, absent):
            remedy = f"Did you mean {guess!r}?"
            wide.problems.append(wanted.problem(f"unknown {across}", remedy, line, header))
        elif position > positions[0]:
            remedy = f"If it is one, add it to the table {wanted.schema.column(across).references}."
            cause = f"is not read, as it is no known {across}"
            wide.warnings.append(wanted.problem(cause, remedy, line, header))
    return wide
