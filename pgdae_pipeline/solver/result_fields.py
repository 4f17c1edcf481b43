"""A plan's arrays as the rows of a result, in the instance's own names and units."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.model.result import AllocationRow, Costs, StockRow
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plan import Plan


def plan_fields(instance: Instance, network: Network, plan: Plan) -> dict[str, Any]:
    """The fields of a `Result` that describe its plan."""
    unit = network.quantity_unit
    stock = plan.stock * unit
    safety = network.safety_stock(plan.variance) * plan.open * unit
    deviation = network.deviation[:, None] * np.sqrt(plan.variance) * unit
    true_safety = network.spread[:, None] * np.sqrt(plan.variance) * unit
    return {
        "objective": plan.cost * network.money_unit,
        "costs": Costs(**{name: cost * network.money_unit for name, cost in plan.costs.items()}),
        "shortfall": np.maximum(true_safety - stock, 0).sum(),
        "stock": [
            StockRow(
                warehouse=site.id,
                period=period,
                open=plan.open[i, t].item(),
                ordered=plan.ordered[i, t].item(),
                order_quantity=plan.quantity[i, t] * unit,
                stock=stock[i, t],
                safety_stock=safety[i, t],
                true_safety_stock=true_safety[i, t],
                service_level=ndtr(stock[i, t] / deviation[i, t]) if deviation[i, t] else None,
            )
            for i, site in enumerate(instance.warehouses)
            for t, period in enumerate(instance.periods)
        ],
        "allocation": [
            AllocationRow(
                warehouse=instance.warehouses[i].id,
                unit=instance.units[j].id,
                period=instance.periods[t],
                share=plan.shares[i, t, j],
                quantity=plan.shares[i, t, j] * network.demand[t, j] * unit,
            )
            for i, t, j in np.argwhere(plan.shares)
        ],
    }
