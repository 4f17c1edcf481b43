"""The stages in their order, and the Dagster steps that run them."""

from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from pgdae_pipeline.pipeline.assets.instances import INSTANCE_STAGES
from pgdae_pipeline.pipeline.assets.plans import solves_stage
from pgdae_pipeline.pipeline.assets.policies import ACTION_STAGE, POLICY_STAGE
from pgdae_pipeline.pipeline.assets.record import RunRecord
from pgdae_pipeline.pipeline.assets.results import PUBLISH_STAGE, REPORT_STAGE
from pgdae_pipeline.pipeline.assets.stage import Check, Stage, reporting_bad_input
from pgdae_pipeline.pipeline.dagster_internals import is_in_run

FAILURES_STEP = "none_failed"


def stages_for(methods: Sequence[str]) -> list[Stage]:
    by_plan = solves_stage(methods), POLICY_STAGE, ACTION_STAGE
    return [*INSTANCE_STAGES, *by_plan, PUBLISH_STAGE, REPORT_STAGE]


def stage_step(stage: Stage, stages: Sequence[Stage]) -> dg.AssetsDefinition:
    place = stages.index(stage)
    later = [spec.key for each in stages[place + 1 :] for spec in each.specs]
    checks = [check for check in stage.checks if not check.fails_run]

    @dg.multi_asset(
        name=stage.name,
        specs=[spec.replace_attributes(skippable=True) for spec in stage.specs],
        check_specs=[check.spec for check in checks],
        can_subset=True,
    )
    def step(
        context: dg.AssetExecutionContext, record: dg.ResourceParam[RunRecord]
    ) -> Iterator[Any]:
        if not context.selected_asset_keys:
            yield from _judged(context, record, checks)
            return
        yield from record.catch_up(context, stages[:place])
        yield from record.do(context, stage)
        if not any(is_in_run(context, key) for key in later):
            if stage is PUBLISH_STAGE:  # A new database has done away with the old one's report.
                yield from record.catch_up(context, [REPORT_STAGE])
            _fail_for(record.failures)

    return step


def failures_step(stages: Sequence[Stage]) -> dg.AssetChecksDefinition:
    """A step of its own, so that a failed solve fails the run while publishing goes ahead."""
    checks = [check for stage in stages for check in stage.checks if check.fails_run]

    @dg.multi_asset_check(name=FAILURES_STEP, specs=[c.spec for c in checks], can_subset=True)
    def step(
        context: dg.AssetCheckExecutionContext, record: dg.ResourceParam[RunRecord]
    ) -> Iterator[dg.AssetCheckResult]:
        results = _judged(context, record, checks)
        yield from results
        _fail_for([result.description for result in results if result.description])

    return step


def _judged(
    context: dg.AssetExecutionContext | dg.AssetCheckExecutionContext,
    record: RunRecord,
    checks: Sequence[Check],
) -> list[dg.AssetCheckResult]:
    chosen = [check for check in checks if check.spec.key in context.selected_asset_check_keys]
    with reporting_bad_input():
        return [check.judge(record.refresh).result(check.spec.key) for check in chosen]


def _fail_for(failures: Sequence[str]) -> None:
    if failures:
        raise dg.Failure("\n".join(failures), allow_retries=False)
