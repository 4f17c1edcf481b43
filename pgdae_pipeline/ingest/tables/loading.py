"""Loading the raw tables: clean frames, or one report of all that is wrong."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pgdae_pipeline.ingest.formats.layout import Wanted
from pgdae_pipeline.ingest.options import TableOptions
from pgdae_pipeline.ingest.schema import REJECTED_ROWS, TABLES
from pgdae_pipeline.ingest.sources import STUDY_FILE, candidates, lookalike, rivalry
from pgdae_pipeline.ingest.spelling import closest
from pgdae_pipeline.ingest.tables.raw_table import read_raw_table
from pgdae_pipeline.ingest.tables.validation import Ids, Validation
from pgdae_pipeline.problems import InputError, Problem


def _rejected_frame(entries: Collection[tuple[object, ...]] = ()) -> pd.DataFrame:
    types = dict.fromkeys(REJECTED_ROWS.names, "str") | {"line": "int64"}
    return pd.DataFrame(list(entries), columns=REJECTED_ROWS.names).astype(types)


@dataclass(frozen=True)
class CleanTables:
    """The tables that were read. Each frame has all of its schema's columns, and sorted rows."""

    frames: dict[str, pd.DataFrame]
    rejected: pd.DataFrame = field(default_factory=_rejected_frame)
    warnings: list[Problem] = field(default_factory=list)
    sources: dict[str, Path] = field(default_factory=dict)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every frame that goes into the database, by table name."""
        return self.frames | {"rejected_rows": self.rejected}


def load_tables(
    folder: Path,
    options: Mapping[str, TableOptions],
    *,
    required: Collection[str],
    optional: Collection[str] = (),
    set_aside: bool = False,
    wanted: Collection[str] = (),
    waived: Collection[str] = (),
) -> CleanTables:
    """Read and check the `required` tables, and the `optional` ones that are there.

    Bad rows raise an InputError, or with `set_aside` are listed in `rejected`. Ids are checked
    against the tables that are read, and no others. Of the columns that are read on request, those
    not `wanted` stay empty. The `waived` ones may be absent or empty. Both name "table.column".
    """
    if problems := _option_problems(options):
        raise InputError(problems)
    frames, sources = {}, {}
    rejected = []
    warnings: list[Problem] = []
    known: dict[str, Ids] = {}
    # Warehouses come first, as fields refer to them.
    for table in sorted(TABLES, key=lambda table: table != "warehouses"):
        if table not in required and table not in optional:
            continue
        schema = TABLES[table].waiving([n for n in TABLES[table].names if f"{table}.{n}" in waived])
        unasked = [
            c.name for c in schema.columns if c.on_request and f"{table}.{c.name}" not in wanted
        ]
        own = options.get(table) or TableOptions()
        try:
            path = _source(folder, table, own, table in required, warnings)
            if path is None:
                continue
            request = Wanted(table, schema, own, path.name, unasked)
            checked = Validation(read_raw_table(path, request))
        except InputError as error:
            problems += error.problems
            continue
        checked.run(known)
        if len(schema.key) == 1:
            known[table] = checked.ids()
        problems += checked.fatal
        if not set_aside:
            problems += checked.problems()
        elif not checked.clean_rows:
            problems += [Problem(path.name, "every row would be set aside"), *checked.problems()]
        if not problems:
            frames[table], sources[table] = checked.frame(), path
            rejected += checked.rejected()
            warnings += checked.raw.warnings
    if problems:
        raise InputError(problems)
    return CleanTables(frames, _rejected_frame(rejected), warnings, sources)


def _source(
    folder: Path, table: str, options: TableOptions, is_required: bool, warnings: list[Problem]
) -> Path | None:
    paths = candidates(folder, table, options)
    if len(paths) > 1:
        raise InputError([rivalry(table, paths)])
    if paths:
        return paths[0]
    setting = f"tables.{table}.file in {STUDY_FILE}"
    if options.file:
        remedy = f"Add it, or correct {setting}."
        raise InputError([Problem(options.file, "does not exist", remedy=remedy)])
    remedy = f"Save the table as {table}.csv, .xlsx or .parquet, or set {setting}."
    near = lookalike(folder, table)
    if is_required:
        remedy = f"Is it {near.name}? {remedy}" if near else remedy
        raise InputError([Problem(f"{table}.csv", f"the table {table} is missing", remedy=remedy)])
    if near:
        warnings.append(Problem(near.name, f"is not read as the table {table}", remedy=remedy))
    return None


def _option_problems(options: Mapping[str, TableOptions]) -> list[Problem]:
    def unknown(what: str, name: str, names: list[str]) -> Problem:
        guess = closest(name, names)
        remedy = f"Did you mean {guess!r}?" if guess else f"Use one of {', '.join(names)}."
        return Problem(STUDY_FILE, what, value=name, remedy=remedy)

    problems = []
    for table, own in options.items():
        if table not in TABLES:
            problems.append(unknown("tables: unknown table", table, list(TABLES)))
            continue
        names = TABLES[table].names
        problems += [
            unknown(f"tables.{table}: unknown column", name, names)
            for name in own.named_columns()
            if name not in names
        ]
    return problems
