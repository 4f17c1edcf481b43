"""The stores as they are today, as arrays by item and site."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from pgdae_pipeline.policy.inputs import OpenOrders, Today
from pgdae_pipeline.service.arrays import Flags, Floats
from pgdae_pipeline.service.case import Uses
from pgdae_pipeline.service.current import CurrentLevels


def todays_state(uses: Uses, frames: Mapping[str, pd.DataFrame], today: date) -> Today:
    stock, sites = frames["stock"], pd.Index([site.id for site in uses.instance.warehouses])
    on_hand, on_order = (
        np.nan_to_num(stock_grid(uses, stock, k)) for k in ("quantity", "on_order")
    )
    units = [unit.id for unit in uses.instance.units]
    bases = frames["fields"].set_index("unit")["served_by"].reindex(units)
    has_levels = stock[["reorder_point", "order_up_to"]].gt(0).any(axis=1)
    is_whole = {*bases.dropna(), *stock["warehouse"][has_levels]} <= set(sites)
    served_by = sites.get_indexer(bases).astype(np.int64) if is_whole else None
    return Today(on_hand, on_order, _open_orders(uses, frames["deliveries"], today), served_by)


def _open_orders(uses: Uses, deliveries: pd.DataFrame, today: date) -> OpenOrders:
    rows = deliveries[deliveries["received_on"].isna() & (deliveries["quantity"] > 0)]
    sites = [site.id for site in uses.instance.warehouses]
    item, site = (
        pd.Index(ids).get_indexer(rows[column]).astype(np.int64)
        for ids, column in ((uses.item_ids, "item"), (sites, "warehouse"))
    )
    due = (rows["due_on"] - pd.Timestamp(today)) / pd.Timedelta(days=1)
    orders = OpenOrders(item, site, rows["quantity"].to_numpy(float), due.to_numpy(float))
    return orders[(item >= 0) & (site >= 0)]


def current_levels(uses: Uses, stock: pd.DataFrame, erp: str, is_whole: Flags) -> CurrentLevels:
    minimum, maximum = (stock_grid(uses, stock, key) for key in ("reorder_point", "order_up_to"))
    locked = stock_grid(uses, stock.assign(locked=stock["locked"].eq(True)), "locked") == 1
    return CurrentLevels.read(minimum, maximum, locked, erp, is_whole)


def stock_grid(uses: Uses, stock: pd.DataFrame, column: str) -> Floats:
    """[item, site]; NaN where the table has nothing."""
    grid = stock.pivot(index="item", columns="warehouse", values=column)
    sites = [site.id for site in uses.instance.warehouses]
    return grid.reindex(index=uses.item_ids, columns=sites).to_numpy(float, na_value=np.nan)
