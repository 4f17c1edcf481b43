"""`pgdae sql`: a read-only query."""

import csv
import json
import math
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from datetime import date, time
from decimal import Decimal
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection, StatementType

from pgdae_pipeline.cli import exits
from pgdae_pipeline.cli.tables import print_table
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.connections import read_database

Row = tuple[Any, ...]
# For a clearer message only: the connection itself refuses every write. A PIVOT is a MULTI.
_READING = (StatementType.SELECT, StatementType.EXPLAIN, StatementType.CALL, StatementType.MULTI)


def execute(arguments: Namespace) -> int:
    with read_database(Project.find(arguments.project)) as connection:
        try:
            names = _run(connection, arguments.query)
            {"table": _table, "csv": _csv, "json": _json}[arguments.format](
                names, _rows(connection)
            )
        except duckdb.Error as error:
            raise InputError([Problem("query", str(error))]) from error
    return exits.DONE


def _run(connection: DuckDBPyConnection, query: str) -> list[str]:
    """Run the query and give its column names, made distinct."""
    statements = connection.extract_statements(query.encode(errors="replace").decode())
    if not statements or statements[-1].type not in _READING:
        remedy = "To change the database, open it in a DuckDB client"
        raise InputError([Problem("query", "expected a read-only query", remedy=remedy)])
    for statement in statements:
        connection.execute(statement)
    names: list[str] = []
    for name, *_ in connection.description:
        while name in names:
            name += "_1"
        names.append(name)
    return names


def _rows(connection: DuckDBPyConnection) -> Iterator[Row]:
    while batch := connection.fetchmany(10_000):
        yield from batch


def _table(names: list[str], rows: Iterable[Row]) -> None:
    print_table(names, list(rows))


def _csv(names: list[str], rows: Iterable[Row]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)
    writer.writerows(rows)


def _json(names: list[str], rows: Iterable[Row]) -> None:
    print("[", end="")
    for number, row in enumerate(rows):
        record = json.dumps(_plain(dict(zip(names, row, strict=True))), ensure_ascii=False)
        print(",\n " if number else "", record, sep="", end="")
    print("]")


def _plain(value: Any) -> Any:
    """The nearest thing that JSON has. It has no NaN or infinity, so they become null."""
    match value:
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | int() | str():
            return value
        case dict():
            return {str(key): _plain(inner) for key, inner in value.items()}
        case list() | tuple():
            return [_plain(inner) for inner in value]
        case date() | time():
            return value.isoformat()
    return str(value)
