"""For a network that a tree proved to have no plan: raised limits under which it would have one."""

from contextlib import suppress

import numpy as np

from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.solver.curves import Floats, Indices, Thesis2012
from pgdae_pipeline.solver.lp.formulation import EXCESSES
from pgdae_pipeline.solver.lp.textbook import Textbook
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.plans.descent import Descent
from pgdae_pipeline.solver.progress import OutOfTime, Progress
from pgdae_pipeline.solver.reasons.wording import FLOW_LIMIT, ORDER_LIMIT, STORAGE_LIMIT, amount


def elastic_reason(instance: Instance, network: Network, seconds: float) -> str:
    sites = [site.id for site in instance.warehouses]
    orders = [
        f"{site}'s {ORDER_LIMIT}" + (f" for item {item.id}" if instance.items else "")
        for item in instance.every_item
        for site in sites
    ]
    storage, flow = ([f"{site}'s {name}" for site in sites] for name in (STORAGE_LIMIT, FLOW_LIMIT))
    units = np.append(network.quantity_unit, np.full(2 * len(sites), network.bulk_unit))
    limits = units * np.concatenate([network.max_order, network.capacity, network.throughput])
    excess = _least_excess(network, Progress(seconds, gap=1e-3, quiet=True))
    shortages = [
        f"{name} of {amount(limit)} is {amount(unit * over.max())} "
        f"short in period {instance.periods[over.argmax()]}"
        for name, limit, unit, over in zip(
            orders + storage + flow, limits, units, excess, strict=True
        )
        if over.max() > 1e-7 and np.isfinite(limit)
    ]
    rule = " with whole shares" if network.whole else ""
    rule = " with single sourcing" if network.single_sourcing else rule
    rule += " in these stages" if network.staged else ""
    if network.max_open < network.sites:
        rule += f" with at most {network.max_open:g} open (max_open)"
    rule += ", counting its cycle stock," if network.cycle.any() else ""
    if not shortages:
        return f"No plan{rule} fits the sites' limits; no time was left to say which."
    return f"No plan{rule} fits the limits. Raising these would allow one: {'; '.join(shortages)}."


def _least_excess(network: Network, progress: Progress) -> Floats:
    """[limit, t], in the plan found to break the limits least."""
    excess = np.zeros((network.shape[0] + 2 * network.sites, network.shape[1]))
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
        if network.whole:
            matrix.require_integers(descent.share)
        for _ in descent.steps(network.most_variance):
            excess = matrix.values[columns]
    return excess


def _pay_only_for_excess(elastic: Descent | Textbook) -> Indices:
    matrix, model = elastic.matrix, elastic.model
    columns = np.concatenate([matrix.columns(model.component(name)) for name in EXCESSES])
    matrix.set_costs(np.arange(len(matrix.costs)), 0.0)
    matrix.set_costs(columns, 1.0)
    matrix.highs.changeObjectiveOffset(0.0)
    return columns.reshape(-1, elastic.network.shape[1])
