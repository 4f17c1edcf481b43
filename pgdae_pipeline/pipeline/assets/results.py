"""Assets from the solves to the report."""

from collections.abc import Iterator

import dagster as dg

from pgdae_pipeline.analyses.catalogue import ANALYSES
from pgdae_pipeline.analyses.service.tables import SERVICE_TABLES
from pgdae_pipeline.pipeline.assets.instances import reporting_bad_input
from pgdae_pipeline.pipeline.assets.plans import SOLVES
from pgdae_pipeline.pipeline.plain_text import printable
from pgdae_pipeline.pipeline.refresh import Refresh
from pgdae_pipeline.store.publishing import waiting_notice

DATABASE = dg.AssetKey("database")
_METRICS = {
    "error_metrics": "How far each method is from minlp, per instance and metric.",
    "error_summary": "Mean and deviation of those errors, per method and metric.",
    "replication_spread": "How cost and error vary across a scenario's replications.",
}
_TABLES = [
    dg.AssetSpec(name, deps=[DATABASE], description=text, group_name=group, kinds={"duckdb"})
    for group, tables in (
        ("metrics", _METRICS),
        ("service", SERVICE_TABLES),
        ("analyses", ANALYSES),
    )
    for name, text in tables.items()
]
_DATABASE = dg.AssetSpec(
    DATABASE,
    deps=[SOLVES],
    description="warehouse_db/pgdae.duckdb: cleaned tables, instances, solves and plans.",
    group_name="metrics",
    kinds={"duckdb"},
)


@dg.multi_asset(specs=[_DATABASE, *_TABLES], can_subset=True)
def publish(
    context: dg.AssetExecutionContext, refresh: dg.ResourceParam[Refresh]
) -> Iterator[dg.MaterializeResult]:
    """One step, since the database is built whole and swapped in at once."""
    with reporting_bad_input():
        refresh.publish()
    told = [*refresh.notices, *filter(None, [waiting_notice(refresh.project)])]
    for notice in told:
        context.log.warning(printable(notice))
    if DATABASE in context.selected_asset_keys:
        facts = {"path": dg.MetadataValue.path(refresh.project.database)}
        notices = {"notices": "\n".join(told)} if told else {}
        yield dg.MaterializeResult(asset_key=DATABASE, metadata={**facts, **notices})
    for table in _TABLES:
        if table.key in context.selected_asset_keys:
            yield dg.MaterializeResult(asset_key=table.key)


@dg.asset(deps=_TABLES, group_name="report", kinds={"html"})
def report(refresh: dg.ResourceParam[Refresh]) -> dg.MaterializeResult:
    """warehouse_db/report.html: one page that works offline and can be mailed."""
    with reporting_bad_input():
        refresh.write_report()
    return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(refresh.project.report)})
