"""Create tables and views that carry their own documentation."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

if TYPE_CHECKING:  # A run with nothing to do needs `quoted`, and must not wait for pandas.
    import pandas as pd

_CREATE = re.compile(r"((?:^-- .*\n)+)CREATE (TABLE|VIEW) (\w+)", re.MULTILINE)
# `name TYPE,  -- text` in a definition; `name,  -- text` or `… AS name,  -- text` in a query.
_COLUMN = re.compile(r"^(?:.* AS| *) (\w+)(?: [A-Z]+)?,?  -- (.+)$", re.MULTILINE)


def run_sql(connection: DuckDBPyConnection, script: str) -> None:
    """Run a script, and turn its SQL comments into the database's.

    The comment lines above a CREATE describe the table or view, and a comment that ends a line
    describes the column named on that line.
    """
    connection.execute(script)
    parts = _CREATE.split(script)[1:]
    for heading, kind, name, body in zip(*(parts[start::4] for start in range(4)), strict=True):
        description = " ".join(line.removeprefix("-- ") for line in heading.splitlines())
        comment(connection, name, description, dict(_COLUMN.findall(body)), kind=kind)


def create_table(
    connection: DuckDBPyConnection,
    name: str,
    frame: "pd.DataFrame",
    description: str,
    columns: Mapping[str, str],
) -> None:
    """Store a frame as a table. `columns` describes each of its columns."""
    # DuckDB takes an object column with no values for integers.
    blank = [c for c in frame if frame[c].dtype == object and frame[c].isna().all()]
    connection.from_df(frame.astype(dict.fromkeys(blank, "string"))).create(name)
    comment(connection, name, description, {column: columns[column] for column in frame})


def comment(
    connection: DuckDBPyConnection,
    name: str,
    description: str,
    columns: Mapping[str, str],
    *,
    kind: str = "TABLE",
) -> None:
    """Describe an existing TABLE or VIEW, and the named columns."""
    table = quoted(name)
    targets = {f"{kind} {table}": description}
    targets |= {f"COLUMN {table}.{quoted(column)}": text for column, text in columns.items()}
    connection.execute(
        ";".join(f"COMMENT ON {target} IS " + quoted(text, "'") for target, text in targets.items())
    )


def quoted(text: str, mark: str = '"') -> str:
    """An SQL name, or with a single quote for `mark` a string, where no parameter is allowed."""
    return mark + text.replace(mark, mark * 2) + mark
