"""Reading a Parquet file."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from pgdae_pipeline.ingest.formats.cells import MAX_ROWS, Cells, Grid
from pgdae_pipeline.ingest.formats.layout import Wanted
from pgdae_pipeline.ingest.text import STILL_WRITING, refusal


def read_parquet(path: Path, wanted: Wanted) -> Grid:
    content = pa.BufferReader(path.read_bytes())
    try:
        file = pyarrow.parquet.ParquetFile(content)
        if file.metadata.num_rows > MAX_ROWS:
            raise refusal(path, f"has more than the limit of {MAX_ROWS:,} rows")
        names = file.schema_arrow.names
        layout = wanted.layout(names, line=None)
        table = file.read([names[position] for position in layout.used], use_threads=False)
    except (pa.ArrowException, OSError):
        raise refusal(path, "is not a readable Parquet file", STILL_WRITING) from None
    columns = {}
    for position in layout.used:
        column = table[names[position]]
        try:
            columns[position] = _cells(column)
        except pa.ArrowException:
            cause = f"the column {names[position]!r} holds {column.type}"
            raise refusal(path, cause, "Store it as text, numbers or dates.") from None
    return Grid(layout, columns, np.arange(table.num_rows, dtype=np.int32) + 1)


def _cells(column: pa.ChunkedArray) -> Cells:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_timestamp(column.type):
        column = pc.local_timestamp(column).cast(pa.date32())
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    is_number = any(is_kind(column.type) for is_kind in kinds)
    if not is_number and not pa.types.is_date(column.type):
        return Cells.of(column.cast(pa.large_string()))
    encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    distinct = encoded.dictionary
    # Whole numbers may be ids, which must not gain a fraction or an exponent.
    if is_number:
        with suppress(pa.ArrowInvalid):
            distinct = distinct.cast(pa.int64())
    return Cells.coded(distinct.cast(pa.large_string()), encoded.indices, native=is_number)
