"""From a plan and its inputs to the rows of its policy."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pgdae_pipeline.model.result import Result
from pgdae_pipeline.policy.backtests import backtest_columns
from pgdae_pipeline.policy.inputs import PolicyInputs
from pgdae_pipeline.policy.plans import supply_of
from pgdae_pipeline.policy.streams import Columns, Streams
from pgdae_pipeline.service.levels.expected import BASES


def policy_tables(inputs: PolicyInputs, result: Result) -> dict[str, pa.Table]:
    """By their names in the database, without the columns that name the plan."""
    streams = Streams(inputs, supply_of(inputs.case.uses, result))
    blocks: dict[str, list[pa.Table]] = defaultdict(list)
    for table, columns in (*_level_columns(streams), *backtest_columns(streams)):
        blocks[table].append(pa.table(columns))
    return {
        name: pa.concat_tables(own, promote_options="permissive") for name, own in blocks.items()
    }


def _level_columns(streams: Streams) -> Iterator[tuple[str, Columns]]:
    supply, policy = streams.supply, streams.policy
    if len(supply.item):
        stream, period = cells = np.nonzero(supply.active)
        rows = {
            **streams.names(stream),
            "period": pa.array(streams.inputs.case.uses.instance.periods).take(period),
            "reorder_point": policy.levels.reorder_point[cells],
            "order_up_to": policy.levels.order_up_to[cells],
            "service_level": streams.asked[stream],
            "safety_stock": policy.safety_stock[cells],
            "plan_safety_stock": supply.safety_stock[cells],
            "demand_class": streams.classes(stream, period),
            "basis": pa.array(BASES).take(policy.basis[cells]),
        }
        yield "stock_policy", rows
