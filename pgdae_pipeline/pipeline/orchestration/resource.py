"""What all assets of one Dagster run share."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from pathlib import Path

import dagster as dg

from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.pipeline.assets.record import RunRecord
from pgdae_pipeline.pipeline.locking import sole_writer
from pgdae_pipeline.pipeline.orchestration.home import JOBS_VARIABLE, SCHEDULER_VARIABLE
from pgdae_pipeline.pipeline.published import read_published
from pgdae_pipeline.pipeline.refresh import Refresh, RunOptions
from pgdae_pipeline.pipeline.snapshot import Snapshot
from pgdae_pipeline.pipeline.sqlite_writes import files_held_open
from pgdae_pipeline.project import Project

# On a run, a hash of the inputs that it read.
INPUTS_TAG = "pgdae/inputs"
_CONFIG = {
    "jobs": dg.Field(
        int, is_required=False, description="Solver processes; one per core if unset."
    ),
    "scheduler": dg.Field(str, is_required=False, description="A Dask scheduler, tcp://HOST:PORT."),
}


def refresh_resource(project: Project, prepared: Refresh | None = None) -> dg.ResourceDefinition:
    """Holds the project's lock for a whole run, unless the caller does and `prepared` the work."""

    @dg.resource(config_schema=_CONFIG, description="Where solves run.")
    def refresh(context: dg.InitResourceContext) -> Iterator[Refresh]:
        with ExitStack() as stack:
            work = prepared or _prepare(project, context, stack)
            stack.enter_context(_marking_run(work, context))
            yield stack.enter_context(closing(work))

    return refresh


@dg.resource(required_resource_keys={"refresh"}, description="The stages that the run has done.")
def record_resource(context: dg.InitResourceContext) -> RunRecord:
    return RunRecord(context.resources.refresh)


def run_marker(project: Project) -> Path:
    """Names the run under way. If it is there while the lock is free, that run was killed."""
    return project.store / "running"


def _prepare(project: Project, context: dg.InitResourceContext, stack: ExitStack) -> Refresh:
    assert context.log is not None
    stack.enter_context(sole_writer(project, context.log.info))
    stack.enter_context(files_held_open())
    # Refuses a database of a newer format before anything is stored.
    read_published(project, verify=False)
    config = context.resource_config
    options = RunOptions(
        jobs=config.get("jobs") or int(os.environ.get(JOBS_VARIABLE) or 0),
        scheduler=config.get("scheduler", os.environ.get(SCHEDULER_VARIABLE)),
    )
    # Each step is logged once, however often it is named.
    return Refresh(project, Snapshot(project, cache(context.log.info)), options)


@contextmanager
def _marking_run(work: Refresh, context: dg.InitResourceContext) -> Iterator[None]:
    """Close the record of a killed run, which Dagster would show as running for ever."""
    assert context.instance is not None and context.run is not None
    inputs = input_files.digest(work.inputs.digests)
    context.instance.add_run_tags(context.run.run_id, {INPUTS_TAG: inputs})
    marker = run_marker(work.project)
    with suppress(FileNotFoundError):
        killed = context.instance.get_run_by_id(marker.read_text("ascii", errors="replace"))
        if killed is not None and not killed.is_finished:
            context.instance.report_run_failed(killed, "The run's process was killed.")
    marker.write_text(context.run.run_id, "ascii")
    try:
        yield
    finally:
        marker.unlink(missing_ok=True)
