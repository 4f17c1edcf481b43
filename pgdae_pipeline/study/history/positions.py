"""Positions that cannot be right: 0, 0 for none, a lost sign, or latitude and longitude swapped."""

import statistics
from collections.abc import Collection, Mapping

from pgdae_pipeline.problems import Problem
from pgdae_pipeline.study.declaration.places import listing
from pgdae_pipeline.study.declaration.study_file import Study, refuse
from pgdae_pipeline.study.history.distance import Position, great_circle_km, positions
from pgdae_pipeline.study.history.offshore import Offshore

# A supply boat sails a few hundred kilometres.
NEAR_KM, FAR_KM, OCEAN_KM = 500, 1500, 2500
_KEYS = {"fields": "unit", "warehouses": "warehouse"}


def position_doubts(study: Study, offshore: Offshore) -> list[Problem]:
    """Raises an InputError if a lane would be priced by its distance to 0, 0."""
    places = {
        table: positions(
            offshore.frames[table]
            .dropna(subset=["latitude", "longitude"])
            .set_index(key)
            .to_dict("index")
        )
        for table, key in _KEYS.items()
    }
    if not all(places.values()):
        return []
    warnings: list[Problem] = []
    problems: list[Problem] = []
    for table, other in (("fields", "warehouses"), ("warehouses", "fields")):
        # Two places that both lack a position are not near each other.
        others = [there for there in places[other].values() if any(there)] or [(0.0, 0.0)]
        away = {name: _nearest(here, others) for name, here in places[table].items()}
        file, noun = offshore.file(table), _KEYS[other]
        unplaced = [n for n, here in places[table].items() if not any(here) and away[n] > NEAR_KM]
        if unplaced:
            cause = f"the position 0, 0 is open sea far from every {noun}, for {listing(unplaced)}"
            remedy = "Give the latitude and the longitude, or leave both empty."
            is_priced = _is_priced(study, offshore, table, unplaced, len(places[other]))
            (problems if is_priced else warnings).append(Problem(file, cause, remedy=remedy))
        placed = {name: km for name, km in away.items() if name not in unplaced}
        for hint, names in _far(placed, places[table], others).items():
            cause = (
                f"the position is {min(map(away.__getitem__, names)):,.0f} km or more from every "
                f"{noun}, for {listing(names)}"
            )
            warnings.append(Problem(file, cause, remedy=hint))
        if placed and min(placed.values()) > FAR_KM:
            # Seen from the other table, it would be the same fault again.
            break
    refuse(problems)
    return warnings


def _far(
    away: Mapping[str, float], places: Mapping[str, Position], others: Collection[Position]
) -> dict[str, list[str]]:
    """The places that are too far away, by what may have happened to them."""
    usual = statistics.median_low(away.values() or [0])
    far: dict[str, list[str]] = {}
    for name, km in away.items():
        if km <= FAR_KM:
            continue
        north, east = places[name]
        slips = {
            "Have the latitude and the longitude lost their signs?": (-north, -east),
            "Has the latitude the wrong sign? South is negative.": (-north, east),
            "Has the longitude the wrong sign? West is negative.": (north, -east),
            "Are the latitude and the longitude swapped?": (east, north),
        }
        hint = next((text for text, at in slips.items() if _nearest(at, others) < NEAR_KM), None)
        if hint or km > min(OCEAN_KM, 10 * usual):
            far.setdefault(hint or "Check the latitude and the longitude.", []).append(name)
    return far


def _nearest(here: Position, others: Collection[Position]) -> float:
    return min(great_circle_km(here, there) for there in others)


def _is_priced(study: Study, offshore: Offshore, table: str, names: list[str], lanes: int) -> bool:
    """Whether some scenario has one of these places, and a rate for a lane of it with no quote."""
    quotes = offshore.frames["freight"][_KEYS[table]].value_counts()
    unquoted = {name for name in names if quotes.get(name, 0) < lanes}
    for recipe in study.recipes:
        if (actual := recipe.source.keys.actual) and actual.freight_rate is not None:
            chosen = actual.units if table == "fields" else actual.warehouses
            if unquoted.intersection(unquoted if chosen is None else chosen):
                return True
    return False
