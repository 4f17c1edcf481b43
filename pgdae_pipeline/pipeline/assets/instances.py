"""The stages from the clean tables to the instances."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import dagster as dg
import pandas as pd

from pgdae_pipeline.ingest.schema import TABLES
from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.pipeline.assets.files import file_key
from pgdae_pipeline.pipeline.assets.lineage import (
    AGGREGATES,
    DISTRIBUTIONS,
    INSTANCES,
    OFFSHORE,
    STUDY,
    parents_of,
    raw_key,
)
from pgdae_pipeline.pipeline.assets.partitions import sync_partitions
from pgdae_pipeline.pipeline.assets.raw_tables import RAW_STAGES
from pgdae_pipeline.pipeline.assets.stage import AssetState, CheckOutcome, Event, Stage
from pgdae_pipeline.pipeline.assets.table_facts import frame_facts
from pgdae_pipeline.pipeline.refresh import Refresh
from pgdae_pipeline.pipeline.snapshot import Snapshot
from pgdae_pipeline.problems import Problem


def instances_version(refresh: Refresh) -> str:
    return input_files.digest([(task.name, task.fingerprint) for task in refresh.inputs.tasks])


def _history_stage(
    key: dg.AssetKey,
    description: str,
    main_table: str,
    outcome_of: Callable[[Snapshot], Any],
    *parents: dg.AssetKey,
) -> Stage:
    def work(_: dg.AssetExecutionContext, refresh: Refresh) -> Iterator[Event]:
        outcome = outcome_of(refresh.inputs)
        tables = {main_table: outcome.tables[main_table]} | outcome.tables
        yield AssetState(key, lambda: _facts(tables, outcome.warnings))

    return Stage(key.path[0], [_spec(key, description, *parents)], work)


def _build_instances(context: dg.AssetExecutionContext, refresh: Refresh) -> Iterator[Event]:
    built = refresh.inputs.built
    sync_partitions(context.instance, [(t.name, t.settings.method) for t in refresh.inputs.tasks])
    rows = [
        {"instance": scenario.name, "kind": scenario.kind}
        | {size: len(getattr(scenario.instance, size) or ()) or None for size in _SIZES}
        for scenario in built.scenarios
    ]
    tables = {"instances": pd.DataFrame(rows).convert_dtypes()} | built.tables
    yield AssetState(
        INSTANCES,
        lambda: _facts(tables, built.warnings) | {"instances": len(rows)},
        instances_version(refresh),
    )


def _facts(tables: Mapping[str, pd.DataFrame], warnings: Sequence[Problem]) -> dict[str, Any]:
    told = str(CheckOutcome([str(warning) for warning in warnings]))
    return frame_facts(tables) | ({"warnings": told} if told else {})


def _spec(key: dg.AssetKey, description: str, *parents: dg.AssetKey) -> dg.AssetSpec:
    deps = parents_of(key, *parents)
    return dg.AssetSpec(
        key, deps=deps, description=description, group_name="instances", kinds={"pandas"}
    )


_SIZES = ("warehouses", "units", "items", "periods")
_INSTANCES = _spec(
    INSTANCES,
    "One instance per scenario. These are the partitions of the plan assets.",
    *(STUDY, file_key(input_files.OTHER), OFFSHORE, AGGREGATES, DISTRIBUTIONS),
    *map(raw_key, TABLES),
)
INSTANCE_STAGES = [
    *RAW_STAGES,
    _history_stage(
        OFFSHORE,
        "The offshore units, the items they use and those items' suppliers.",
        "offshore_units",
        lambda inputs: inputs.offshore,
    ),
    _history_stage(
        AGGREGATES,
        "The history of the chosen items: demand per unit, and lead time per warehouse.",
        "unit_history",
        lambda inputs: inputs.aggregates,
        STUDY,
    ),
    _history_stage(
        DISTRIBUTIONS,
        "A triangular fit for each sampled parameter.",
        "distributions",
        lambda inputs: inputs.fits,
        STUDY,
    ),
    Stage("instances", [_INSTANCES], _build_instances),
]
