"""The instance to solve: the scenario's, with the safety factors that its policy calls for."""

import numpy as np

from pgdae_pipeline.model.instance import MAX_AMOUNT, Instance
from pgdae_pipeline.policy.inputs import PolicyInputs
from pgdae_pipeline.service.levels.expected import Basis
from pgdae_pipeline.service.scalable import scalable
from pgdae_pipeline.study.precision import rounded
from pgdae_pipeline.study.scenarios.doubts import Doubt
from pgdae_pipeline.study.scenarios.site_values import in_full, shortest

# Few enough that the machines' differing last bits do not change an instance.
FACTOR_DIGITS = 4


def fitted_instance(inputs: PolicyInputs) -> Instance:
    asked = inputs.case.uses.instance
    if not inputs.uses_history:
        return asked
    own = {site.id: site.safety_factor for site in asked.warehouses}
    leads = {site.id: site.lead_time for site in asked.warehouses}
    items = []
    for plain, item, row in zip(
        asked.every_item, scalable(asked).every_item, inputs.sizing.factors, strict=True
    ):
        factors = [rounded(z, FACTOR_DIGITS) for z in row.clip(max=MAX_AMOUNT).tolist()]
        stated = {"safety_factor": shortest(dict(zip(own, factors, strict=True)), own)}
        if any(factors) and item.lead_time != plain.lead_time:
            stated["lead_time"] = shortest(in_full(item.lead_time, leads), leads)
        items.append((item if any(factors) else plain).model_copy(update=stated))
    return asked.model_copy(update={"items": tuple(items)})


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
