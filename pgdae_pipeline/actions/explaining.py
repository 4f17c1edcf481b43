"""Why a level is what it is, in a planner's words, from the demand that set it."""

import math

from pgdae_pipeline.actions.situation import Situation
from pgdae_pipeline.actions.wording import about, amount, days
from pgdae_pipeline.inventory.basis import Basis
from pgdae_pipeline.inventory.clock import DAYS_IN_YEAR

DECIDED = {
    Basis.KEPT: "The current levels stay.",
    Basis.LOCKED: "The current levels are locked.",
    Basis.OVERRIDE: "The levels are the planner's.",
    Basis.OBSOLETE: "The item is obsolete.",
    Basis.NOT_STOCKED: "The item is bought only when it is needed.",
    Basis.SHELF_LIFE: "More would expire unused.",
    Basis.FAILURE_RATE: "With no history, the failure rate stands for its demand.",
}


def level_reason(situation: Situation, item: int, site: int) -> str:
    basis, margins = Basis(situation.basis.item(item, site)), situation.margins
    told = [DECIDED[basis]] if basis in DECIDED else []
    if margins and margins.yearly_requests.item(item, site) > 0 and basis != Basis.OBSOLETE:
        told.append(worth(situation, item, site))
    return " ".join(told) or "No use of it is expected here."


def worth(situation: Situation, item: int, site: int) -> str:
    """The demand, and what the last one on the shelf costs and saves."""
    assert situation.margins
    requests, size, cost, waited, saving, lender = (
        values.item(item, site) for values in vars(situation.margins).values()
    )
    lead = situation.lead_time.item(item, site)
    noun = "request" if about(requests) == "1" else "requests"
    told = (
        f"{'All bases together' if situation.borrows else 'Its levels'} expect about "
        f"{about(requests)} {noun} a year, for about {about(size)} each: "
        f"{about(requests * size * lead / DAYS_IN_YEAR)} in the lead time of {days(lead)}."
    )
    if lender >= 0:
        return f"{told} This base borrows it from {situation.sites[int(lender)]}."
    if math.isnan(cost):
        return f"{told} It is not kept here, and is bought when it is asked for."
    if (
        situation.borrows
        and (all_ := situation.order_up_to[item].sum()) > situation.order_up_to[item, site]
    ):
        told += f" Their maximums come to {amount(all_)}."
    told += f" The last one on this shelf costs {about(cost)} a year to hold"
    saved = about(max(waited, 0))
    saved = {"0": "next to no", "1": "about 1 day of"}.get(saved, f"about {saved} days of")
    told += f", and saves {saved} waiting a year"
    if math.isnan(saving):
        return f"{told}."
    return f"{told}. With any freight and emergencies, that is worth {about(max(saving, 0))}."
