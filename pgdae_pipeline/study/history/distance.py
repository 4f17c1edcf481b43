"""Distance over the Earth's surface."""

import math
from collections.abc import Mapping
from typing import Any

EARTH_RADIUS_KM = 6371.0088

Position = tuple[float, float]  # latitude and longitude, in degrees


def positions(places: Mapping[str, Mapping[str, Any]]) -> dict[str, Position]:
    """Where those places are that have both a latitude and a longitude."""
    return {
        name: (place["latitude"], place["longitude"])
        for name, place in places.items()
        if place.get("latitude") is not None and place.get("longitude") is not None
    }


def great_circle_km(here: Position, there: Position) -> float:
    first, second = math.radians(here[0]), math.radians(there[0])
    across = math.radians(here[1] - there[1])
    haversine = (
        math.sin((first - second) / 2) ** 2
        + math.cos(first) * math.cos(second) * math.sin(across / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(math.sqrt(haversine), 1.0))
