"""A solver's result as streams."""

import numpy as np

from pgdae_pipeline.model.result import Result
from pgdae_pipeline.service.case import Uses
from pgdae_pipeline.service.supply import PlanShares, PlanStocks, Supply


def supply_of(uses: Uses, result: Result) -> Supply:
    item = {name: k for k, name in enumerate(uses.item_ids)}
    site = {one.id: i for i, one in enumerate(uses.instance.warehouses)}
    period = {label: t for t, label in enumerate(uses.instance.periods)}
    is_open = np.zeros((len(site), len(period)), dtype=bool)
    for row in result.site_rows:
        is_open[site[row.warehouse], period[row.period]] = row.open

    shares = result.allocation
    served = [
        (uses.number[str(r.item), r.unit], site[r.warehouse], period[r.period]) for r in shares
    ]
    stocks = [row for row in result.stock if row.stock > 0 or row.order_quantity > 0]
    places = [(item[str(r.item)], site[r.warehouse], period[r.period]) for r in stocks]
    amounts = [(row.order_quantity, row.stock, row.safety_stock) for row in stocks]
    return Supply.of(
        uses,
        PlanShares(
            *np.array(served, np.int64).reshape(-1, 3).T, np.array([r.share for r in shares])
        ),
        PlanStocks(*np.array(places, np.int64).reshape(-1, 3).T, *np.reshape(amounts, (-1, 3)).T),
        is_open,
    )
