"""A back-test's rows: its service, its curve, and the stock of a few streams day by day."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pgdae_pipeline.policy.streams import Columns, Streams
from pgdae_pipeline.service.arrays import Integers
from pgdae_pipeline.service.backtest import Backtest
from pgdae_pipeline.service.replay import Levels, Replayed

CURVE = (0.8, 0.9, 0.95, 0.98, 0.99)
TRACED = 10  # of the worst served, and as many of the dearest


def backtest_columns(streams: Streams) -> Iterator[tuple[str, Columns]]:
    """Nothing, unless the scenario is a back-test."""
    if (held_out := streams.inputs.held_out) is None:
        return
    backtest = Backtest(streams.inputs.case, streams.supply, held_out)
    formula = streams.policies.by_formula().levels
    outcome, usual = backtest.replay(streams.policy.levels), backtest.replay(formula)
    every = np.arange(len(streams.asked))
    served = {
        **streams.names(every),
        **{
            column: getattr(outcome, column)
            for column in (
                "lines",
                "lines_filled",
                "demand",
                "demand_filled",
                "mean_stock",
                "orders",
            )
        },
        "stock_value": outcome.mean_stock * streams.values,
        "service_level": streams.asked,
        "demand_class": streams.classes(every, streams.policies.demand.argmax(axis=1)),
        "formula_lines_filled": usual.lines_filled,
        "formula_stock_value": usual.mean_stock * streams.values,
    }
    yield "backtest_service", served
    yield "backtest_service", _unplanned(backtest, held_out.item_ids)
    yield "backtest_curve", _curve(streams, backtest)
    yield "backtest_stock", _traces(streams, backtest, formula, _telling(streams, outcome))


def _unplanned(backtest: Backtest, items: list[str]) -> Columns:
    lost = np.flatnonzero(backtest.unplanned_lines)
    nothing = ("lines_filled", "demand_filled", "mean_stock", "stock_value", "orders")
    nothing_by_formula = ("formula_lines_filled", "formula_stock_value")
    return {
        "item": pa.array(items).take(lost),
        "lines": backtest.unplanned_lines[lost],
        "demand": backtest.unplanned_demand[lost],
        **dict.fromkeys((*nothing, *nothing_by_formula), np.zeros_like(lost)),
    }


def _curve(streams: Streams, backtest: Backtest) -> Columns:
    rules = {"history": streams.policies.by_history, "formula": streams.policies.by_formula}
    points = []
    for name, rule in rules.items():
        for level in CURVE:
            outcome = backtest.replay(rule(level).levels)
            lines = outcome.lines.sum() + backtest.unplanned_lines.sum()
            served = outcome.lines_filled.sum() / lines if lines else None
            points.append((name, level, served, outcome.mean_stock @ streams.values))
    columns = ("safety_stock", "service_level", "served", "stock_value")
    return dict(zip(columns, zip(*points, strict=True), strict=True))


def _telling(streams: Streams, outcome: Replayed) -> Integers:
    short = outcome.lines * streams.asked - outcome.lines_filled
    dear = outcome.mean_stock * streams.values
    asked_for = np.flatnonzero(outcome.lines)
    worst, dearest = (
        asked_for[np.argsort(-key[asked_for], kind="stable")] for key in (short, dear)
    )
    return np.union1d(worst[:TRACED], dearest[:TRACED])


def _traces(streams: Streams, backtest: Backtest, formula: Levels, traced: Integers) -> Columns:
    stock, usual = (
        backtest.replay(levels, traced).traces for levels in (streams.policy.levels, formula)
    )
    demand = backtest.demand[traced].toarray()
    changes = (np.diff([stock, usual], prepend=np.inf) != 0).any(axis=0) | (demand != 0)
    changes[:, -1] = True
    row, day = cells = np.nonzero(changes)
    return {
        **streams.names(traced[row]),
        "day": np.datetime64(streams.inputs.first_day) + day,
        "demand": demand[cells],
        "stock": stock[cells],
        "formula_stock": usual[cells],
    }
