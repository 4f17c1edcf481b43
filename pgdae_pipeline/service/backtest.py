"""What really came, sent to the sites by a plan's shares, and any policy's replay against it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pgdae_pipeline.service.arrays import Floats, Integers
from pgdae_pipeline.service.case import Case
from pgdae_pipeline.service.replay import Levels, Replayed, replay
from pgdae_pipeline.service.supply import Supply


@dataclass(frozen=True)
class HeldOut:
    """Demand in the plan's periods. Its items are the instance's, and then any that it lacks."""

    item_ids: list[str]
    item: Integers  # [row]
    use: Integers  # -1 where the instance does not have this item at this unit
    day: Integers
    quantity: Floats


class Backtest:
    def __init__(self, case: Case, supply: Supply, held_out: HeldOut) -> None:
        self._clock = clock = case.clock
        periods, streams = clock.periods, len(supply.item)
        period = np.searchsorted(clock.edges, held_out.day, side="right") - 1
        entries = supply.shares.tocoo()
        cell, use = (index.astype(np.int64) for index in entries.coords)
        # One more row, with no shares, stands for every use that the instance lacks.
        routes = sparse.csr_array(
            (entries.data, (use * periods + cell % periods, cell // periods)),
            shape=(len(case.uses.number) * periods + 1, streams),
        )
        route = np.where(held_out.use >= 0, held_out.use * periods + period, routes.shape[0] - 1)
        came = sparse.csr_array(
            (held_out.quantity, (route, held_out.day)), shape=(routes.shape[0], clock.days)
        )
        self.demand = (routes.T @ came).tocsr()
        is_lost = np.diff(routes.indptr)[route] == 0
        lost = sparse.csr_array(
            (held_out.quantity[is_lost], (held_out.item[is_lost], held_out.day[is_lost])),
            shape=(int(held_out.item.max(initial=0)) + 1, clock.days),
        ).maximum(0)
        # By item: the days with demand for which the plan has no warehouse, and that demand.
        self.unplanned_lines: Integers = (lost > 0).sum(axis=1)
        self.unplanned_demand: Floats = lost.sum(axis=1)
        leads = case.lead_times(supply.item, supply.site)
        self._rules = case.evidence.rules[supply.item]
        self._lead_times = leads.draws(clock.planned_reviews)

    def replay(self, levels: Levels, traced: Integers | None = None) -> Replayed:
        """Every policy meets the same lead times."""
        edges, reviews = self._clock.edges, self._clock.planned_reviews
        return replay(self.demand, levels, edges, reviews, self._lead_times, traced, self._rules)
