"""The service that items really get from a safety stock that was sized for their total."""

import math
from collections.abc import Collection
from statistics import NormalDist

from pgdae_pipeline.study.history.aggregation import Aggregate, Aggregates
from pgdae_pipeline.study.history.offshore import among
from pgdae_pipeline.study.precision import mean
from pgdae_pipeline.study.scenarios.actual.provenance import Provenance
from pgdae_pipeline.study.scenarios.actual.warehouses import Row

WHAT = "planned as one item, each gets less service than asked"
REMEDY = "One item is no cover for another. Write combine: each to give each its own stock."


def doubt_pooled_service(
    network: Row,
    units: Collection[str],
    aggregates: Aggregates,
    reduced: Aggregate,
    provenance: Provenance,
) -> None:
    """The total holds z √L σ where the items need z √L Σ σ_k, so each has z σ / Σ σ_k.

    That is with all units served from one site, and the stock shared out as evenly as can be.
    """
    factors = [site["safety_factor"] for site in network["warehouses"]]
    if len(reduced.items) < 2 or not any(factors):
        return
    items = f"{len(reduced.items):,} items"
    spreads = [sd for unit in units if (sd := reduced.units[unit].demand_sd) is not None]
    if not spreads:
        provenance.doubt(WHAT, items, figure="no history shows how much", remedy=REMEDY)
        return
    history = aggregates.history
    counted = {unit: history.counted[unit] for unit in units}
    variances = history.ledger.item_variances(counted, history.calendar) / history.calendar.days
    needed = math.fsum(map(math.sqrt, variances[among(variances.index, reduced.items)]))
    held = reduced.divisor * math.hypot(*spreads)
    if held < needed:
        z = mean(factors)
        asked, given = (_percent(NormalDist().cdf(z * share)) for share in (1, held / needed))
        if given != asked:
            provenance.doubt(WHAT, items, figure=f"about {given}, not {asked}", remedy=REMEDY)


def _percent(level: float) -> str:
    return f"{100 * level:.{2 if level < 0.97 else 4}g}%"
