"""The cleaned raw tables in the database, and what their reading left out."""

from collections.abc import Mapping

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from pgdae_pipeline.ingest.schema import REJECTED_ROWS, TABLES
from pgdae_pipeline.store.comments import comment, quoted

_TYPES = {"number": "DOUBLE", "date": "DATE", "boolean": "BOOLEAN"}


def add_raw_tables(connection: DuckDBPyConnection, frames: Mapping[str, pd.DataFrame]) -> None:
    """A table that `frames` lacks is made empty."""
    for name, schema in (TABLES | {"rejected_rows": REJECTED_ROWS}).items():
        types = {column.name: _TYPES.get(column.kind, "VARCHAR") for column in schema.columns}
        if schema is REJECTED_ROWS:
            types["line"] = "BIGINT"
        columns = ", ".join(f"{quoted(column)} {kind}" for column, kind in types.items())
        connection.execute(f"CREATE TABLE {name} ({columns})")
        comment(
            connection, name, schema.description, {c.name: c.description for c in schema.columns}
        )
        if name in frames:
            content = pa.Table.from_pandas(frames[name][schema.names], preserve_index=False)
            connection.from_arrow(content).insert_into(name)
