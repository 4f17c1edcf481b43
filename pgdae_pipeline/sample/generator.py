"""The synthetic raw tables, at the magnitudes that the thesis's annexes imply."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from random import Random
from typing import Any, TypeVar

from pgdae_pipeline.sample.network import ONSHORE_BASINS, PLATFORMS, SITES, Platform
from pgdae_pipeline.study.periods import Calendar
from pgdae_pipeline.study.scenarios.distance import great_circle_km

SEED = 2012
CUSTOMERS = 546
SUPPLIERS = 749
SPARES = "critical spares"
ONSHORE = "onshore equipment"
GROUP_SIZES = {"chemicals": 130, "fluids": 90, "consumables": 200, SPARES: 15, ONSHORE: 1200}
OFFSHORE_ITEMS = sum(GROUP_SIZES.values()) - GROUP_SIZES[ONSHORE]
BULK_ITEMS_PER_UNIT = 75

MEAN_HOLDING_COST = 0.06  # M, over all offshore items
SPARES_HOLDING_COST = 1.1
BULK_RESUPPLY_COST = 0.135
SPARES_RESUPPLY_COST = 0.008
ORDER_COST = 63.74
MAX_ORDER = 6000
FREIGHT_PER_KM = 0.001
# Of the mean item: demand per quarter and its deviation per day, from the least to the most.
DEMAND = (380, 1700)
DEMAND_SD = (1.2, 4.2)

QUARTERS = Calendar("quarter")
HISTORY = (date(2023, 1, 1), date(2025, 12, 31))
HORIZON = (date(2026, 1, 1), date(2027, 6, 30))

Row = dict[str, Any]
T = TypeVar("T")


class Dice:
    """Draws made from `Random.random` alone, whose sequence Python promises to keep."""

    def __init__(self, purpose: str) -> None:
        self._next = Random(f"{SEED}/{purpose}").random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._next()

    def chance(self, probability: float) -> bool:
        return self._next() < probability

    def noise(self) -> float:
        """Bell-shaped, with mean 0 and deviation 1, and never beyond 3."""
        return 2 * (self._next() + self._next() + self._next()) - 3

    def one_of(self, choices: Sequence[T]) -> T:
        return choices[int(self._next() * len(choices))]

    def shuffled(self, choices: Sequence[T]) -> list[T]:
        return sorted(choices, key=lambda _: self._next())

    def day(self, first: date, last: date) -> date:
        return first + timedelta(days=self.one_of(range((last - first).days + 1)))


@dataclass(frozen=True)
class Catalogue:
    suppliers: list[Row]
    items: list[Row]

    def of(self, *groups: str) -> list[Row]:
        return [item for item in self.items if item["group"] in groups]

    @property
    def bulk(self) -> list[Row]:
        return [item for item in self.items if item["group"] not in (SPARES, ONSHORE)]


def sample_tables() -> dict[str, list[Row]]:
    """Every raw table as rows, the same on each call."""
    platforms = {f"UP-{number:02}": one for number, one in enumerate(PLATFORMS, start=1)}
    onshore = [f"ON-{number:03}" for number in range(1, CUSTOMERS - len(platforms) + 1)]
    catalogue = _catalogue()
    consumption = [*_offshore_issues(platforms, catalogue), *_onshore_issues(onshore, catalogue)]
    return {
        "fields": list(_fields(platforms, onshore)),
        "warehouses": list(_warehouses()),
        "suppliers": catalogue.suppliers,
        "items": catalogue.items,
        "consumption": sorted(consumption, key=lambda row: row["date"]),
        "deliveries": sorted(_deliveries(catalogue), key=lambda row: row["ordered_on"]),
        "freight": list(_freight(platforms)),
        "forecast": list(_forecast(platforms, catalogue)),
    }


def _fields(platforms: dict[str, Platform], onshore: Sequence[str]) -> Iterator[Row]:
    dice = Dice("fields")
    for unit, platform in platforms.items():
        yield {
            "unit": unit,
            "field": platform.field,
            "environment": "offshore",
            "latitude": platform.latitude,
            "longitude": platform.longitude,
            "start_date": platform.start or dice.day(date(2005, 1, 1), date(2021, 12, 31)),
            "end_date": platform.end,
        }
    for unit in onshore:
        basin, latitude, longitude = dice.one_of(ONSHORE_BASINS)
        yield {
            "unit": unit,
            "field": basin,
            "environment": "onshore",
            "latitude": round(latitude + dice.between(-0.2, 0.2), 2),
            "longitude": round(longitude + dice.between(-0.2, 0.2), 2),
        }


def _warehouses() -> Iterator[Row]:
    for site in SITES:
        yield {
            "warehouse": site.name,
            "latitude": site.latitude,
            "longitude": site.longitude,
            "status": "decide",
            "order_cost": ORDER_COST,
            "fixed_cost": site.fixed_cost,
            "opening_cost": site.opening_cost,
            "closing_cost": site.closing_cost,
            "initial_stock": site.initial_stock,
            "max_order": MAX_ORDER,
            "storage_capacity": site.storage_capacity,
            "lead_time": site.spares_days if site.bulk_days is None else None,
        }


def _catalogue() -> Catalogue:
    """Spares are few and dear to hold; the bulk goods bring the mean down to the thesis's."""
    dice = Dice("catalogue")
    spares = GROUP_SIZES[SPARES]
    bulk_total = MEAN_HOLDING_COST * OFFSHORE_ITEMS - SPARES_HOLDING_COST * spares
    bulk_cost = bulk_total / (OFFSHORE_ITEMS - spares)
    suppliers = [
        {
            "supplier": f"S-{number:03}",
            "name": f"Synthetic supplier {number}",
            "resupply_cost": round(typical * dice.between(0.6, 1.4), 4),
        }
        for number in range(1, SUPPLIERS + 1)
        for typical in [SPARES_RESUPPLY_COST if number <= spares else BULK_RESUPPLY_COST]
    ]
    items: list[Row] = []
    for group, size in GROUP_SIZES.items():
        typical = SPARES_HOLDING_COST if group == SPARES else bulk_cost
        sellers = suppliers[:spares] if group == SPARES else suppliers[spares:]
        # Evenly spread about 1, so that the group's mean is the typical cost.
        factors = dice.shuffled([0.5 + rank / (size - 1) for rank in range(size)])
        for number, factor in enumerate(factors, start=1):
            items.append(
                {
                    "item": f"M-{len(items) + 1:04}",
                    "description": f"Synthetic {group} {number}",
                    "group": group,
                    "supplier": dice.one_of(sellers)["supplier"],
                    "holding_cost": round(typical * factor, 5),
                }
            )
    return Catalogue(suppliers, items)


def _issue(day: date, unit: str, item: Row, quantity: float) -> Row:
    return {"date": day, "unit": unit, "item": item["item"], "quantity": round(quantity)}


def _offshore_issues(platforms: dict[str, Platform], catalogue: Catalogue) -> Iterator[Row]:
    """Bulk goods flow steadily, with a few returns; spares go in bursts, when something breaks."""
    dice = Dice("offshore")
    working = {unit: one for unit, one in platforms.items() if not _is_new(one)}
    ranks = [rank / (len(working) - 1) for rank in range(len(working))]
    bulk, spares = dice.shuffled(catalogue.bulk), catalogue.of(SPARES)
    for number, ((unit, platform), size, spread) in enumerate(
        zip(working.items(), dice.shuffled(ranks), dice.shuffled(ranks), strict=True)
    ):
        level = DEMAND[0] + size * (DEMAND[1] - DEMAND[0])
        swing = (DEMAND_SD[0] + spread * (DEMAND_SD[1] - DEMAND_SD[0])) * math.sqrt(QUARTERS.days)
        # Each unit starts where the one before stopped, so that every item is used by some.
        own = [
            bulk[(number * BULK_ITEMS_PER_UNIT + k) % len(bulk)] for k in range(BULK_ITEMS_PER_UNIT)
        ]
        start = max(HISTORY[0], platform.start or date.min)
        for quarter in range(QUARTERS.period_of(start), QUARTERS.period_of(HISTORY[1]) + 1):
            days = max(start, QUARTERS.first_day(quarter)), QUARTERS.last_day(quarter)
            share = QUARTERS.share_between(quarter, *days)
            total = (level + swing * dice.noise()) * OFFSHORE_ITEMS * share
            weights = [-0.2 if dice.chance(0.02) else dice.between(0.2, 2) for _ in own]
            per_weight = total / math.fsum(weights)
            for item, weight in zip(own, weights, strict=True):
                yield _issue(dice.day(*days), unit, item, per_weight * weight)
            for item in spares:
                if dice.chance(0.4 * share):
                    burst = 7 if dice.chance(0.1) else 1 / 3
                    usual = platform.spares / (0.4 * len(spares))
                    yield _issue(
                        dice.day(*days), unit, item, usual * burst * dice.between(0.6, 1.4)
                    )


def _onshore_issues(units: Sequence[str], catalogue: Catalogue) -> Iterator[Row]:
    dice = Dice("onshore")
    for unit in units:
        for _ in range(12):
            item = dice.one_of(catalogue.items)
            yield _issue(dice.day(*HISTORY), unit, item, dice.between(1, 400))


def _deliveries(catalogue: Catalogue) -> Iterator[Row]:
    dice = Dice("deliveries")
    bulk, spares, onshore = catalogue.bulk, catalogue.of(SPARES), catalogue.of(ONSHORE)
    for site in SITES:
        if site.bulk_days is None:
            continue
        flows = ((bulk, 1200, site.bulk_days), (spares, 24, site.spares_days), (onshore, 200, 12))
        for items, lines, typical_days in flows:
            for _ in range(lines):
                item, ordered = dice.one_of(items), dice.day(*HISTORY)
                received = ordered + timedelta(round(typical_days * dice.between(0.5, 1.5)))
                yield {
                    "supplier": item["supplier"],
                    "item": item["item"],
                    "warehouse": site.name,
                    "ordered_on": ordered,
                    "received_on": received if received <= HISTORY[1] else None,
                }


def _freight(platforms: dict[str, Platform]) -> Iterator[Row]:
    """Ports in use have quotes for the units at work today."""
    dice = Dice("freight")
    for site in SITES:
        for unit, platform in platforms.items():
            if site.bulk_days is not None and not _is_new(platform):
                distance = great_circle_km(
                    (site.latitude, site.longitude), (platform.latitude, platform.longitude)
                )
                cost = FREIGHT_PER_KM * distance * dice.between(0.9, 1.1)
                yield {"warehouse": site.name, "unit": unit, "cost": round(cost, 4)}


def _forecast(platforms: dict[str, Platform], catalogue: Catalogue) -> Iterator[Row]:
    """A new unit needs most spares while it is commissioned."""
    dice = Dice("forecast")
    spares = catalogue.of(SPARES)
    for unit, platform in platforms.items():
        if platform.start and _is_new(platform):
            for age, quarter in enumerate(QUARTERS.whole_periods(platform.start, HORIZON[1])):
                usual = platform.spares / len(spares) * (1.3 if age == 0 else 1)
                for item in spares:
                    quantity = usual * dice.between(0.5, 1.5)
                    yield _issue(QUARTERS.first_day(quarter), unit, item, quantity)


def _is_new(platform: Platform) -> bool:
    return platform.start is not None and platform.start >= HORIZON[0]
