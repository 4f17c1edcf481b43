"""Assets from the study and the raw files to the instances."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import dagster as dg
import pandas as pd

from pgdae_pipeline.ingest.schema import TABLES, TableSchema
from pgdae_pipeline.ingest.sources import candidates
from pgdae_pipeline.pipeline.assets.partitions import sync_partitions
from pgdae_pipeline.pipeline.plain_text import printable_lines
from pgdae_pipeline.pipeline.refresh import Refresh
from pgdae_pipeline.problems import InputError, Problem

RAW_KEYS = {table: dg.AssetKey(["raw", table]) for table in TABLES}
CHECK = "matches_schema"


@contextmanager
def reporting_bad_input() -> Iterator[None]:
    """Fail the step with the report itself as its message."""
    try:
        yield
    except InputError as error:
        raise dg.Failure(printable_lines(str(error)), allow_retries=False) from None


@dg.asset(group_name="raw_data", kinds={"yaml"})
def study(refresh: dg.ResourceParam[Refresh]) -> dg.MaterializeResult:
    """data_raw/study.yaml: the scenarios, methods and limits."""
    with reporting_bad_input():
        methods = refresh.inputs.study.method_names()
    return dg.MaterializeResult(metadata={"methods": ", ".join(methods)})


def _raw_spec(table: str, schema: TableSchema) -> dg.AssetSpec:
    columns = [dg.TableColumn(c.name, c.kind, c.description) for c in schema.columns]
    return dg.AssetSpec(
        RAW_KEYS[table],
        deps=[study],
        description=schema.description,
        group_name="raw_data",
        metadata={"dagster/column_schema": dg.TableSchema(columns)},
        skippable=True,
    )


def _raw_check(table: str, schema: TableSchema) -> dg.AssetCheckSpec:
    rules = [f"every row has a valid {', '.join(c.name for c in schema.columns if c.required)}"]
    rules += [f"{c.name} is in {c.references}" for c in schema.columns if c.references]
    rules += [f"{c.name} is not before {c.not_before}" for c in schema.columns if c.not_before]
    rules += [f"no {' and '.join(schema.key)} repeats"] if schema.key else []
    description = f"The file can be read; {'; '.join(rules)}."
    return dg.AssetCheckSpec(CHECK, asset=RAW_KEYS[table], description=description, blocking=True)


@dg.multi_asset(
    specs=[_raw_spec(*table) for table in TABLES.items()],
    check_specs=[_raw_check(*table) for table in TABLES.items()],
    can_subset=True,
)
def raw_tables(
    context: dg.AssetExecutionContext, refresh: dg.ResourceParam[Refresh]
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    """Read and validate the tables together, since they refer to each other."""
    with reporting_bad_input():
        _ = refresh.inputs.study
        try:
            clean = refresh.inputs.clean
        except InputError as error:
            yield from _failed_checks(context, refresh, error)
            raise
    for table, key in RAW_KEYS.items():
        set_aside = int((clean.rejected["source_table"] == table).sum())
        if key in context.selected_asset_keys:
            facts: dict[str, Any] = {"dagster/row_count": len(clean.frames.get(table, ()))}
            facts["file"] = clean.sources[table].name if table in clean.frames else "not used"
            yield dg.MaterializeResult(asset_key=key, metadata=facts)
        if dg.AssetCheckKey(key, CHECK) in context.selected_asset_check_keys:
            yield dg.AssetCheckResult(
                asset_key=key,
                passed=not set_aside,
                severity=dg.AssetCheckSeverity.WARN,
                metadata={"rows set aside": set_aside},
            )


def _failed_checks(
    context: dg.AssetExecutionContext, refresh: Refresh, error: InputError
) -> Iterator[dg.AssetCheckResult]:
    for table, key in RAW_KEYS.items():
        paths = candidates(refresh.project.data, table, refresh.inputs.study.tables.get(table))
        names = {path.name for path in paths} or {table, f"{table}.csv"}
        problems = [problem for problem in error.problems if problem.file in names]
        if problems and dg.AssetCheckKey(key, CHECK) in context.selected_asset_check_keys:
            report = printable_lines(str(InputError(problems)))
            yield dg.AssetCheckResult(asset_key=key, passed=False, description=report)


@dg.asset(deps=list(RAW_KEYS.values()), group_name="instances", kinds={"pandas"})
def offshore(refresh: dg.ResourceParam[Refresh]) -> dg.MaterializeResult:
    """The offshore units, the items they use and those items' suppliers."""
    with reporting_bad_input():
        return _stage(refresh.inputs.offshore.tables, refresh.inputs.offshore.warnings)


@dg.asset(deps=[offshore], group_name="instances", kinds={"pandas"})
def aggregates(refresh: dg.ResourceParam[Refresh]) -> dg.MaterializeResult:
    """The chosen items reduced to one: demand history per unit, lead time per warehouse."""
    with reporting_bad_input():
        return _stage(refresh.inputs.aggregates.tables, refresh.inputs.aggregates.warnings)


@dg.asset(deps=[aggregates], group_name="instances", kinds={"pandas"})
def distributions(refresh: dg.ResourceParam[Refresh]) -> dg.MaterializeResult:
    """A triangular fit for each sampled parameter."""
    with reporting_bad_input():
        return _stage(refresh.inputs.fits.tables, refresh.inputs.fits.warnings)


@dg.asset(deps=[distributions], group_name="instances", kinds={"python"})
def instances(
    context: dg.AssetExecutionContext, refresh: dg.ResourceParam[Refresh]
) -> dg.MaterializeResult:
    """One instance per scenario. These are the partitions of the plan assets."""
    with reporting_bad_input():
        built = refresh.inputs.built
    sync_partitions(context.instance, refresh.inputs.tasks)
    return _stage(built.tables, built.warnings, instances=len(built.scenarios))


def _stage(
    tables: Mapping[str, pd.DataFrame], warnings: list[Problem], **counts: int
) -> dg.MaterializeResult:
    facts: dict[str, Any] = {f"rows in {name}": len(frame) for name, frame in tables.items()}
    if warnings:
        facts["warnings"] = "\n".join(map(str, warnings[:20]))
    return dg.MaterializeResult(metadata=counts | facts)


INPUT_ASSETS = [study, raw_tables, offshore, aggregates, distributions, instances]
