"""The whole model handed to SCIP: the peer in the benchmark and the reference in the tests.

It is written from the instance alone and shares nothing with PGDAE's solver.
"""

from itertools import pairwise
from math import sqrt
from typing import Any

from pyscipopt import Model, quicksum

from pgdae_pipeline.model.instance import Instance, Warehouse
from pgdae_pipeline.model.settings import Method


def scip_model(instance: Instance, method: str = "minlp") -> tuple[Any, dict[tuple[Any, ...], Any]]:
    """The model, and its variables by (name, warehouse, period[, unit]). For concave curves."""
    model = Model()
    model.hideOutput()
    variables: dict[tuple[Any, ...], Any] = {}
    costs = [_add_site(model, instance, site, method, variables) for site in instance.warehouses]
    for unit in instance.units:
        for t, demand in enumerate(unit.demand):
            if demand is not None:
                keys = (("share", site.id, t, unit.id) for site in instance.warehouses)
                model.addCons(quicksum(variables[key] for key in keys if key in variables) == 1)
    model.setObjective(quicksum(costs))
    return model, variables


def _add_site(
    model: Any, instance: Instance, site: Warehouse, method: str, variables: dict[Any, Any]
) -> Any:
    lanes = instance.transport_cost.get(site.id, {})
    whole = site.lead_time * sum(unit.demand_sd**2 for unit in instance.units)
    demand = sum(amount or 0 for unit in instance.units for amount in unit.demand)
    plenty = demand + site.initial_stock + site.safety_factor * sqrt(whole)
    most_order = plenty if site.max_order is None else min(plenty, site.max_order)
    most_stock = plenty if site.storage_capacity is None else min(plenty, site.storage_capacity)
    before, was_open = site.initial_stock, int(site.starts_open)
    cost = site.holding_cost * site.initial_stock
    for t in range(len(instance.periods)):
        is_open = model.addVar(vtype="B", lb=site.status == "always", ub=site.status != "never")
        ordered = model.addVar(vtype="B")
        quantity, stock, written_off, opened, closed = (model.addVar() for _ in range(5))
        variables["open", site.id, t], variables["ordered", site.id, t] = is_open, ordered
        variables["stock", site.id, t], variables["quantity", site.id, t] = stock, quantity
        outflow, variance = quicksum([]), quicksum([])
        for unit in instance.units:
            if (amount := unit.demand[t]) is not None and unit.id in lanes:
                share = model.addVar(vtype="B" if instance.single_sourcing else "C", ub=1)
                variables["share", site.id, t, unit.id] = share
                model.addCons(share <= is_open)
                outflow += amount * share
                variance += site.lead_time * unit.demand_sd**2 * share
                cost += lanes[unit.id] * amount * share
        model.addCons(stock == before + quantity - outflow - written_off)
        model.addCons(quantity <= most_order * ordered)
        model.addCons(ordered <= is_open)
        model.addCons(stock <= most_stock * is_open)
        model.addCons(written_off <= plenty * (1 - is_open))
        model.addCons(opened - closed == is_open - was_open)
        if site.safety_factor and whole:
            _add_safety_stock(model, stock / site.safety_factor, variance, whole, method)
        cost += site.holding_cost * stock + site.order_cost * ordered
        cost += instance.resupply_cost * site.lead_time * quantity + site.fixed_cost * is_open
        cost += site.opening_cost * opened + site.closing_cost * closed
        before, was_open = stock, is_open
    return cost


def _add_safety_stock(model: Any, cover: Any, variance: Any, whole: float, name: str) -> None:
    method = Method.parse(name)
    if method.shape == "root":
        root = model.addVar(ub=sqrt(whole))
        model.addCons(root * root >= variance)
        model.addCons(cover >= root)
        return
    power = {"quadratic": 2, "uniform": 1}[method.shape]
    knots = [whole * (r / method.segments) ** power for r in range(method.segments + 1)]
    chosen = [model.addVar(vtype="B") for _ in range(method.segments)]
    model.addCons(quicksum(chosen) == 1)
    for (a, b), on in zip(pairwise(knots), chosen, strict=True):
        chord = sqrt(a) + (variance - a) / (sqrt(a) + sqrt(b))
        model.addCons(cover >= chord - (sqrt(a) + whole / sqrt(b)) * (1 - on))
