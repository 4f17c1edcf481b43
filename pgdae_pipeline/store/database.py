"""Build a new database file from tables, scenarios and solves."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from pgdae_pipeline import __version__
from pgdae_pipeline.problems import Problem
from pgdae_pipeline.store import table_rows
from pgdae_pipeline.store.analysts import record_own_objects
from pgdae_pipeline.store.comments import comment, create_table, run_sql
from pgdae_pipeline.store.connections import connect_writable
from pgdae_pipeline.store.raw_tables import add_raw_tables
from pgdae_pipeline.store.scripts import script
from pgdae_pipeline.store.solves import StoredSolve
from pgdae_pipeline.store.version import FORMAT_VERSION
from pgdae_pipeline.study.derived_tables import OUTPUT_TABLES
from pgdae_pipeline.study.scenarios.scenario import Scenario

BATCH_ROWS = 100_000


def build_database(
    path: Path,
    scenarios: Sequence[Scenario],
    solves: Iterable[StoredSolve],
    *,
    tables: Mapping[str, pd.DataFrame] | None = None,
    warnings: Iterable[Problem] = (),
    meta: Mapping[str, str] | None = None,
    extend: Callable[[DuckDBPyConnection], None] | None = None,
) -> None:
    """Write a database where there is none.

    `solves` is the whole history; those that the scenarios ask for are the current ones.
    `tables` holds the cleaned raw tables, `rejected_rows` and the study's tables, by name; any
    that is left out is made empty. `extend` may add tables of its own at the end.
    """
    facts = {
        "format_version": str(FORMAT_VERSION),
        "pgdae_version": __version__,
        "published_at": datetime.now(UTC).isoformat(),
        **(meta or {}),
    }
    with connect_writable(path) as connection:
        connection.begin()
        run_sql(connection, script(__package__, "schema"))
        _add_frames(connection, tables or {})
        _insert(connection, (("meta", {"key": k, "value": v}) for k, v in facts.items()))
        _insert(connection, map(_warning_row, warnings))
        _insert(connection, _study_rows(scenarios, solves))
        for name in ("solves", "errors", "replications"):
            run_sql(connection, script(__package__, name))
        _describe_solves(connection)
        connection.commit()
        if extend is not None:
            extend(connection)
        record_own_objects(connection)
        # Closing would do this too, but would hide a full disk.
        connection.execute("CHECKPOINT")


def _describe_solves(connection: DuckDBPyConnection) -> None:
    columns = connection.execute(
        "SELECT column_name, comment FROM duckdb_columns() WHERE table_name = 'solve_history'"
    ).fetchall()
    description = "One row per instance and method, for the current inputs only."
    comment(connection, "solves", description, dict(columns))


def _add_frames(connection: DuckDBPyConnection, frames: Mapping[str, pd.DataFrame]) -> None:
    for name, table in OUTPUT_TABLES.items():
        frame = frames.get(name, table.frame([]))
        create_table(connection, name, frame, table.description, table.columns)
    add_raw_tables(connection, frames)


def _warning_row(problem: Problem) -> table_rows.Row:
    message = str(replace(problem, file="", line=None)).lstrip(",: ")
    if problem.more:
        message += f" ({problem.more:,} more like this)"
    return "warnings", {"source": problem.file, "line": problem.line, "message": message}


def _study_rows(
    scenarios: Sequence[Scenario], solves: Iterable[StoredSolve]
) -> Iterator[table_rows.Row]:
    for place, scenario in enumerate(scenarios, 1):
        yield from table_rows.scenario_rows(scenario, place)
    tasks = table_rows.tasks_of(scenarios)
    yield from map(table_rows.task_row, tasks)
    wanted = {(task.name, task.fingerprint) for task in tasks}
    for solve in solves:
        yield table_rows.history_row(solve)
        if (solve.result.instance, solve.fingerprint) in wanted:
            yield from table_rows.plan_rows(solve)


def _insert(connection: DuckDBPyConnection, stream: Iterable[table_rows.Row]) -> None:
    """Append rows to their tables, in batches that bound both memory and the calls made."""

    def flush(table: str) -> None:
        schema = connection.table(table).limit(0).to_arrow_table().schema
        connection.from_arrow(pa.Table.from_pylist(batches.pop(table), schema)).insert_into(table)

    batches: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for table, row in stream:
        batches[table].append(row)
        if len(batches[table]) == BATCH_ROWS:
            flush(table)
    for table in list(batches):
        flush(table)
