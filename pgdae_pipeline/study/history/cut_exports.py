"""Units whose rows stop or start abruptly, as when a row limit has cut an export short."""

import math
from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from pgdae_pipeline.problems import Problem
from pgdae_pipeline.study.declaration.places import listing
from pgdae_pipeline.study.history.offshore import Offshore

# How often chance may give such a silence to one of the units.
_CHANCE = 1e-3
_LEAST_DAYS = 45
_SIDES = {
    "end_date": "stop early, as if the export was cut short, and the time after",
    "start_date": "start late, as if the export was cut short, and the time before",
}


def cut_doubts(offshore: Offshore, span: tuple[date, date] | None) -> Iterator[Problem]:
    """A unit that is silent at either end of its service, for longer than its own pace explains."""
    if span is None:
        return
    rows = offshore.frames["consumption"]
    recorded = np.array(offshore.recorded_days, dtype="datetime64[D]")
    (unit, units), (day, days) = pd.factorize(rows["unit"]), pd.factorize(rows["date"], sort=True)
    days = days.to_numpy().astype("datetime64[D]")
    is_active = np.zeros((len(units), len(days)), dtype=bool)
    is_active[unit, day] = True
    service, found = offshore.service_dates(), {side: list[str]() for side in _SIDES}
    for name, active in zip(units, is_active, strict=True):
        first, last = max(span[0], service[name][0]), min(span[1], service[name][1])
        # Time passes by the days on which some unit has a row, so a monthly total is one step.
        steps = recorded[(recorded >= np.datetime64(first)) & (recorded <= np.datetime64(last))]
        own = np.flatnonzero(np.isin(steps, days[active]))
        if len(own) < 3:
            continue
        pace, longest = len(own) / (own[-1] - own[0] + 3), np.diff(own).max() - 1
        for side, edge, end in (("end_date", own[-1], len(steps) - 1), ("start_date", own[0], 0)):
            silence = abs(end - edge)
            is_long = abs(steps[end] - steps[edge]) >= np.timedelta64(_LEAST_DAYS, "D")
            is_unlikely = silence * math.log1p(-pace) < math.log(_CHANCE / len(units))
            if is_long and is_unlikely and silence > 2 * longest:
                found[side].append(f"{name} ({steps[edge]})")
    for side, names in found.items():
        if names:
            cause = f"the rows of {listing(sorted(names))} {_SIDES[side]} counts as no demand"
            remedy = (
                f"Export them all, or give such a unit its {side} in {offshore.file('fields')}."
            )
            yield Problem(offshore.file("consumption"), cause, remedy=remedy)
