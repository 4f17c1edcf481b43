"""The warehouses of an actual network: their own values, from the best source there is."""

from collections.abc import Collection, Mapping
from typing import Any

from pgdae_pipeline.study.declaration.recipes import Recipe
from pgdae_pipeline.study.history.aggregation import Aggregate, LeadTime, lead_times
from pgdae_pipeline.study.history.offshore import Offshore, only
from pgdae_pipeline.study.precision import mean
from pgdae_pipeline.study.scenarios.actual.provenance import Provenance, Source

Row = dict[str, Any]
# A period's lot comes at once and leaves evenly, so half of it is held on average.
CYCLE_STOCK = 0.5


def one_item_warehouses(
    sites: Mapping[str, Row],
    recipe: Recipe,
    offshore: Offshore,
    reduced: Aggregate,
    provenance: Provenance,
) -> list[Row]:
    leads = site_lead_times(sites, _days(reduced.lead_times), recipe, offshore)
    stock = only(offshore.frames["stock"], "item", reduced.items)
    stocked = sorted(sites.keys() & set(stock["warehouse"].unique()))
    provenance.doubt("the stock table serves only combine: each, so it is left out", *stocked)
    warehouses = []
    for name, row in sites.items():
        lead = choose_lead_time(name, leads[name], provenance)
        candidates = {
            "warehouses": row.get("holding_cost"),
            "items": reduced.holding_cost,
            "defaults": recipe.options.defaults.holding_cost,
        }
        holding = provenance.choose("holding_cost", candidates, warehouse=name)
        if lead and holding:
            derived = {"id": name, "lead_time": lead.value, "holding_cost": holding.value}
            warehouses.append(blank_values(recipe) | row | derived)
    return warehouses


def blank_values(recipe: Recipe) -> Row:
    """What the study gives for the empty cells of the warehouses table."""
    defaults = recipe.options.defaults
    return {
        "safety_factor": recipe.safety_factor,
        "order_cost": defaults.order_cost or 0.0,  # only a single store can lack its own
        "initial_stock": defaults.initial_stock,
        "max_order": defaults.max_order,
        "cycle_stock": CYCLE_STOCK if recipe.options.cycle_stock else 0.0,
    }


def site_lead_times(
    sites: Mapping[str, Row], own: Mapping[str, float], recipe: Recipe, offshore: Offshore
) -> dict[str, dict[str, float | None]]:
    """Each warehouse's candidates, best first. `own` is what its deliveries show."""
    any_item = _days(lead_times(offshore.frames["deliveries"])) if sites.keys() - own else {}
    stated = offshore.frames["warehouses"].set_index("warehouse")["lead_time"].dropna().to_dict()
    known: Collection[float] = {**any_item, **stated, **own}.values()
    return {
        name: {
            "deliveries": own.get(name),
            "warehouses": row.get("lead_time"),
            "defaults": recipe.options.defaults.lead_time,
            "deliveries of other items": any_item.get(name),
            "mean of other warehouses": mean(known) if known else None,
        }
        for name, row in sites.items()
    }


def choose_lead_time(
    site: str, candidates: Mapping[str, float | None], provenance: Provenance
) -> Source | None:
    lead = provenance.choose("lead_time", candidates, warehouse=site)
    if lead and lead.source not in ("deliveries", "warehouses"):
        what = f"with no deliveries or stated value, lead_time comes from the {lead.source}"
        provenance.doubt(what, f"{site} ({lead.value:.4g} days)")
    elif lead and candidates["warehouses"] not in (None, lead.value):
        what = "the deliveries override the stated lead_time"
        provenance.doubt(what, f"{site} ({lead.value:.4g} days)")
    return lead


def _days(leads: Mapping[str, LeadTime]) -> dict[str, float]:
    return {warehouse: lead.days for warehouse, lead in leads.items()}
