"""One plan's streams, with the policy that its scenario asks for and their names."""

from typing import Any

import pyarrow as pa

from pgdae_pipeline.service.arrays import Integers
from pgdae_pipeline.service.demand.calibration import Calibration
from pgdae_pipeline.service.demand.profile import CLASSES
from pgdae_pipeline.service.policy import Policies
from pgdae_pipeline.service.supply import Supply
from pgdae_pipeline.study.scenarios.service.promise import Promise

Columns = dict[str, Any]


class Streams:
    def __init__(self, promise: Promise, supply: Supply) -> None:
        self.promise, self.supply = promise, supply
        # A back-test of the formula also shows what the history's levels would have done.
        is_needed = promise.uses_history or promise.options.backtest
        calibration = promise.sizing.calibration if is_needed else Calibration.none()
        self.policies = policies = Policies(promise.case, supply, calibration)
        self.policy = policies.by_history() if promise.uses_history else policies.by_formula()
        self.asked, self.values = policies.asked.round(9), promise.values[supply.item]

    def names(self, stream: Integers) -> Columns:
        uses = self.promise.case.uses
        sites = pa.array([site.id for site in uses.instance.warehouses])
        return {
            "warehouse": sites.take(self.supply.site[stream]),
            "item": pa.array(uses.item_ids).take(self.supply.item[stream]),
        }

    def classes(self, stream: Integers, period: Integers) -> pa.Array:
        profile, cell = self.policies.outlook.profile, stream * self.supply.active.shape[1] + period
        return pa.array(CLASSES).take(pa.array(profile.kind[cell], mask=profile.lines[cell] == 0))
