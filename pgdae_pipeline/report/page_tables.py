"""A query's result in the two forms that the page reads, with no more digits than it shows."""

import base64
import gzip
import json
from collections.abc import Mapping
from typing import Any

from duckdb import DuckDBPyConnection

TOTAL_DIGITS, DETAIL_DIGITS = 12, 6


def plain_tables(
    connection: DuckDBPyConnection, queries: Mapping[str, str], digits: int, **parameters: Any
) -> dict[str, Any]:
    """Each query's column names and rows."""
    tables = {}
    for name, query in queries.items():
        result = connection.execute(query, parameters)
        tables[name] = {
            "columns": [column for column, *_ in result.description],
            "rows": [[_rounded(value, digits) for value in row] for row in result.fetchall()],
        }
    return tables


def packed_tables(
    connection: DuckDBPyConnection, queries: Mapping[str, str], **parameters: Any
) -> str:
    """Each query's values by column, which compress far better than rows, gzipped in base 64."""
    tables = {}
    for name, query in queries.items():
        columns = connection.sql(query, params=parameters).to_arrow_table().to_pydict()
        tables[name] = {
            column: [_rounded(value, DETAIL_DIGITS) for value in values]
            for column, values in columns.items()
        }
    text = json.dumps(tables, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode("ascii")


def _rounded(value: Any, digits: int) -> Any:
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value
