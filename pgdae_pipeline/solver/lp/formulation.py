"""The model in Pyomo, less the safety stock curve, which each method approximates its own way."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from pgdae_pipeline.solver.curves import Flags, Floats, Indices
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.progress import Progress


@dataclass(frozen=True)
class Shares:
    """The warehouse, period and unit of each share variable.

    A lane may have several variables, one for each `state` that its warehouse can be in; the
    share w is then their sum. They are sorted by warehouse, period and state.
    """

    site: Indices
    period: Indices
    state: Indices
    unit: Indices

    @classmethod
    def where(cls, allowed: Flags) -> "Shares":
        """From flags indexed [i, t, state, j]."""
        return cls(*np.nonzero(allowed))

    def of(self, i: int, t: int) -> Indices:
        first, last = np.searchsorted(self.site, [i, i + 1])
        start, end = np.searchsorted(self.period[first:last], [t, t + 1])
        return np.arange(first + start, first + end)

    def summed(self, values: Floats, network: Network) -> Floats:
        """w, indexed [i, t, j]."""
        shares = np.zeros(network.lanes.shape)
        np.add.at(shares, (self.site, self.period, self.unit), values)
        return shares


def weighted(coefficients: Floats, variables: Iterable[Any]) -> Any:
    """Σ coefficient × variable, several times faster than Pyomo's operators."""
    return LinearExpression(linear_coefs=coefficients.tolist(), linear_vars=list(variables))


def formulate(
    network: Network, shares: Shares, progress: Progress, *, elastic: bool = False
) -> pyo.ConcreteModel:
    """Objective (4.1), constraints (4.2), (4.3) and (4.6), and the site decisions.

    An `elastic` model may exceed order and storage limits, by amounts that its user prices.
    """
    sites, periods = map(range, network.shape)
    model = pyo.ConcreteModel()
    model.cells = pyo.Set(initialize=list(product(sites, periods)), dimen=2)
    model.share = pyo.Var(range(len(shares.site)), bounds=(0, 1))  # w
    model.ordered = pyo.Var(model.cells, domain=pyo.Binary)  # y
    model.open = pyo.Var(
        model.cells,
        domain=pyo.Binary,
        bounds=lambda _, i, t: (int(network.must_open[i]), int(network.may_open[i])),
    )
    for name in ("quantity", "stock", "variance", "written_off", "opened", "closed"):
        model.add_component(name, pyo.Var(model.cells, bounds=(0, None)))
    for name in ("excess_order", "excess_stock"):
        model.add_component(name, pyo.Var(model.cells, bounds=(0, None if elastic else 0)))
    share = np.array(list(model.share.values()), dtype=object)

    model.cost = pyo.Objective(
        expr=weighted(network.haul[shares.site, shares.period, shares.unit], share)
        + float(network.holding @ network.initial_stock)
        + pyo.quicksum(
            network.holding[i] * model.stock[i, t]
            + network.order_cost[i] * model.ordered[i, t]
            + network.resupply[i] * model.quantity[i, t]
            + network.fixed_cost[i] * model.open[i, t]
            + network.opening_cost[i] * model.opened[i, t]
            + network.closing_cost[i] * model.closed[i, t]
            for i, t in model.cells
        )
    )

    model.served = pyo.ConstraintList()
    customer = shares.period * len(network.weight) + shares.unit
    by_customer = np.argsort(customer, kind="stable")
    for group in np.split(by_customer, np.flatnonzero(np.diff(customer[by_customer])) + 1):
        if group.size:
            model.served.add(weighted(np.ones(group.size), share[group]) == 1)

    model.rules = pyo.ConstraintList()
    for i, t in model.cells:
        progress.check_time()
        own = shares.of(i, t)
        units = shares.unit[own]
        model.rules.add(model.variance[i, t] == weighted(network.weight[units], share[own]))
        outflow = weighted(network.demand[t, units], share[own])
        _add_stock_rules(model, network, i, t, outflow)
        _add_site_rules(model, network, i, t, share[own])
    return model


def _add_stock_rules(model: Any, network: Network, i: int, t: int, outflow: Any) -> None:
    before = model.stock[i, t - 1] if t else network.initial_stock[i]
    stock, quantity = model.stock[i, t], model.quantity[i, t]
    model.rules.add(stock == before + quantity - outflow - model.written_off[i, t])
    # Left at a huge G, y = 1e-6 would buy goods without an order.
    most_order = min(network.max_order[i], network.most_needed[i, t])
    model.rules.add(quantity - model.excess_order[i, t] <= most_order * model.ordered[i, t])
    most_stock = min(network.capacity[i], network.most_stock[i, t])
    model.rules.add(stock - model.excess_stock[i, t] <= most_stock * model.open[i, t])


def _add_site_rules(model: Any, network: Network, i: int, t: int, shares: Any) -> None:
    is_open = model.open[i, t]
    was_open = model.open[i, t - 1] if t else int(network.starts_open[i])
    model.rules.add(model.opened[i, t] - model.closed[i, t] == is_open - was_open)
    if network.must_open[i]:
        model.written_off[i, t].setub(0)
        return
    held = network.most_stock[i, t - 1] if t else network.initial_stock[i]
    model.rules.add(model.written_off[i, t] <= held * (1 - is_open))
    model.rules.add(model.ordered[i, t] <= is_open)
    reachable = int(network.lanes[i, t].sum())
    model.rules.add(weighted(np.ones(len(shares)), shares) <= reachable * is_open)
