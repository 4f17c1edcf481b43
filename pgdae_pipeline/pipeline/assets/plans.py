"""The plan assets, one per method, and `solves`, which brings all their partitions up to date.

Both report a partition the moment its solve is stored. A Dagster run for each would cost more
than a small solve does, and one step over a range could only succeed or fail as a whole.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from pgdae_pipeline.model.settings import Method
from pgdae_pipeline.pipeline.assets.instances import instances, reporting_bad_input
from pgdae_pipeline.pipeline.assets.partitions import partition_key, partitions_of, plan_key
from pgdae_pipeline.pipeline.dagster_internals import (
    DATA_VERSION_TAG,
    report_planned,
    versions_shown,
)
from pgdae_pipeline.pipeline.plain_text import printable
from pgdae_pipeline.pipeline.refresh import Refresh
from pgdae_pipeline.pipeline.solving.incumbents import now_and_then
from pgdae_pipeline.report.summary import plan_summary
from pgdae_pipeline.store.solves import StoredSolve, Task

SOLVES = dg.AssetKey("solves")
_CURVES = {
    "quadratic": "chords between quadratically spaced breakpoints",
    "uniform": "chords between evenly spaced breakpoints",
    "2012": "segments as the 2012 thesis computed them",
}


def plan_asset(method: str) -> dg.AssetsDefinition:
    """The plans of one method, partitioned by instance."""

    @dg.asset(
        key=plan_key(method),
        description=_describe(method),
        deps=[instances],
        group_name="plans",
        kinds={"highs"},
        partitions_def=partitions_of(method),
        backfill_policy=dg.BackfillPolicy.single_run(),
        output_required=False,
    )
    def plans(
        context: dg.AssetExecutionContext, refresh: dg.ResourceParam[Refresh]
    ) -> Iterator[Any]:
        with reporting_bad_input():
            tasks = [task for task in refresh.inputs.tasks if task.settings.method == method]
        asked = set(context.partition_keys)
        tasks = [task for task in tasks if partition_key(task.name) in asked]
        if gone := asked.difference(partition_key(task.name) for task in tasks):
            context.log.warning(
                f"The study no longer solves {', '.join(sorted(gone))} by {method}."
            )
        stored = [task for task in tasks if task.fingerprint in refresh.store]
        new = refresh.solve(tasks, now_and_then(context.log.info))
        yield from (_materialization(refresh.store.load(task)) for task in stored)
        failures = []
        for solve in new:
            if solve.failed:
                failures.append(solve)
            else:
                yield _materialization(solve)
        _raise_for(failures)

    return plans


def solves_asset(methods: Sequence[str]) -> dg.AssetsDefinition:
    """Solves whatever the study asks for now, even by a method that is not in `methods`."""

    @dg.asset(
        key=SOLVES,
        description="Every solve that the study asks for. Materializing it does those that are "
        "missing or stale, by all methods at once and on all cores.",
        deps=[instances, *map(plan_key, methods)],
        group_name="plans",
        kinds={"highs"},
    )
    def solves(
        context: dg.AssetExecutionContext, refresh: dg.ResourceParam[Refresh]
    ) -> Iterator[Any]:
        with reporting_bad_input():
            stored = [task for task in refresh.inputs.tasks if task.fingerprint in refresh.store]
        new = refresh.solve(refresh.selected, now_and_then(context.log.info))
        for task in _not_shown(context.instance, stored):
            yield _materialization(refresh.store.load(task))
        for solve in new:
            if solve.failed:
                _show_failed(context, solve)
            else:
                yield _materialization(solve)
        counts = {"solved": refresh.solved, "reused": len(stored), "failed": len(refresh.failures)}
        yield dg.MaterializeResult(metadata=counts)

    return solves


@dg.multi_asset_check(
    specs=[
        dg.AssetCheckSpec("none_failed", asset=SOLVES, description="No solve of this run failed.")
    ]
)
def none_failed(refresh: dg.ResourceParam[Refresh]) -> Iterator[dg.AssetCheckResult]:
    """A step of its own, so that a failed solve fails the run while publishing goes ahead."""
    yield dg.AssetCheckResult(passed=not refresh.failures)
    _raise_for(refresh.failures)


def _describe(method: str) -> str:
    if method == "minlp":
        return "Plans under the true square root, each with a proven bound."
    if method == "sequential":
        return "Plans that choose sites and shares first, and stock afterwards."
    curve = Method.parse(method)
    return f"Plans with the square root replaced by {curve.segments} {_CURVES[curve.shape]}."


def _materialization(solve: StoredSolve) -> dg.AssetMaterialization:
    result = solve.result
    facts = {
        "status": result.status.value,
        "cost": result.objective,
        "gap": result.gap,
        "seconds": result.seconds,
        "shortfall": result.shortfall,
        "message": result.message or None,
        "summary": dg.MetadataValue.md(plan_summary(result)),
    }
    return dg.AssetMaterialization(
        plan_key(result.method),
        partition=partition_key(result.instance),
        metadata={name: value for name, value in facts.items() if value is not None},
        tags={DATA_VERSION_TAG: solve.fingerprint},
    )


def _not_shown(dagster: dg.DagsterInstance, stored: Sequence[Task]) -> Iterator[Task]:
    """The tasks whose partition shows another solve, or none: after a reverted edit, say."""
    for method in {task.settings.method for task in stored}:
        tasks = {partition_key(t.name): t for t in stored if t.settings.method == method}
        versions = versions_shown(dagster, plan_key(method))
        states = dagster.get_status_by_partition(plan_key(method), [*tasks], partitions_of(method))
        for key, task in tasks.items():
            green = (states or {}).get(key) is dg.AssetPartitionStatus.MATERIALIZED
            if not green or versions.get(key) != task.fingerprint:
                yield task


def _show_failed(context: dg.AssetExecutionContext, solve: StoredSolve) -> None:
    """Dagster shows a partition as failed if a failed run planned it and did not deliver."""
    context.log.error(printable(solve.headline))
    result = solve.result
    report_planned(context, plan_key(result.method), partition_key(result.instance))


def _raise_for(failures: Sequence[StoredSolve]) -> None:
    if failures:
        lines = (printable(solve.headline) for solve in failures[:20])
        raise dg.Failure("\n".join(lines), allow_retries=False)
