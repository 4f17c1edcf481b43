"""Run the queries of sql/, each with those parameters that it names."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection


def used_by(query: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """DuckDB refuses a parameter that the query does not use."""
    return {name: value for name, value in parameters.items() if f"${name}" in query}


def arrow_rows(connection: DuckDBPyConnection, query: str, **parameters: Any) -> pa.Table:
    return connection.sql(query, params=used_by(query, parameters)).to_arrow_table()
