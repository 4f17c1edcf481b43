"""The whole model handed to SCIP: the peer in the benchmark and the reference in the tests.

It is written from the instance alone and shares nothing with PGDAE's solver. It takes only
concave curves.
"""

from itertools import pairwise
from math import sqrt
from typing import Any

from pyscipopt import Model, quicksum

from pgdae_pipeline.model.instance import SITE_KEYS, Instance, Item, Warehouse
from pgdae_pipeline.model.settings import Method

Variables = dict[tuple[Any, ...], Any]


def scip_model(instance: Instance, method: str = "minlp") -> tuple[Any, Variables]:
    """The model, and its variables by (name, item, warehouse, period, unit), as they apply."""
    model = Model()
    model.hideOutput()
    variables: Variables = {}
    items, periods = instance.every_item, range(len(instance.periods))
    costs = [_add_site(model, instance, site, variables) for site in instance.warehouses]
    for item in items:
        costs += [
            _add_stock(model, instance, item, site, method, variables)
            for site in instance.warehouses
        ]
        for unit, use in item.units.items():
            for t in (t for t in periods if use.demand[t] is not None):
                keys = (("share", item.id, site.id, t, unit) for site in instance.warehouses)
                model.addCons(quicksum(variables[key] for key in keys if key in variables) == 1)
    for t in periods:
        for site in instance.warehouses:
            for name, limit in (("stock", site.storage_capacity), ("sent", site.max_throughput)):
                if limit is not None:
                    used = (item.size * variables[name, item.id, site.id, t] for item in items)
                    model.addCons(quicksum(used) <= limit)
        if instance.max_open is not None:
            sites = (variables["open", site.id, t] for site in instance.warehouses)
            model.addCons(quicksum(sites) <= instance.max_open)
    model.setObjective(quicksum(costs))
    return model, variables


def _add_site(model: Any, instance: Instance, site: Warehouse, variables: Variables) -> Any:
    cost, was_open = 0, int(instance.starts_open(site))
    for t in range(len(instance.periods)):
        is_open = model.addVar(vtype="B", lb=site.status == "always", ub=site.status != "never")
        opened, closed = model.addVar(), model.addVar()
        model.addCons(opened - closed == is_open - was_open)
        cost += site.fixed_cost * is_open + site.opening_cost * opened + site.closing_cost * closed
        variables["open", site.id, t] = was_open = is_open
    return cost


def _add_stock(
    model: Any, instance: Instance, item: Item, site: Warehouse, method: str, variables: Variables
) -> Any:
    lead_time, z, order_cost, holding_cost, before, max_order = (
        item.at(site, key) for key in SITE_KEYS[:6]
    )
    lanes = instance.transport_cost.get(site.id, {})
    whole = lead_time * sum(use.demand_sd**2 for use in item.units.values())
    demand = sum(amount or 0 for use in item.units.values() for amount in use.demand)
    plenty = demand + before + z * sqrt(whole)
    most_order = plenty if max_order is None else min(plenty, max_order)
    cost = holding_cost * before
    for t in range(len(instance.periods)):
        is_open, ordered = variables["open", site.id, t], model.addVar(vtype="B")
        quantity, stock, written_off = (model.addVar() for _ in range(3))
        outflow, variance = quicksum([]), quicksum([])
        for unit, use in item.units.items():
            if (amount := use.demand[t]) is not None and unit in lanes:
                share = _share(model, instance, variables, (site.id, t, unit))
                variables["share", item.id, site.id, t, unit] = share
                outflow += amount * share
                variance += lead_time * use.demand_sd**2 * share
                cost += lanes[unit] * item.size * amount * share
        own = {"ordered": ordered, "stock": stock, "quantity": quantity, "sent": outflow}
        variables |= {(name, item.id, site.id, t): value for name, value in own.items()}
        model.addCons(stock == before + quantity - outflow - written_off)
        model.addCons(quantity <= most_order * ordered)
        model.addCons(ordered <= is_open)
        model.addCons(stock <= plenty * is_open)
        model.addCons(written_off <= plenty * (1 - is_open))
        if z and whole:
            _add_safety_stock(model, stock / z, variance, whole, method)
        cost += holding_cost * stock + order_cost * ordered + item.write_off_cost * written_off
        cost += instance.resupply_cost_of(item) * lead_time * quantity
        before = stock
    return cost


def _share(model: Any, instance: Instance, variables: Variables, lane: tuple[Any, ...]) -> Any:
    """Under single sourcing, all of a unit's items have the same one."""
    if instance.single_sourcing and ("source", *lane) in variables:
        return variables["source", *lane]
    share = model.addVar(vtype="B" if instance.single_sourcing else "C", ub=1)
    model.addCons(share <= variables["open", *lane[:2]])
    variables["source", *lane] = share
    return share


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
