"""The actual network: named warehouses and units, taken straight from the tables."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd

from pgdae_pipeline.model.instance import Warehouse
from pgdae_pipeline.study.declaration.blocks import Actual
from pgdae_pipeline.study.declaration.places import Place
from pgdae_pipeline.study.declaration.recipes import Recipe
from pgdae_pipeline.study.declaration.study_file import refuse, size_problem
from pgdae_pipeline.study.history.aggregation import Aggregate, Aggregates, LeadTime, lead_times
from pgdae_pipeline.study.history.offshore import Offshore
from pgdae_pipeline.study.precision import mean, rounded
from pgdae_pipeline.study.scenarios.actual_units import Timeline, UnitPlanner
from pgdae_pipeline.study.scenarios.distance import Position, great_circle_km
from pgdae_pipeline.study.scenarios.provenance import Provenance

# Few enough that the machines' differing sines and cosines do not show.
RATE_DIGITS = 6
Row = dict[str, Any]


def actual_network(
    recipe: Recipe,
    keys: Actual,
    aggregates: Aggregates,
    reduced: Aggregate,
    provenance: Provenance,
) -> Row:
    """The content of an instance file, without its name."""
    offshore, defaults = aggregates.offshore, recipe.options.defaults
    place = recipe.source.place / "actual"
    sites = _rows(offshore.frames["warehouses"], "warehouse", Warehouse.model_fields.keys())
    places = _rows(offshore.frames["fields"], "unit", ("latitude", "longitude"))
    sites = _named(sites, keys.warehouses, "warehouse", place / "warehouses", provenance)
    places = _named(places, keys.units, "offshore unit", place / "units", provenance)
    if problem := size_problem(recipe, len(sites) * len(places) * recipe.options.horizon.periods):
        provenance.problems.append(problem)
    timeline = Timeline.of(recipe.options.horizon, aggregates)
    if timeline is None:
        remedy = "Give horizon a start, or add consumption or a forecast."
        provenance.problems.append(place.problem("the horizon has no start", remedy=remedy))
    refuse(provenance.problems)
    assert timeline is not None

    units = UnitPlanner(aggregates, reduced, timeline, defaults, provenance).units(list(places))
    serviced = [unit["id"] for unit in units if any(d is not None for d in unit["demand"])]
    if not serviced:
        cause = f"no unit is in service from {timeline.labels[0]} to {timeline.labels[-1]}"
        remedy = f"Check the horizon and the dates in {offshore.file('fields')}."
        provenance.problems.append(recipe.place.problem(cause, remedy=remedy))
    resupply = provenance.choose(
        "resupply_cost", {"suppliers": reduced.resupply_cost, "defaults": defaults.resupply_cost}
    )
    network = {
        "periods": timeline.labels,
        "resupply_cost": resupply and resupply.value,
        "warehouses": _warehouses(sites, recipe, offshore, reduced, provenance),
        "units": [unit | places[unit["id"]] for unit in units],
        "transport_cost": _lanes(sites, places, offshore, keys.freight_rate, provenance),
    }
    refuse(provenance.problems)
    return network


def _rows(frame: pd.DataFrame, key: str, columns: Collection[str]) -> dict[str, Row]:
    """Each row's filled cells among `columns`, by id."""
    return {
        row[key]: {
            column: rounded(value) if isinstance(value, float) else value
            for column, value in row.items()
            if column in columns and not pd.isna(value)
        }
        for row in frame.to_dict("records")
    }


def _named(
    rows: dict[str, Row],
    names: Sequence[str] | None,
    what: str,
    place: Place,
    provenance: Provenance,
) -> dict[str, Row]:
    """The rows asked for, in the order of their ids, so that reordering a list changes nothing."""
    if names is None:
        return rows
    provenance.problems += [
        (place / index).unknown(what, name, rows)
        for index, name in enumerate(names)
        if name not in rows
    ]
    wanted = set(names)
    return {name: row for name, row in rows.items() if name in wanted}


def _warehouses(
    sites: Mapping[str, Row],
    recipe: Recipe,
    offshore: Offshore,
    reduced: Aggregate,
    provenance: Provenance,
) -> list[Row]:
    defaults = recipe.options.defaults
    blank = {
        "safety_factor": recipe.safety_factor,
        "order_cost": defaults.order_cost,
        "initial_stock": defaults.initial_stock,
        "max_order": defaults.max_order,
    }
    own = _days(reduced.lead_times)
    any_item = _days(lead_times(offshore.frames["deliveries"])) if sites.keys() - own else {}
    stated = offshore.frames["warehouses"].set_index("warehouse")["lead_time"].dropna().to_dict()
    known = any_item | stated | own
    warehouses = []
    for name, row in sites.items():
        candidates = {
            "deliveries": own.get(name),
            "warehouses": row.get("lead_time"),
            "defaults": defaults.lead_time,
            "deliveries of other items": any_item.get(name),
            "mean of other warehouses": mean(known.values()) if known else None,
        }
        lead = provenance.choose("lead_time", candidates, warehouse=name)
        if lead and lead.source not in ("deliveries", "warehouses"):
            what = f"with no deliveries or stated value, lead_time comes from the {lead.source}"
            provenance.doubt(what, f"{name} ({lead.value:.4g} days)")
        elif lead and lead.value != row.get("lead_time", lead.value):
            what = "the deliveries override the stated lead_time"
            provenance.doubt(what, f"{name} ({lead.value:.4g} days)")
        candidates = {
            "warehouses": row.get("holding_cost"),
            "items": reduced.holding_cost,
            "defaults": defaults.holding_cost,
        }
        holding = provenance.choose("holding_cost", candidates, warehouse=name)
        if lead and holding:
            derived = {"id": name, "lead_time": lead.value, "holding_cost": holding.value}
            warehouses.append(blank | row | derived)
    return warehouses


def _days(leads: Mapping[str, LeadTime]) -> dict[str, float]:
    return {warehouse: lead.days for warehouse, lead in leads.items()}


def _lanes(
    sites: Mapping[str, Row],
    units: Mapping[str, Row],
    offshore: Offshore,
    rate: float | None,
    provenance: Provenance,
) -> dict[str, dict[str, float]]:
    quotes = offshore.frames["freight"].set_index(["warehouse", "unit"])["cost"].to_dict()
    site_positions, unit_positions = _positions(sites), _positions(units)
    lanes: dict[str, dict[str, float]] = {site: {} for site in sites}
    for site in sites:
        for unit in units:
            here, there = site_positions.get(site), unit_positions.get(unit)
            if (site, unit) in quotes:
                source, cost = "freight", rounded(quotes[site, unit])
            elif rate is not None and here and there:
                source, cost = "distance", rounded(rate * great_circle_km(here, there), RATE_DIGITS)
            else:
                if rate is not None:
                    lost = unit if here else site
                    provenance.doubt("with no coordinates, only quoted lanes exist", lost)
                continue
            provenance.choose("transport_cost", {source: cost}, warehouse=site, unit=unit)
            lanes[site][unit] = cost
        if not lanes[site]:
            provenance.doubt("there is no lane to any unit", site)
    return lanes


def _positions(rows: Mapping[str, Row]) -> dict[str, Position]:
    return {
        name: (row["latitude"], row["longitude"])
        for name, row in rows.items()
        if "latitude" in row and "longitude" in row
    }
