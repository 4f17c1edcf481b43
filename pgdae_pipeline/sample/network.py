"""The sample's geography. Ports and fields are real, at rough positions; the rest is invented."""

from datetime import date
from typing import NamedTuple


class Site(NamedTuple):
    name: str
    latitude: float
    longitude: float
    fixed_cost: float
    opening_cost: float
    closing_cost: float
    initial_stock: float
    storage_capacity: float | None
    # Mean days to receive bulk goods, for a port with deliveries; None for a site yet to be used.
    bulk_days: float | None
    spares_days: float


class Platform(NamedTuple):
    field: str
    latitude: float
    longitude: float
    # Typical critical spares used in a quarter.
    spares: float
    start: date | None = None
    end: date | None = None


SITES = (
    Site("Macaé", -22.39, -41.77, 90, 120, 40, 320, None, 1.2, 19),
    Site("Açu", -21.84, -41.00, 70, 100, 30, 180, None, 1.7, 20),
    Site("Rio de Janeiro", -22.89, -43.19, 100, 140, 40, 260, None, 2.0, 18),
    Site("Vitória", -20.32, -40.33, 60, 90, 30, 60, None, 3.1, 23),
    Site("Santos", -23.96, -46.30, 80, 120, 30, 0, None, 5.2, 17),
    Site("São Sebastião", -23.81, -45.40, 60, 100, 30, 0, None, None, 20),
    Site("Campos hub", -22.35, -40.20, 170, 200, 80, 0, 500, None, 22),
    Site("Búzios hub", -24.75, -42.55, 170, 200, 80, 0, 500, None, 21),
    Site("Tupi hub", -25.45, -43.10, 170, 200, 80, 0, 500, None, 22),
)

PLATFORMS = (
    # Campos basin: older units, some about to retire.
    Platform("Jubarte", -21.25, -40.02, 130),
    Platform("Roncador", -21.95, -39.75, 150),
    Platform("Roncador", -21.90, -39.83, 170, end=date(2026, 9, 30)),
    Platform("Albacora", -22.10, -39.95, 190, end=date(2026, 6, 30)),
    Platform("Albacora Leste", -22.09, -39.82, 110),
    Platform("Marlim", -22.40, -40.08, 200, end=date(2026, 6, 30)),
    Platform("Marlim Leste", -22.42, -39.95, 120),
    Platform("Marlim Sul", -22.60, -40.07, 140),
    Platform("Barracuda", -22.55, -40.25, 180, end=date(2026, 12, 31)),
    Platform("Pampo", -22.80, -40.76, 160, end=date(2026, 9, 30)),
    Platform("Peregrino", -23.32, -41.26, 100),
    Platform("Papa-Terra", -23.51, -41.06, 80),
    # Santos basin: the pre-salt fields, still growing.
    Platform("Mexilhão", -24.35, -44.38, 60),
    Platform("Tupi", -25.45, -42.80, 150),
    Platform("Tupi", -25.60, -42.90, 140),
    Platform("Sapinhoá", -25.75, -43.25, 120),
    Platform("Lapa", -25.52, -43.47, 90),
    Platform("Berbigão", -24.95, -42.65, 110),
    Platform("Atapu", -25.02, -42.47, 100),
    Platform("Búzios", -24.65, -42.50, 170),
    Platform("Búzios", -24.58, -42.57, 160),
    Platform("Itapu", -24.80, -42.72, 110, start=date(2023, 8, 15)),
    Platform("Mero", -24.60, -42.22, 150, start=date(2024, 1, 1)),
    Platform("Búzios", -24.72, -42.42, 210, start=date(2026, 4, 1)),
    Platform("Mero", -24.68, -42.28, 200, start=date(2026, 7, 1)),
    Platform("Bacalhau", -25.48, -43.95, 190, start=date(2026, 10, 1)),
    Platform("Sépia", -25.15, -42.55, 200, start=date(2027, 1, 1)),
)

# Each onshore basin with a point well inland.
ONSHORE_BASINS = (
    ("Potiguar", -5.45, -37.30),
    ("Recôncavo", -12.20, -38.30),
    ("Sergipe", -10.55, -37.25),
    ("Espírito Santo", -18.90, -40.10),
    ("Solimões", -4.85, -65.30),
)
