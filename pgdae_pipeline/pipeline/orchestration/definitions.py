"""All Dagster definitions of a project."""

import warnings
from collections.abc import Sequence

import dagster as dg

from pgdae_pipeline.pipeline.assets.files import FILE_SPECS
from pgdae_pipeline.pipeline.assets.plans import plan_asset
from pgdae_pipeline.pipeline.assets.steps import failures_step, stage_step, stages_for
from pgdae_pipeline.pipeline.orchestration.automation import (
    change_sensor,
    clock_schedule,
    file_sensor,
)
from pgdae_pipeline.pipeline.orchestration.resource import record_resource, refresh_resource
from pgdae_pipeline.pipeline.refresh import Refresh
from pgdae_pipeline.pipeline.snapshot import schedule_problem
from pgdae_pipeline.problems import InputError
from pgdae_pipeline.project import Project
from pgdae_pipeline.study.declaration.study_file import load_study

JOB = "refresh"


def build_definitions(project: Project, prepared: Refresh | None = None) -> dg.Definitions:
    """The study decides only which plan assets there are, and whether there is a schedule.

    With `prepared` work they serve one run in this process, which needs no schedule.
    """
    methods, cron = _declared(project)
    stages = stages_for(methods)
    unpartitioned = [stage_step(stage, stages) for stage in stages]
    job = dg.define_asset_job(
        JOB,
        selection=unpartitioned,
        description="Read the inputs, solve what is stale, publish the database and the report.",
    )
    with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
        plans = [plan_asset(method) for method in methods]
    return dg.Definitions(
        assets=[*FILE_SPECS, *unpartitioned, *plans],
        asset_checks=[failures_step(stages)],
        jobs=[job],
        sensors=[change_sensor(project, job, stages), file_sensor(project, stages)],
        schedules=[clock_schedule(project, job, stages, cron)] if cron and not prepared else [],
        resources={"refresh": refresh_resource(project, prepared), "record": record_resource},
        # Steps share the Refresh in memory; the solves have processes of their own.
        executor=dg.in_process_executor,
    )


def _declared(project: Project) -> tuple[Sequence[str], str | None]:
    try:
        study = load_study(project.study)
    except InputError:
        # The UI must come up all the same: the `study` asset is where the error is shown.
        return ["minlp"], None
    return list(study.method_names()), None if schedule_problem(study) else study.schedule
