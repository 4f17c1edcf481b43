"""The sample's geography. Ports and fields are real, at rough positions; the rest is invented."""

from datetime import date
from typing import NamedTuple

HISTORY = (date(2023, 1, 1), date(2025, 12, 31))
HORIZON = (date(2026, 1, 1), date(2027, 6, 30))
ORDER_COST = 300  # of one order of one item


class Orders(NamedTuple):
    """The order lines that a port has had, and the usual days for those of bulk goods."""

    bulk: int
    spares: int
    bulk_days: float


class Site(NamedTuple):
    """Costs are in dollars, the fixed one for a quarter. Limits are in cubic metres."""

    name: str
    latitude: float
    longitude: float
    fixed_cost: float
    opening_cost: float
    closing_cost: float
    orders: Orders | None = None
    storage_capacity: float | None = None
    max_throughput: float | None = None


class Platform(NamedTuple):
    field: str
    latitude: float
    longitude: float
    # How often it needs a spare, against a typical unit.
    wear: float
    served_by: str | None = None
    start: date | None = None
    end: date | None = None

    @property
    def is_new(self) -> bool:
        return self.start is not None and self.start >= HORIZON[0]


SITES = (
    Site("Macaé", -22.39, -41.77, 220_000, 300_000, 100_000, Orders(1500, 220, 5)),
    Site("Açu", -21.84, -41.00, 180_000, 250_000, 80_000, Orders(900, 180, 6)),
    Site("Rio de Janeiro", -22.89, -43.19, 250_000, 350_000, 100_000, Orders(1300, 330, 6)),
    Site("Vitória", -20.32, -40.33, 150_000, 220_000, 80_000, Orders(300, 140, 8)),
    Site("Santos", -23.96, -46.30, 200_000, 300_000, 80_000, Orders(120, 140, 7)),
    Site("São Sebastião", -23.81, -45.40, 150_000, 250_000, 80_000),
    Site("Campos hub", -22.35, -40.20, 600_000, 500_000, 200_000, None, 600, 4000),
    Site("Búzios hub", -24.75, -42.55, 600_000, 500_000, 200_000, None, 600, 4000),
    Site("Tupi hub", -25.45, -43.10, 600_000, 500_000, 200_000, None, 600, 4000),
)

PLATFORMS = (
    # Campos basin: older units, some about to retire.
    Platform("Jubarte", -21.25, -40.02, 0.9, "Vitória"),
    Platform("Roncador", -21.95, -39.75, 1.1, "Açu"),
    Platform("Roncador", -21.90, -39.83, 1.2, "Açu", end=date(2026, 9, 30)),
    Platform("Albacora", -22.10, -39.95, 1.4, "Açu", end=date(2026, 6, 30)),
    Platform("Albacora Leste", -22.09, -39.82, 0.8, "Açu"),
    Platform("Marlim", -22.40, -40.08, 1.4, "Macaé", end=date(2026, 6, 30)),
    Platform("Marlim Leste", -22.42, -39.95, 0.9, "Macaé"),
    Platform("Marlim Sul", -22.60, -40.07, 1.0, "Macaé"),
    Platform("Barracuda", -22.55, -40.25, 1.3, "Macaé", end=date(2026, 12, 31)),
    Platform("Pampo", -22.80, -40.76, 1.1, "Macaé", end=date(2026, 9, 30)),
    Platform("Peregrino", -23.32, -41.26, 0.7, "Macaé"),
    Platform("Papa-Terra", -23.51, -41.06, 0.6, "Macaé"),
    # Santos basin: the pre-salt fields, still growing.
    Platform("Mexilhão", -24.35, -44.38, 0.4, "Rio de Janeiro"),
    Platform("Tupi", -25.45, -42.80, 1.1, "Rio de Janeiro"),
    Platform("Tupi", -25.60, -42.90, 1.0, "Rio de Janeiro"),
    Platform("Sapinhoá", -25.75, -43.25, 0.9, "Rio de Janeiro"),
    Platform("Lapa", -25.52, -43.47, 0.6, "Rio de Janeiro"),
    Platform("Berbigão", -24.95, -42.65, 0.8, "Rio de Janeiro"),
    Platform("Atapu", -25.02, -42.47, 0.7, "Rio de Janeiro"),
    Platform("Búzios", -24.65, -42.50, 1.2, "Rio de Janeiro"),
    Platform("Búzios", -24.58, -42.57, 1.1, "Rio de Janeiro"),
    Platform("Itapu", -24.80, -42.72, 0.8, "Rio de Janeiro", start=date(2023, 8, 15)),
    Platform("Mero", -24.60, -42.22, 1.1, "Rio de Janeiro", start=date(2024, 1, 1)),
    Platform("Búzios", -24.72, -42.42, 1.5, start=date(2026, 4, 1)),
    Platform("Mero", -24.68, -42.28, 1.4, start=date(2026, 7, 1)),
    Platform("Bacalhau", -25.48, -43.95, 1.4, start=date(2026, 10, 1)),
    Platform("Sépia", -25.15, -42.55, 1.4, start=date(2027, 1, 1)),
)
PORTS_IN_USE = [site for site in SITES if any(one.served_by == site.name for one in PLATFORMS)]

# Each onshore basin with a point well inland.
ONSHORE_BASINS = (
    ("Potiguar", -5.45, -37.30),
    ("Recôncavo", -12.20, -38.30),
    ("Sergipe", -10.55, -37.25),
    ("Espírito Santo", -18.90, -40.10),
    ("Solimões", -4.85, -65.30),
)
