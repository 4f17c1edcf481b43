"""Tell what analysts made in a database from what was published, and carry it over."""

import json
from pathlib import Path

from duckdb import DuckDBPyConnection

from pgdae_pipeline.store.comments import quoted
from pgdae_pipeline.store.connections import connect_writable, read_meta

# A published object is known by its kind, name and comment. One that an analyst replaced or
# widened no longer matches, and so counts as theirs.
_OBJECTS = """
    SELECT kind, name, md5(concat(comment, columns)) FROM (
        SELECT 'VIEW' AS kind, view_name AS name, comment, 0 AS columns, schema_name, database_name
        FROM duckdb_views() WHERE NOT internal
        UNION ALL
        SELECT 'TABLE', table_name, comment, column_count, schema_name, database_name
        FROM duckdb_tables()
    )
    WHERE database_name = current_database() AND schema_name = 'main'
    ORDER BY kind DESC, name
"""


def record_own_objects(connection: DuckDBPyConnection) -> None:
    """Note in `meta` that all that the database now holds was published."""
    objects = connection.execute(_OBJECTS).fetchall()
    connection.execute("INSERT INTO meta VALUES ('published_objects', ?)", [json.dumps(objects)])


def carry_over(snapshot: Path, new: Path) -> list[str]:
    """Copy the analysts' objects from a disposable copy of the old database into the new one.

    Returns the names of those left behind because the new database uses the name. Raises
    duckdb.Error, with the new database unchanged, if another cannot be copied.
    """
    with connect_writable(new) as connection:
        taken = {name.lower() for _, name, _ in connection.execute(_OBJECTS).fetchall()}
        left_behind = _strip(snapshot, taken)
        [(target,)] = connection.execute("SELECT current_database()").fetchall()
        source = quoted(str(snapshot), "'")
        connection.execute(f"ATTACH {source} AS previous (READ_ONLY)")
        connection.begin()
        connection.execute(f"COPY FROM DATABASE previous TO {quoted(target)}")
        connection.commit()
        connection.execute("CHECKPOINT")
    return left_behind


def _strip(snapshot: Path, taken: set[str]) -> list[str]:
    """Drop what was published, and the analysts' objects with a taken name, which are returned."""
    clashes = []
    with connect_writable(snapshot) as old:
        published = json.loads(read_meta(old).get("published_objects", "[]"))
        for kind, name, mark in old.execute(_OBJECTS).fetchall():
            is_ours = [kind, name, mark] in published
            if is_ours or name.lower() in taken:
                old.execute(f"DROP {kind} {quoted(name)}")
                clashes += [] if is_ours else [name]
    return clashes
