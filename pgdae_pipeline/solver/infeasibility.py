"""Why there is no plan, in the planner's own names and numbers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress

import numpy as np

from pgdae_pipeline.model.instance import Instance, Unit, Warehouse
from pgdae_pipeline.solver.curves import Flags, Floats, Indices, Thesis2012
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plans.descent import Descent
from pgdae_pipeline.solver.progress import OutOfTime, Progress
from pgdae_pipeline.solver.textbook import Textbook

NAMES_SHOWN = 5
# Each distinct set of warehouses that some unit depends on is checked, up to this many.
GROUPS_CHECKED = 50
# A quick check speaks only of a shortage that no tolerance could excuse.
CLEAR = 1 + 1e-5


def quick_reason(instance: Instance, network: Network) -> str | None:
    """A reason that proves there is no plan, found by adding up."""
    checks = (_no_lane, _overfull, _short_of_supply, _short_of_storage)
    return next((reason for check in checks for reason in check(instance, network)), None)


def _no_lane(instance: Instance, network: Network) -> Iterator[str]:
    stranded = network.in_service & ~network.lanes.any(axis=0)
    for t in np.flatnonzero(stranded.any(axis=1)):
        yield (
            f"In period {instance.periods[t]}, no warehouse that may open has a lane to "
            f"{_names(instance.units, stranded[t])}. Add a lane, or let a warehouse with one open."
        )


def _overfull(instance: Instance, network: Network) -> Iterator[str]:
    left = network.initial_stock - network.most_outflow[:, 0]
    for i in np.flatnonzero(network.must_open & (left > CLEAR * network.capacity)):
        yield (
            f"In period {instance.periods[0]}, {instance.warehouses[i].id} keeps at least "
            f"{_amount(network, left[i])} of its opening stock, which is "
            f"{_amount(network, left[i] - network.capacity[i])} above its storage limit "
            f"(storage_capacity) of {_amount(network, network.capacity[i])}."
        )


def _groups(network: Network) -> Iterator[tuple[Flags, Flags]]:
    """Sets of warehouses, smallest first, each with the units that only they can serve."""
    lanes: Flags = network.lanes.sum(axis=1) > 0
    sets = np.unique(lanes.T, axis=0)
    for sites in [*sets[np.argsort(sets.sum(axis=1))][:GROUPS_CHECKED], lanes.any(axis=1)]:
        if sites.any():
            yield np.asarray(sites), (lanes[~sites].sum(axis=0) == 0) & (lanes.sum(axis=0) > 0)


def _short_of_supply(instance: Instance, network: Network) -> Iterator[str]:
    concave = not isinstance(network.curve, Thesis2012)
    for sites, units in _groups(network):
        demand = np.cumsum(network.demand @ units)
        # Pooling it all in one warehouse needs the least safety stock.
        height = network.curve.height((network.in_service & units) @ network.weight)
        safety = network.spread[sites].min() * height * concave
        orders = network.max_order[sites].sum() * np.arange(1, len(demand) + 1)
        supply = network.initial_stock[sites].sum() + orders
        for t in np.flatnonzero(demand + safety > CLEAR * supply):
            yield (
                f"By period {instance.periods[t]}, {_names(instance.units, units)} will need "
                f"{_amount(network, demand[t])}, and at least {_amount(network, safety[t])} of "
                f"safety stock. The opening stock and order limit (max_order) of "
                f"{_names(instance.warehouses, sites)} allow {_amount(network, supply[t])}, "
                f"which is {_amount(network, demand[t] + safety[t] - supply[t])} short."
            )


def _short_of_storage(instance: Instance, network: Network) -> Iterator[str]:
    limited = np.isfinite(network.capacity) & (network.spread > 0)
    for sites, units in _groups(network):
        if isinstance(network.curve, Thesis2012) or not limited[sites].all():
            continue
        spread, capacity = network.spread[sites], network.capacity[sites]
        room = network.curve.variance(capacity / spread)
        variance = (network.in_service & units) @ network.weight
        for t in np.flatnonzero(variance > CLEAR**2 * room.sum()):
            needed = spread * network.curve.height(variance[t] - room.sum() + room)
            k = (needed - capacity).argmin()
            yield (
                f"In period {instance.periods[t]}, the safety stock for "
                f"{_names(instance.units, units)} does not fit the storage limit "
                f"(storage_capacity) of {_names(instance.warehouses, sites)}. At best, "
                f"{instance.warehouses[np.flatnonzero(sites)[k]].id} must hold "
                f"{_amount(network, needed[k])} and has room for {_amount(network, capacity[k])}, "
                f"which is {_amount(network, needed[k] - capacity[k])} short."
            )


def elastic_reason(instance: Instance, network: Network, seconds: float) -> str:
    """For a network proved to have no plan: raised limits under which it would have one."""
    excess = _least_excess(network, Progress(seconds, gap=1e-3))
    limits = (
        ("order limit (max_order)", network.max_order),
        ("storage limit (storage_capacity)", network.capacity),
    )
    shortages = [
        f"{site.id}'s {name} of {_amount(network, limit[i])} is {_amount(network, over[i].max())} "
        f"short in period {instance.periods[over[i].argmax()]}"
        for (name, limit), over in zip(limits, excess, strict=True)
        for i, site in enumerate(instance.warehouses)
        if over[i].max() > 1e-7
    ]
    rule = " with single sourcing" if network.single_sourcing else ""
    if not shortages:
        return f"No plan{rule} fits the order and storage limits; no time was left to say which."
    return f"No plan{rule} fits the limits. Raising these would allow one: {'; '.join(shortages)}."


def _least_excess(network: Network, progress: Progress) -> Floats:
    """[order | storage, i, t], in the plan found to break the limits least."""
    excess = np.zeros((2, *network.shape))
    with suppress(OutOfTime):
        if isinstance(network.curve, Thesis2012):
            textbook = Textbook(network, progress, elastic=True)
            matrix, columns = textbook.matrix, _pay_only_for_excess(textbook)
            matrix.solve()
            return matrix.values[columns] if matrix.has_solution else excess
        descent = Descent(network, progress)
        matrix, columns = descent.matrix, _pay_only_for_excess(descent)
        matrix.set_bounds(descent.lack, 0, 0)
        matrix.require_integers(descent.open)
        if network.single_sourcing:
            matrix.require_integers(descent.share)
        for _ in descent.steps(network.most_variance):
            excess = matrix.values[columns]
    return excess


def _pay_only_for_excess(elastic: Descent | Textbook) -> Indices:
    matrix, model = elastic.matrix, elastic.model
    columns = np.array([matrix.columns(model.excess_order), matrix.columns(model.excess_stock)])
    matrix.set_costs(np.arange(len(matrix.costs)), 0.0)
    matrix.set_costs(columns, 1.0)
    matrix.highs.changeObjectiveOffset(0.0)
    return columns.reshape(2, *elastic.network.shape)


def _names(things: Sequence[Unit | Warehouse], which: Flags) -> str:
    names = [thing.id for thing in compress(things, which)]
    more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(names[:NAMES_SHOWN]) + more


def _amount(network: Network, quantity: float) -> str:
    quantity *= network.quantity_unit
    return f"{quantity:,.2f}".rstrip("0").rstrip(".") if quantity >= 1 else f"{quantity:.3g}"
