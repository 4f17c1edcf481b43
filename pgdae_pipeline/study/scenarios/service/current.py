"""The stock table as arrays by item and site."""

import numpy as np
import pandas as pd

from pgdae_pipeline.service.arrays import Flags, Floats
from pgdae_pipeline.service.case import Uses
from pgdae_pipeline.service.current import CurrentLevels


def current_levels(uses: Uses, stock: pd.DataFrame, erp: str, is_whole: Flags) -> CurrentLevels:
    minimum, maximum = (stock_grid(uses, stock, key) for key in ("reorder_point", "order_up_to"))
    locked = stock_grid(uses, stock.assign(locked=stock["locked"].eq(True)), "locked") == 1
    return CurrentLevels.read(minimum, maximum, locked, erp, is_whole)


def stock_grid(uses: Uses, stock: pd.DataFrame, column: str) -> Floats:
    """[item, site]; NaN where the table has nothing."""
    grid = stock.pivot(index="item", columns="warehouse", values=column)
    sites = [site.id for site in uses.instance.warehouses]
    return grid.reindex(index=uses.item_ids, columns=sites).to_numpy(float, na_value=np.nan)
