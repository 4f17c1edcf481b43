"""Each method's plan asset has one partition for each instance that the study solves with it."""

import re
from collections import defaultdict
from collections.abc import Sequence

import dagster as dg

from pgdae_pipeline.pipeline.dagster_internals import is_backfilling

_PREFIX = "plans"
# What Dagster forbids in a key, or reads as a range or a list; and the escape character itself.
_UNSAFE = re.compile(r"[%|\[\],\x00-\x1f\x7f]|\.(?=\.\.)")


def plan_key(method: str) -> dg.AssetKey:
    return dg.AssetKey([_PREFIX, method])


def partitions_of(method: str) -> dg.DynamicPartitionsDefinition:
    return dg.DynamicPartitionsDefinition(name=_partitions_name(method))


def partition_key(instance: str) -> str:
    """The instance's name, with unsafe characters escaped as in a URL."""
    return _UNSAFE.sub(lambda match: f"%{ord(match[0]):02X}", instance)


def sync_partitions(dagster: dg.DagsterInstance, solves: Sequence[tuple[str, str]]) -> None:
    """Make the partitions those of these instances and methods, also where a method has no asset.

    None is removed during a backfill, which would fail for the lack of it.
    """
    wanted: dict[str, list[str]] = defaultdict(list)
    for instance, method in solves:
        wanted[method].append(partition_key(instance))
    may_remove = not is_backfilling(dagster)
    earlier = {key.path[-1] for key in dagster.get_asset_keys(prefix=[_PREFIX])}
    for method in earlier | wanted.keys():
        name = _partitions_name(method)
        present = set(dagster.get_dynamic_partitions(name))
        for key in present.difference(wanted[method]) if may_remove else ():
            dagster.delete_dynamic_partition(name, key)
        if new := [key for key in wanted[method] if key not in present]:
            dagster.add_dynamic_partitions(name, new)


def _partitions_name(method: str) -> str:
    return f"{method}_instances"
