"""Keep what Dagster shows in step with what is stored.

A step first does any earlier stage that the run has not done, so an asset that is materialized
alone is still up to date. It records whatever it changed on the way, selected or not.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import dagster as dg

from pgdae_pipeline.pipeline import dagster_internals as internals
from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.pipeline.assets.files import file_versions
from pgdae_pipeline.pipeline.assets.stage import AssetState, Check, Stage, reporting_bad_input
from pgdae_pipeline.pipeline.refresh import Refresh


class RunRecord:
    """What the steps of one run have done so far."""

    def __init__(self, refresh: Refresh) -> None:
        self.refresh = refresh
        # What is to fail the run, though the check that found it was not selected.
        self.failures: list[str] = []
        self._done: set[str] = set()
        self._versions = file_versions(refresh.inputs.digests)

    def catch_up(self, context: dg.AssetExecutionContext, stages: Iterable[Stage]) -> Iterator[Any]:
        for stage in stages:
            if stage.name not in self._done:
                yield from self.do(context, stage)

    def do(self, context: dg.AssetExecutionContext, stage: Stage) -> Iterator[Any]:
        specs = {spec.key: spec for spec in stage.specs}
        shown = internals.shown_tags(context.instance, specs)
        with reporting_bad_input():
            for state in stage.work(context, self.refresh):
                if not isinstance(state, AssetState):
                    yield state
                    continue
                key, tags = state.key, self._tags(context.instance, specs[state.key], state)
                is_news = not tags.items() <= shown.get(key, {}).items()
                if state.facts and key in context.selected_asset_keys:
                    yield dg.MaterializeResult(asset_key=key, metadata=state.facts(), tags=tags)
                elif state.facts and is_news:
                    yield dg.AssetMaterialization(key, metadata=state.facts(), tags=tags)
                for check in stage.checks:
                    if check.spec.asset_key == key:
                        yield from self._check(context, check, is_news)
        self._done.add(stage.name)

    def _tags(
        self, dagster: dg.DagsterInstance, spec: dg.AssetSpec, state: AssetState
    ) -> dict[str, str]:
        """Dagster would take the parents' versions as they were before the step began."""
        parents = {dep.asset_key: self._versions.get(dep.asset_key) for dep in spec.deps}
        derived = input_files.digest([input_files.product_digest(), *parents.values()])
        self._versions[spec.key] = version = state.version or derived
        return internals.version_tags(dagster, version, parents)

    def _check(
        self, context: dg.AssetExecutionContext, check: Check, is_news: bool
    ) -> Iterator[Any]:
        key = check.spec.key
        if key in context.selected_asset_check_keys:
            yield check.judge(self.refresh).result(key)
        elif not internals.is_in_run(context, key):
            verdict = check.judge(self.refresh)
            if is_news or verdict.faults:
                yield verdict.evaluation(key)
            if verdict.faults and check.fails_run:
                self.failures.append(str(verdict))


def is_behind(
    dagster: dg.DagsterInstance, stages: Sequence[Stage], files: Mapping[dg.AssetKey, str]
) -> bool:
    """Whether Dagster shows any of the stages' assets as missing, failed or unsynced."""
    specs = {spec.key: spec for stage in stages for spec in stage.specs}
    shown = internals.shown_tags(dagster, specs)
    versions = {key: tags.get(internals.DATA_VERSION_TAG) for key, tags in shown.items()} | {
        **files
    }
    return shown.keys() != specs.keys() or any(
        internals.parent_version(shown[key], dep.asset_key) != versions[dep.asset_key]
        for key, spec in specs.items()
        for dep in spec.deps
        if dep.asset_key in versions
    )
