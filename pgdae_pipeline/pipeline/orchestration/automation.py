"""The sensor and the schedule. Both start the refresh job when there is something to do."""

import hashlib

import dagster as dg

from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.pipeline.assets.results import report
from pgdae_pipeline.pipeline.dagster_internals import AssetJob
from pgdae_pipeline.pipeline.locking import is_busy
from pgdae_pipeline.pipeline.orchestration.resource import run_marker
from pgdae_pipeline.pipeline.published import read_published, staleness
from pgdae_pipeline.problems import InputError
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.publishing import can_end_wait
from pgdae_pipeline.store.solves import FAILED, SolveStore

SENSOR_SECONDS = 10


def change_sensor(project: Project, job: AssetJob) -> dg.SensorDefinition:
    @dg.sensor(
        job=job,
        minimum_interval_seconds=SENSOR_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def on_change(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Solves what a change of data or study made stale, then republishes."""
        files = input_files.stamp(project)
        if input_files.being_written(files):
            return dg.SkipReason("A file is still being written.")
        if is_busy(project):
            return dg.SkipReason("A run is under way.")
        state = _state(project, files, context.instance)
        if state == context.cursor:
            return dg.SkipReason("Nothing has changed since the last look.")
        decision = _decide(project, context.instance, retry=False)
        context.update_cursor(state)
        return decision

    return on_change


def clock_schedule(project: Project, job: AssetJob, cron: str) -> dg.ScheduleDefinition:
    @dg.schedule(job=job, cron_schedule=cron, default_status=dg.DefaultScheduleStatus.RUNNING)
    def on_schedule(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Does the same as the sensor on the clock, and also retries failed solves."""
        return _decide(project, context.instance, retry=True)

    return on_schedule


def _state(project: Project, files: input_files.Stamp, dagster: dg.DagsterInstance) -> str:
    """Changes with anything that may call for a run, but not through a run that only fails.

    That is why the sensor cannot loop: it acts once on each state.
    """
    solves = sorted(p for p in project.solves.glob("*.json") if not p.name.endswith(FAILED))
    last_report = dagster.get_latest_materialization_event(report.key)
    state = (
        files,
        input_files.stamp_of([*solves, project.report]),
        [path.exists() for path in (project.database, run_marker(project))],
        can_end_wait(project),
        last_report and last_report.run_id,
        input_files.product_digest(),
    )
    return hashlib.sha256(repr(state).encode()).hexdigest()


def _decide(
    project: Project, dagster: dg.DagsterInstance, *, retry: bool
) -> dg.RunRequest | dg.SkipReason:
    try:
        published = read_published(project)
    except InputError as error:
        return dg.SkipReason(str(error))
    reasons = staleness(project, published, SolveStore(project))
    if published and any(o.status is None or (retry and o.failed) for o in published.outcomes):
        reasons.append("some solves are still to do")
    if dagster.get_latest_materialization_event(report.key) is None:
        reasons.append("Dagster has no record of the results")
    if not reasons:
        return dg.SkipReason("Everything is up to date.")
    return dg.RunRequest(tags={"pgdae/reason": reasons[0]})
