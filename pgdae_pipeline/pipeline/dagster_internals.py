"""All that PGDAE takes from Dagster's private side, each with the reason why nothing public does.

Look here first when Dagster is upgraded. Projects' dagster.yaml files name `RunHistory` by this
module's path. They also name NoOpComputeLogManager by the private path that Dagster's manual gives.
"""

import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

import dagster as dg

# Public code gives a version, and those of the parents, only to a step's own outputs. Our steps
# also record the assets that they brought up to date on the way.
from dagster._core.definitions import data_version
from dagster._core.definitions.data_version import DATA_VERSION_TAG as DATA_VERSION_TAG

# The types that `define_asset_job` returns and that a failure event holds, for annotations.
from dagster._core.definitions.unresolved_asset_job_definition import UnresolvedAssetJobDefinition
from dagster._core.events import AssetMaterializationPlannedData
from dagster._core.execution.backfill import BulkActionsFilter, BulkActionStatus
from dagster._core.storage.asset_check_execution_record import AssetCheckExecutionRecordStatus
from dagster._core.storage.event_log.sqlite import sqlite_event_log
from dagster._core.storage.runs.sqlite import sqlite_run_storage
from dagster._core.storage.schedules.sqlite import sqlite_schedule_storage
from dagster._core.storage.sqlite_storage import DagsterSqliteStorage
from dagster._utils.schedules import schedule_execution_time_iterator
from dagster_shared.error import SerializableErrorInfo
from sqlalchemy import URL, Engine, create_engine

from pgdae_pipeline import __version__
from pgdae_pipeline.pipeline.sqlite_writes import spare_the_disk

AssetJob = UnresolvedAssetJobDefinition
ErrorInfo = SerializableErrorInfo
BACKFILL_SECONDS = 1


class RunHistory(DagsterSqliteStorage):
    """Dagster's SQLite storage, with three mends for which there is no setting.

    They are made here because this is the only code of ours that all Dagster's processes load.
    """

    @classmethod
    def from_local(cls, base_dir: str, inst_data: Any = None) -> "RunHistory":
        modules: list[Any] = [sqlite_event_log, sqlite_run_storage, sqlite_schedule_storage]
        for module in modules:
            # Dagster puts the path in a URL as it is, where `?` and `%20` mean something else.
            module.create_db_conn_string = _sqlite_url
            # It makes an engine for each query, and so compiles the same SQL again each time.
            module.create_engine = _engine
        # "Materialize all" is a backfill of four steps, and the daemon sleeps 30 s before each.
        if daemon := sys.modules.get("dagster._daemon.controller"):
            daemon.DEFAULT_DAEMON_INTERVAL_SECONDS = BACKFILL_SECONDS  # type: ignore[attr-defined]
        return super().from_local(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "RunHistory":
        return cls.from_local(inst_data=inst_data, **config_value)


History = RunHistory  # its name in the dagster.yaml of a project that 0.1.0 wrote


def can_schedule(cron: str) -> bool:
    """`ScheduleDefinition` only parses, and so accepts days that never come, such as 31 April."""
    try:
        ticks = schedule_execution_time_iterator(time.time(), cron, "UTC")
        return len(list(islice(ticks, 2))) == 2
    except Exception:  # of many kinds, from Dagster and from its copy of croniter
        return False


def version_tags(
    dagster: dg.DagsterInstance, version: str, parents: Mapping[dg.AssetKey, str | None]
) -> dict[str, str]:
    """A materialization's version and its parents', from which the UI works out what is unsynced.

    A parent with partitions has no version: what counts is the last event of it that was seen.
    """
    tags = {DATA_VERSION_TAG: version, data_version.CODE_VERSION_TAG: __version__}
    for parent, own in parents.items():
        seen = [] if own else dagster.fetch_materializations(parent, limit=1).records
        pointer = str(seen[0].storage_id) if seen else data_version.NULL_EVENT_POINTER
        tags[data_version.get_input_data_version_tag(parent)] = own or pointer
        tags[data_version.get_input_event_pointer_tag(parent)] = pointer
    return tags


def parent_version(tags: Mapping[str, str], parent: dg.AssetKey) -> str | None:
    return tags.get(data_version.get_input_data_version_tag(parent))


def shown_tags(
    dagster: dg.DagsterInstance, assets: Iterable[dg.AssetKey]
) -> dict[dg.AssetKey, Mapping[str, str]]:
    """Those of each asset's latest materialization, unless a later run has not delivered it."""
    entries = (record.asset_entry for record in dagster.get_asset_records(list(assets)))
    return {
        entry.asset_key: latest.tags or {}
        for entry in entries
        if (latest := entry.last_materialization) and latest.run_id == entry.last_run_id
    }


def partition_versions(dagster: dg.DagsterInstance, asset: dg.AssetKey) -> Mapping[str, str | None]:
    """Each partition's latest data version. The public way takes a query for each."""
    tags = dagster.event_log_storage.get_latest_tags_by_partition(
        asset, dg.DagsterEventType.ASSET_MATERIALIZATION, [DATA_VERSION_TAG]
    )
    return {partition: found.get(DATA_VERSION_TAG) for partition, found in tags.items()}


def is_in_run(context: dg.AssetExecutionContext, key: dg.AssetKey | dg.AssetCheckKey) -> bool:
    """A step's context tells only what the step itself is asked for."""
    layer = context.job_def.asset_layer
    return key in layer.selected_asset_keys or key in layer.asset_graph.asset_check_keys


def cut_off_checks(
    dagster: dg.DagsterInstance, keys: Sequence[dg.AssetCheckKey], run_id: str
) -> list[dg.AssetCheckEvaluation]:
    """The last verdict of each check that this run planned and never reached."""
    storage, status = dagster.event_log_storage, AssetCheckExecutionRecordStatus
    return [
        earlier.evaluation
        for key, latest in storage.get_latest_asset_check_execution_by_key(keys).items()
        if latest.run_id == run_id and latest.status is status.PLANNED
        for earlier in storage.get_asset_check_execution_history(
            key, limit=1, status={status.SUCCEEDED, status.FAILED}
        )
        if earlier.evaluation
    ]


def is_backfilling(dagster: dg.DagsterInstance) -> bool:
    """Backfills have no public interface."""
    under_way = BulkActionsFilter(statuses=[BulkActionStatus.REQUESTED, BulkActionStatus.CANCELING])
    return bool(dagster.get_backfills(filters=under_way, limit=1))


def report_planned(context: dg.AssetExecutionContext, asset: dg.AssetKey, partition: str) -> None:
    """Add a partition to the plan of a run that has begun, which nothing public can."""
    event = dg.DagsterEvent.build_asset_materialization_planned_event(
        context.job_name,
        context.op_def.name,
        AssetMaterializationPlannedData(asset, partition),
    )
    context.instance.report_dagster_event(event, context.run.run_id)


def serve(options: Sequence[str]) -> None:
    """`dagster dev`, in this process: its exit code is 0 even when its daemon has died."""
    from dagster._cli.dev import dev_command

    dev_command.main(list(options), standalone_mode=False)


def _engine(url: str, poolclass: type, connect_args: Mapping[str, Any] | None = None) -> Engine:
    """Dagster's pool keeps no connection, so all that an engine carries over is compiled SQL."""
    return _shared_engine(url, poolclass, tuple((connect_args or {}).items()))


@lru_cache(maxsize=32)
def _shared_engine(url: str, poolclass: type, options: tuple[tuple[str, Any], ...]) -> Engine:
    return spare_the_disk(create_engine(url, poolclass=poolclass, connect_args=dict(options)))


def _sqlite_url(base_dir: str, db_name: str) -> str:
    path = Path(base_dir, f"{db_name}.db").absolute()
    return URL.create("sqlite", database=path.as_posix()).render_as_string()
