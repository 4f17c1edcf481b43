"""The study and the raw tables, each with the check of its own files."""

from collections.abc import Iterator
from functools import partial
from graphlib import TopologicalSorter
from typing import Any

import dagster as dg

from pgdae_pipeline.ingest.schema import TABLES, TableSchema
from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.pipeline.assets.files import file_key, unseen_saves
from pgdae_pipeline.pipeline.assets.lineage import STUDY, raw_key
from pgdae_pipeline.pipeline.assets.stage import WARN, AssetState, Check, CheckOutcome, Event, Stage
from pgdae_pipeline.pipeline.assets.table_facts import frame_facts
from pgdae_pipeline.pipeline.refresh import Refresh
from pgdae_pipeline.problems import InputError, Problem

# The tables that each one's ids are checked against.
_REFERENCES = {
    table: {column.references for column in schema.columns if column.references} - {table}
    for table, schema in TABLES.items()
}


def _read_study(context: dg.AssetExecutionContext, refresh: Refresh) -> Iterator[Event]:
    if not refresh.inputs.changed:
        yield from unseen_saves(context.instance, refresh.inputs.digests)
    study = refresh.inputs.study
    facts = {"scenarios": len(study.recipes), "methods": ", ".join(study.method_names())}
    yield AssetState(STUDY, lambda: facts)


def _read_tables(_: dg.AssetExecutionContext, refresh: Refresh) -> Iterator[Event]:
    """Together, since they refer to each other. A broken one leaves the others sound."""
    problems = refresh.inputs.reading[1]
    for table in TopologicalSorter(_REFERENCES).static_order():
        facts = None if table in problems else partial(_facts, refresh, table)
        yield AssetState(raw_key(table), facts)
    if problems:
        raise InputError(problem for own in problems.values() for problem in own)


def _facts(refresh: Refresh, table: str) -> dict[str, Any]:
    clean, _ = refresh.inputs.reading
    if table not in clean.frames:
        return {"dagster/row_count": 0, "file": "not used"}
    facts = frame_facts({table: clean.frames[table]})
    file = clean.sources[table].name if table in clean.sources else "implied by a single store"
    return facts | _column_schema(TABLES[table]) | {"file": file}


def _matches_schema(table: str, refresh: Refresh) -> CheckOutcome:
    clean, by_table = refresh.inputs.reading
    if problems := by_table.get(table):
        return CheckOutcome(
            str(InputError(problems)).split("\n"), figures={"faults": len(problems)}
        )
    rows = clean.rejected[clean.rejected["source_table"] == table]
    rows = rows.astype(object).where(rows.notna(), None)
    faults = [
        str(Problem(row.file, row.cause, row.line, row.column_name, row.value, sheet=row.sheet))
        for row in rows.itertuples()
    ]
    return CheckOutcome(faults, WARN, {"rows set aside": len(faults)})


def _column_schema(schema: TableSchema) -> dict[str, dg.TableSchema]:
    columns = [dg.TableColumn(c.name, c.kind, c.description) for c in schema.columns]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def _spec(table: str, schema: TableSchema) -> dg.AssetSpec:
    return dg.AssetSpec(
        raw_key(table),
        deps=[file_key(table), STUDY, *map(raw_key, sorted(_REFERENCES[table]))],
        description=schema.description,
        group_name="raw_data",
        metadata=_column_schema(schema),
    )


def _check(table: str, schema: TableSchema) -> Check:
    rules = [f"every row has a valid {', '.join(c.name for c in schema.columns if c.required)}"]
    rules += [f"{c.name} is in {c.references}" for c in schema.columns if c.references]
    rules += [f"{c.name} is not before {c.not_before}" for c in schema.columns if c.not_before]
    rules += [f"no {' and '.join(schema.key)} repeats"] if schema.key else []
    text = f"The file can be read; {'; '.join(rules)}."
    spec = dg.AssetCheckSpec(
        "matches_schema", asset=raw_key(table), description=text, blocking=True
    )
    return Check(spec, partial(_matches_schema, table))


_STUDY = dg.AssetSpec(
    STUDY,
    deps=[file_key(input_files.STUDY)],
    description="data_raw/study.yaml, read and checked: the scenarios, methods and limits.",
    group_name="raw_data",
    kinds={"yaml"},
)
RAW_STAGES = [
    Stage("study", [_STUDY], _read_study),
    Stage(
        "raw_tables",
        [_spec(*table) for table in TABLES.items()],
        _read_tables,
        [_check(*table) for table in TABLES.items()],
    ),
]
