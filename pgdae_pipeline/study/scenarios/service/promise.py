"""A scenario's service promise: what its policy is set from, and what it is tested against."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from pgdae_pipeline.model.instance import MAX_AMOUNT, Instance, Item
from pgdae_pipeline.service.arrays import Floats
from pgdae_pipeline.service.backtest import HeldOut
from pgdae_pipeline.service.case import Case, Uses
from pgdae_pipeline.service.factors import Sizing, size_stock
from pgdae_pipeline.service.levels.outlook import FORMULA
from pgdae_pipeline.study.declaration.blocks import Options
from pgdae_pipeline.study.history.aggregation import Aggregates
from pgdae_pipeline.study.history.offshore import only
from pgdae_pipeline.study.precision import rounded
from pgdae_pipeline.study.scenarios.actual.units import Timeline
from pgdae_pipeline.study.scenarios.doubts import Doubt
from pgdae_pipeline.study.scenarios.service.calendars import falling_days
from pgdae_pipeline.study.scenarios.service.cut import Unseen
from pgdae_pipeline.study.scenarios.service.evidence import evidence_of, prices_of, use_of_rows
from pgdae_pipeline.study.scenarios.site_values import shortest

# Few enough that the machines' differing last bits do not change an instance.
FACTOR_DIGITS = 4
# z σ √L cannot hold stock with no lead time or no deviation, though the wait for a review or a
# late delivery may call for some. These stand in for 0: days, and a share of a period's demand.
LEAST_LEAD_TIME, LEAST_DEVIATION = 0.01, 0.001


@dataclass(frozen=True)
class Setting:
    """What an actual network was built from. In a back-test, that is the tables up to the cut."""

    aggregates: Aggregates
    timeline: Timeline
    unseen: Unseen | None


@dataclass(frozen=True)
class Promise:
    """`asked` is the scenario's instance, with the safety factors of the service asked for."""

    asked: Instance
    unchanged: Instance
    setting: Setting
    options: Options
    tests: str | None = None  # the instance of which this is the back-test

    @property
    def uses_history(self) -> bool:
        return self.options.safety_stock == "history"

    @property
    def first_day(self) -> date:
        return self.setting.timeline.starts[0]

    @cached_property
    def case(self) -> Case:
        uses, setting = Uses(self.asked), self.setting
        evidence = evidence_of(
            uses, self.unchanged, setting.aggregates, setting.timeline, self.options
        )
        return Case(uses, evidence)

    @property
    def has_prices(self) -> bool:
        return not np.isnan(prices_of(self.asked, self.setting.aggregates)).all()

    @cached_property
    def values(self) -> Floats:
        """By item, what one counts for in a total of stock."""
        prices = prices_of(self.asked, self.setting.aggregates)
        return np.nan_to_num(prices, nan=0.0 if self.has_prices else 1.0)

    @cached_property
    def sizing(self) -> Sizing:
        return size_stock(Case(Uses(self._scalable), self.case.evidence))

    @cached_property
    def instance(self) -> Instance:
        """The one to solve."""
        if not self.uses_history:
            return self.asked
        own = {site.id: site.safety_factor for site in self.asked.warehouses}
        items = []
        for asked, scalable, row in zip(
            self.asked.every_item, self._scalable.every_item, self.sizing.factors, strict=True
        ):
            factors = [rounded(z, FACTOR_DIGITS) for z in row.clip(max=MAX_AMOUNT).tolist()]
            stated = shortest(dict(zip(own, factors, strict=True)), own)
            item = scalable if any(factors) else asked
            items.append(item.model_copy(update={"safety_factor": stated}))
        return self.asked.model_copy(update={"items": tuple(items)})

    @property
    def doubts(self) -> list[Doubt]:
        if not self.uses_history:
            return []
        items, basis = np.array(self.case.uses.item_ids), self.sizing.basis
        doubts = []
        if (unknown := items[basis == FORMULA]).size:
            what = "with no history of use, safety stock is the formula's, and its service nominal,"
            doubts.append(Doubt(what, unknown.tolist()))
        if not self.sizing.calibration.is_trusted and (known := items[basis < FORMULA]).size:
            what = "the history is too short to check the stock levels, which may serve less,"
            remedy = "Give a year or more of consumption, with issues in its later part."
            doubts.append(Doubt(what, known.tolist(), remedy=remedy))
        return doubts

    def held_out(self) -> tuple[HeldOut, list[str]] | None:
        """What really came in a back-test, and the ids of its items."""
        if (unseen := self.setting.unseen) is None:
            return None
        uses = self.case.uses
        rows = only(unseen.rows, "unit", [unit.id for unit in self.asked.units])
        day = falling_days(rows["date"], unseen.grain) - self.first_day.toordinal()
        is_inside = (day >= 0) & (day < self.case.clock.days)
        rows = rows[is_inside]
        items = [*uses.item_ids, *sorted(set(rows["item"].unique()).difference(uses.item_ids))]
        item = pd.Index(items).get_indexer(rows["item"]).astype(np.int64)
        quantity = rows["quantity"].to_numpy(float)
        return HeldOut(item, use_of_rows(uses, rows), day[is_inside], quantity), items

    @cached_property
    def _scalable(self) -> Instance:
        items = tuple(map(self._with_something_to_scale, self.asked.every_item))
        return self.asked.model_copy(update={"items": items})

    def _with_something_to_scale(self, item: Item) -> Item:
        sites, changes = self.asked.warehouses, dict[str, object]()
        leads = {site.id: item.at(site, "lead_time") for site in sites}
        if 0 in leads.values():
            leads = {site: days or LEAST_LEAD_TIME for site, days in leads.items()}
            changes["lead_time"] = shortest(leads, {site.id: site.lead_time for site in sites})
        if not any(use.demand_sd for use in item.units.values()):
            changes["units"] = {
                unit: use.model_copy(update={"demand_sd": rounded(LEAST_DEVIATION * most)})
                for unit, use in item.units.items()
                for most in [max(demand or 0.0 for demand in use.demand)]
            }
        return item.model_copy(update=changes) if changes else item
