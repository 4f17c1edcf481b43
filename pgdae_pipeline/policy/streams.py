"""One plan's streams, with the policy that its scenario asks for and their names."""

from typing import Any

import pyarrow as pa

from pgdae_pipeline.policy.inputs import PolicyInputs
from pgdae_pipeline.service.arrays import Integers
from pgdae_pipeline.service.demand.calibration import Calibration
from pgdae_pipeline.service.demand.profile import CLASSES
from pgdae_pipeline.service.policy import Policies
from pgdae_pipeline.service.supply import Supply

Columns = dict[str, Any]


class Streams:
    def __init__(self, inputs: PolicyInputs, supply: Supply) -> None:
        self.inputs, self.supply = inputs, supply
        # A back-test of the formula also shows what the history's levels would have done.
        is_needed = inputs.uses_history or inputs.held_out
        calibration = inputs.sizing.calibration if is_needed else Calibration.none()
        self.policies = policies = Policies(inputs.case, supply, calibration)
        self.policy = policies.by_history() if inputs.uses_history else policies.by_formula()
        self.asked, self.values = policies.asked.round(9), inputs.values[supply.item]

    def names(self, stream: Integers) -> Columns:
        uses = self.inputs.case.uses
        sites = pa.array([site.id for site in uses.instance.warehouses])
        return {
            "warehouse": sites.take(self.supply.site[stream]),
            "item": pa.array(uses.item_ids).take(self.supply.item[stream]),
        }

    def classes(self, stream: Integers, period: Integers) -> pa.Array:
        profile, cell = (
            self.policies.expected.profile,
            stream * self.supply.active.shape[1] + period,
        )
        return pa.array(CLASSES).take(pa.array(profile.kind[cell], mask=profile.lines[cell] == 0))
