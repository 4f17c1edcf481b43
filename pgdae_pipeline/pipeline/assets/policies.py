"""The stage between the solves and the tables: each plan's stock levels, and their back-test."""

from collections.abc import Iterator

import dagster as dg

from pgdae_pipeline.pipeline.assets.lineage import (
    AGGREGATES,
    INSTANCES,
    POLICIES,
    SOLVES,
    STUDY,
)
from pgdae_pipeline.pipeline.assets.stage import AssetState, Check, Event, Stage, Verdict
from pgdae_pipeline.pipeline.refresh import Refresh


def _set_policies(_: dg.AssetExecutionContext, refresh: Refresh) -> Iterator[Event]:
    refresh.set_policies()
    new, failed = refresh.policies_set, len(_none_failed(refresh).faults)
    counts = {"set": new, "reused": len(refresh.policy_tasks) - new - failed, "failed": failed}
    yield AssetState(POLICIES, lambda: counts, refresh.policies.digest(refresh.policy_tasks))


def _none_failed(refresh: Refresh) -> Verdict:
    causes = [(task.plan, refresh.policies.failure(task)) for task in refresh.policy_tasks]
    return Verdict([f"{plan.name} by {plan.settings.method}: {why}" for plan, why in causes if why])


_SPEC = dg.AssetSpec(
    POLICIES,
    deps=[STUDY, AGGREGATES, INSTANCES, SOLVES],
    description="The stock levels of each plan by item, and their back-test. Each is stored in "
    "warehouse_db/policies, and is worked out again only if its plan or its history changes.",
    group_name="service",
    kinds={"parquet"},
)
_CHECK = dg.AssetCheckSpec(
    "none_failed", asset=POLICIES, description="No plan's stock levels failed to be set."
)
POLICY_STAGE = Stage("policies", [_SPEC], _set_policies, [Check(_CHECK, _none_failed, True)])
