"""The Python API: load or build an instance, solve it, and read the plan as DataFrames."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from pgdae_pipeline.ingest.documents import instance_file
from pgdae_pipeline.model.checker import check_plan as check_plan
from pgdae_pipeline.model.instance import Instance as Instance
from pgdae_pipeline.model.instance import Item as Item
from pgdae_pipeline.model.instance import Unit as Unit
from pgdae_pipeline.model.instance import Warehouse as Warehouse
from pgdae_pipeline.model.result import AllocationRow, StockRow, TransferRow
from pgdae_pipeline.model.result import Result as Result
from pgdae_pipeline.model.result import Status as Status
from pgdae_pipeline.model.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Method, Settings
from pgdae_pipeline.problems import InputError as InputError
from pgdae_pipeline.solver import methods


def load_instance(path: str | PathLike[str]) -> Instance:
    """Read an instance file. Raises `InputError`, naming the line and key of each problem."""
    return instance_file.load_instance(Path(path))


def solve(
    instance: Instance,
    method: str = "minlp",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = DEFAULT_GAP,
    threads: int = 1,
) -> Result:
    """Solve until the relative `gap` is proved or `time_limit` seconds have passed.

    An instance with several items can use `threads` cores.
    Raises `ValueError` for a bad argument. Any other outcome is in the result's `status`.
    """
    settings = Settings(method=method, time_limit=time_limit, gap=gap)
    if refusal := Method.parse(method).refusal(instance):
        raise ValueError(refusal)
    if isinstance(threads, bool) or not isinstance(threads, int) or threads < 1:
        raise ValueError(f"threads must be a whole number from 1, not {threads!r}")
    return methods.solve(instance, settings, lambda: threads)


@dataclass(frozen=True)
class PlanFrames:
    """`stock` has a row for each warehouse and period; `allocation`, for each positive share.

    `transfers` has one for each move between warehouses.
    With items, all have an `item` column and `stock` leaves out rows of zeros.
    """

    stock: pd.DataFrame
    allocation: pd.DataFrame
    transfers: pd.DataFrame = field(default_factory=lambda: _frame((), TransferRow, False))


def plan_frames(result: Result) -> PlanFrames:
    """The result's plan. With no plan, the frames have their columns and no rows."""
    by_item = any(r.item for r in result.stock) or any(r.item for r in result.allocation)
    return PlanFrames(
        _frame(result.stock, StockRow, by_item),
        _frame(result.allocation, AllocationRow, by_item),
        _frame(result.transfers, TransferRow, by_item),
    )


def _frame(rows: Sequence[BaseModel], kind: type[BaseModel], by_item: bool) -> pd.DataFrame:
    frame = pd.DataFrame([vars(row) for row in rows], columns=list(kind.model_fields))
    return frame if by_item else frame.drop(columns="item")
