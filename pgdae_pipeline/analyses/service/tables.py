"""Set the policy of every stored plan that has one, and add the service tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from pgdae_pipeline.analyses.service.backtests import backtest_columns
from pgdae_pipeline.analyses.service.streams import Columns, Streams
from pgdae_pipeline.service.case import Uses
from pgdae_pipeline.service.levels.outlook import BASES
from pgdae_pipeline.service.supply import Shares, Stocks, Supply
from pgdae_pipeline.store.comments import run_sql
from pgdae_pipeline.store.database import insert_blocks
from pgdae_pipeline.store.scripts import named_queries, script
from pgdae_pipeline.study.scenarios.service.evidence import use_of_rows
from pgdae_pipeline.study.scenarios.service.promise import Promise

SERVICE_TABLES = {
    "stock_policy": "A minimum and a maximum for each site, item and period of a plan by item.",
    "backtest_service": "What that policy served, in periods that the plan had not seen.",
}


def add_service_tables(connection: DuckDBPyConnection, promises: Mapping[str, Promise]) -> None:
    """`promises` is by instance."""
    run_sql(connection, script(__package__, "schema"))
    plans = connection.execute(
        "SELECT instance, list(method ORDER BY method) FROM solves "
        "WHERE objective IS NOT NULL GROUP BY instance"
    )
    methods = dict(plans.fetchall())

    def blocks() -> Iterator[tuple[str, pa.Table]]:
        for instance, promise in promises.items():
            for table, columns in _instance_columns(promise):
                yield table, _block(columns, instance=instance)
            for method in methods.get(instance, ()):
                supply = stored_supply(connection, promise.case.uses, instance, method)
                for table, columns in _plan_columns(Streams(promise, supply)):
                    yield table, _block(columns, instance=instance, method=method)

    insert_blocks(connection, blocks())
    run_sql(connection, script(__package__, "summary"))


def _block(columns: Columns, **keys: str) -> pa.Table:
    rows = pa.table(columns)
    for name, value in keys.items():
        rows = rows.append_column(name, pa.repeat(value, len(rows)))
    return rows


def _instance_columns(promise: Promise) -> Iterator[tuple[str, Columns]]:
    options, uses = promise.options, promise.case.uses
    facts: dict[str, Any] = {
        "safety_stock": options.safety_stock,
        "review_days": options.review_days,
        "backtest": options.backtest,
        "backtest_of": promise.tests,
        "calibration_lines": promise.sizing.calibration.lines if promise.uses_history else None,
        "valued_at": "price" if promise.has_prices else "quantity",
    }
    yield "instance_service", {name: [value] for name, value in facts.items()}
    item, site = np.indices(uses.service_level.shape).reshape(2, -1)
    levels = {
        "item": pa.array(uses.item_ids).take(item),
        "warehouse": pa.array([one.id for one in uses.instance.warehouses]).take(site),
        "service_level": uses.service_level.ravel().round(9),
        "unit_value": promise.values[item],
    }
    yield "instance_item_service", levels


def stored_supply(connection: DuckDBPyConnection, uses: Uses, instance: str, method: str) -> Supply:
    shares, stocks, opened = (
        connection.execute(query, {"instance": instance, "method": method}).df()
        for query in named_queries(__package__, "plan").values()
    )
    is_open = np.zeros((uses.sites, len(uses.instance.periods)), dtype=bool)
    is_open[opened["site"], opened["period"]] = True
    whole, real = stocks.iloc[:, :3].to_numpy(np.int64).T, stocks.iloc[:, 3:].to_numpy(float).T
    site, period = shares[["site", "period"]].to_numpy(np.int64).T
    served = Shares(use_of_rows(uses, shares), site, period, shares["share"].to_numpy(float))
    return Supply.of(uses, served, Stocks(*whole, *real), is_open)


def _plan_columns(streams: Streams) -> Iterator[tuple[str, Columns]]:
    supply, policy = streams.supply, streams.policy
    if len(supply.item):
        stream, period = cells = np.nonzero(supply.active)
        rows = {
            **streams.names(stream),
            "period": pa.array(streams.promise.asked.periods).take(period),
            "reorder_point": policy.levels.reorder_point[cells],
            "order_up_to": policy.levels.order_up_to[cells],
            "service_level": streams.asked[stream],
            "safety_stock": policy.safety_stock[cells],
            "plan_safety_stock": supply.safety_stock[cells],
            "demand_class": streams.classes(stream, period),
            "basis": pa.array(BASES).take(policy.basis[cells]),
        }
        yield "stock_policy", rows
    yield from backtest_columns(streams)
