"""Add the planner's analyses to a database under construction."""

import pyarrow as pa
from duckdb import DuckDBPyConnection

from pgdae_pipeline.analyses.ordering_rules import PlannedFlow, rule_rows
from pgdae_pipeline.analyses.thesis import add_thesis_tables
from pgdae_pipeline.store.comments import run_sql
from pgdae_pipeline.store.scripts import script

ANALYSES = {
    "cost_shares": "Where the money goes in each plan.",
    "sensitivity": "What each derived scenario changes against its base.",
    "allocation_policy": "Whether each period is centralised, independent, cross-filling or mixed.",
    "pooling_effect": "The safety stock that pooling saves against holding it for each lane.",
    "ordering_rules": "Order quantities, reorder points, and what each lot-sizing rule would cost.",
    "thesis_tables": "The tables of Silva (2012) from our solves, and its own figures apart.",
}
BATCH_WAREHOUSES = 2_000


def add_analyses(connection: DuckDBPyConnection) -> None:
    """Needs the tables of `store.database.build_database`; any of them may be empty."""
    connection.begin()  # One commit is much quicker than one for each comment.
    for name in ("cost_shares", "sensitivity", "allocation_policy", "pooling_effect"):
        run_sql(connection, script(__package__, name))
    _add_ordering_rules(connection)
    add_thesis_tables(connection)
    connection.commit()


def _add_ordering_rules(connection: DuckDBPyConnection) -> None:
    run_sql(connection, script(__package__, "ordering_rules"))
    schema = connection.table("ordering_rules").to_arrow_table().schema
    flows = connection.execute(script(__package__, "planned_flows")).fetchall()
    for start in range(0, len(flows), BATCH_WAREHOUSES):
        batch = flows[start : start + BATCH_WAREHOUSES]
        rows = [row for flow in batch for row in rule_rows(PlannedFlow(*flow))]
        connection.from_arrow(pa.Table.from_pylist(rows, schema)).insert_into("ordering_rules")
