"""The instance to solve: the scenario's, with its stocks fitted to those of its policy."""

from collections.abc import Sequence

import numpy as np

from pgdae_pipeline.model.instance import MAX_AMOUNT, Instance
from pgdae_pipeline.policy.inputs import PolicyInputs
from pgdae_pipeline.service.levels.expected import Basis
from pgdae_pipeline.service.scalable import scalable
from pgdae_pipeline.study.precision import rounded
from pgdae_pipeline.study.scenarios.doubts import Doubt
from pgdae_pipeline.study.scenarios.site_values import Stated, shortest

# Few enough that the machines' differing last bits do not change an instance.
FACTOR_DIGITS = 4


def fitted_instance(inputs: PolicyInputs) -> Instance:
    asked = inputs.case.uses.instance
    if not inputs.uses_history:
        return asked
    fits = zip(inputs.sizing.factors, inputs.cycle_stock, strict=True)
    items = []
    for plain, item, (factors, cycle) in zip(
        asked.every_item, scalable(asked).every_item, fits, strict=True
    ):
        stated = {
            key: _stated(asked, key, [rounded(v, FACTOR_DIGITS) for v in row.clip(max=MAX_AMOUNT)])
            for key, row in (("safety_factor", factors), ("cycle_stock", cycle))
        }
        if factors.any() and item.lead_time != plain.lead_time:
            leads = [item.at(site, "lead_time") for site in asked.warehouses]
            stated["lead_time"] = _stated(asked, "lead_time", leads)
        items.append((item if factors.any() else plain).model_copy(update=stated))
    return asked.model_copy(update={"items": tuple(items)})


def _stated(instance: Instance, key: str, by_site: Sequence[float]) -> Stated:
    own = {site.id: getattr(site, key) for site in instance.warehouses}
    return shortest(dict(zip(own, by_site, strict=True)), own)


def fitting_doubts(inputs: PolicyInputs) -> list[Doubt]:
    if not inputs.uses_history:
        return []
    items, basis = np.array(inputs.case.uses.item_ids), inputs.sizing.basis
    doubts = []
    if (unknown := items[basis == Basis.FORMULA]).size:
        what = "with no history of use, safety stock is the formula's, and its service nominal,"
        doubts.append(Doubt(what, unknown.tolist()))
    if not inputs.sizing.calibration.is_trusted and (known := items[basis < Basis.FORMULA]).size:
        what = "the history is too short to check the stock levels, which may serve less,"
        remedy = "Give a year or more of consumption, with issues in its later part."
        doubts.append(Doubt(what, known.tolist(), remedy=remedy))
    return doubts
