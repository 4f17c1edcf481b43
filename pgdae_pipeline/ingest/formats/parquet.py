"""Reading a Parquet file."""

import json
import struct
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from pgdae_pipeline.ingest.formats import packing
from pgdae_pipeline.ingest.formats.cells import MAX_ROWS, Cells, Grid
from pgdae_pipeline.ingest.headers.finding import refuse_other_units
from pgdae_pipeline.ingest.headers.layout import match_headers
from pgdae_pipeline.ingest.headers.wanted import Wanted
from pgdae_pipeline.ingest.text import MEGABYTE, STILL_WRITING

PARQUET = b"PAR1"
_PER_DAY = {"s": 86_400, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}
_DAYS_IN_MONTH = 30.4375
_UTC = ("UTC", "Etc/UTC", "GMT", "Z", "+00:00")


def read_parquet(content: bytes, wanted: Wanted) -> Grid:
    try:
        # In nanoseconds, the default, the date 9999-12-31 would wrap round to 1816.
        file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(content), coerce_int96_timestamp_unit="ms"
        )
        names = file.schema_arrow.names
        layout = match_headers(wanted, names, line=None)
        refuse_other_units(wanted, layout)
        # Columns are read by name.
        for position in [n for n in layout.telling if names.count(names[n]) > 1]:
            del layout.telling[position]
        used = [names[position] for position in layout.used]
        _refuse_oversized(file.metadata, used, wanted)
        table = file.read(used, use_threads=False)
    except (pa.ArrowException, OSError):
        raise wanted.refusal("is not a readable Parquet file", STILL_WRITING) from None
    columns = {}
    zoneless = {column.path for column in file.schema if column.physical_type == "INT96"}
    for position in layout.used:
        field = table.field(names[position])
        column = table[field.name]
        # Spark and Hive store their times in UTC, in a type that does not say so.
        if field.name in zoneless:
            column = column.cast(pa.timestamp("ms", "UTC"))
        try:
            is_days = position == layout.positions.get("lead_time")
            columns[position] = _cells(column, field, is_days)
        except (pa.ArrowException, ValueError, KeyError):
            if position in layout.telling:
                columns[position] = Cells.repeated("", table.num_rows)
                continue
            cause = f"the column {field.name!r} holds {field.type}"
            raise wanted.refusal(cause, "Store it as text, numbers or dates.") from None
    return Grid(wanted, "Parquet", layout, columns, np.arange(table.num_rows, dtype=np.int32) + 1)


def _refuse_oversized(facts: pyarrow.parquet.FileMetaData, used: list[str], wanted: Wanted) -> None:
    if facts.num_rows > MAX_ROWS:
        raise wanted.refusal(f"has more than the limit of {MAX_ROWS:,} rows")
    groups = map(facts.row_group, range(facts.num_row_groups))
    chunks = (group.column(n) for group in groups for n in range(group.num_columns))
    size = sum(chunk.total_uncompressed_size for chunk in chunks if chunk.path_in_schema in used)
    if size > (limit := packing.MAX_UNPACKED_BYTES):
        raise wanted.refusal(f"unpacks to more than the limit of {limit // MEGABYTE:,} MB")


def _cells(column: pa.ChunkedArray, field: pa.Field, is_days: bool) -> Cells:
    if frequency := _period_frequency(field):
        codes, ordinals = column.cast(pa.int64()).to_pandas().factorize()
        periods = pd.PeriodIndex.from_ordinals(ordinals.astype("int64"), freq=frequency)
        # A fiscal quarter's or year's name is not the calendar's, so it goes by its first day.
        is_fiscal = frequency[0] in "QYA" and "-" in frequency and not frequency.endswith("DEC")
        texts = (periods.start_time if is_fiscal else periods).astype(str).tolist()
        return Cells.coded([*texts, ""], np.where(codes < 0, len(texts), codes), native=False)
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_timestamp(column.type):
        return _time_cells(column)
    if pa.types.is_duration(column.type):
        ticks = column.cast(pa.int64()).cast(pa.float64(), safe=False)
        column = pc.divide(ticks, _PER_DAY[column.type.unit])
    elif column.type == pa.binary(12) and is_days:
        column = pa.chunked_array([list(map(_interval_days, column.to_pylist()))], pa.float64())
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


def _time_cells(column: pa.ChunkedArray) -> Cells:
    """The local days. UTC keeps its quarters of an hour, as zones differ by whole ones."""
    zone = column.type.tz
    times = column.cast(pa.timestamp(column.type.unit))
    times = pc.floor_temporal(times, *((15, "minute") if zone else (1, "day")))
    encoded = times.combine_chunks().dictionary_encode(null_encoding="encode")
    distinct = encoded.dictionary.cast(pa.timestamp("s"))
    if zone in _UTC:
        return Cells.coded(pc.strftime(distinct, "%Y-%m-%d %H:%MZ"), encoded.indices, native=False)
    if zone:
        local = distinct.to_pandas().dt.tz_localize("UTC").dt.tz_convert(zone)
        distinct = pa.array(local.dt.tz_localize(None))
    days = distinct.cast(pa.date32()).cast(pa.large_string())
    return Cells.coded(days, encoded.indices, native=False)


def _period_frequency(field: pa.Field) -> str | None:
    """Arrow knows pandas' periods as a type only once pandas has written some."""
    if isinstance(field.type, pa.ExtensionType) and field.type.extension_name == "pandas.period":
        return field.type.freq
    facts = field.metadata or {}
    if facts.get(b"ARROW:extension:name") == b"pandas.period":
        return json.loads(facts[b"ARROW:extension:metadata"])["freq"]
    return None


def _interval_days(interval: bytes | None) -> float | None:
    """Parquet's own type for a length of time, which DuckDB writes."""
    if interval is None:
        return None
    months, days, milliseconds = struct.unpack("<3I", interval)
    return months * _DAYS_IN_MONTH + days + milliseconds / _PER_DAY["ms"]
