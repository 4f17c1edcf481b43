"""Distance over the Earth's surface."""

import math

EARTH_RADIUS_KM = 6371.0088

Position = tuple[float, float]  # latitude and longitude, in degrees


def great_circle_km(here: Position, there: Position) -> float:
    first, second = math.radians(here[0]), math.radians(there[0])
    across = math.radians(here[1] - there[1])
    haversine = (
        math.sin((first - second) / 2) ** 2
        + math.cos(first) * math.cos(second) * math.sin(across / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(math.sqrt(haversine), 1.0))
