"""The synthetic items and their suppliers. Money is in thousands, and sizes in cubic metres.

The mean over the offshore items has the thesis's costs. It is made up of a few bulk goods, which
are cheap and used by the litre or kilogram, and many spares, whose prices span four orders of
magnitude.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from pgdae_pipeline.sample.dice import Dice
from pgdae_pipeline.study.precision import mean, rounded

SUPPLIERS = 749
CRITICAL = "critical spares"
BULK = {"chemicals": 40, "fluids": 30, "consumables": 65}
SPARES = {CRITICAL: 60, "spares": 240}
ONSHORE_ITEMS = 1200
OFFSHORE_ITEMS = sum(BULK.values()) + sum(SPARES.values())

MEAN_HOLDING_COST = 0.06  # M, over the offshore items
MEAN_RESUPPLY_COST = 0.0116  # A, over their suppliers
HOLDING_RATE = 0.05  # of the price, in a quarter
WRITE_OFF_SHARE = 0.5  # of the price
CRITICAL_SERVICE_LEVEL = 0.98
# The deviation of the logarithm of a spare's price.
PRICE_SPREAD = 2.0
# The dearest spares each come from their maker; the rest from dealers in like goods.
MAKERS = 40
ITEMS_PER_DEALER = 26

Row = dict[str, Any]


@dataclass(frozen=True)
class Catalogue:
    suppliers: list[Row]
    bulk: list[Row]
    spares: list[Row]
    onshore: list[Row]

    @property
    def items(self) -> list[Row]:
        return [*self.bulk, *self.spares, *self.onshore]


def catalogue() -> Catalogue:
    dice = Dice("catalogue")
    rows = _items(BULK | SPARES | {"onshore equipment": ONSHORE_ITEMS})
    bulk = [row for row in rows if row["group"] in BULK]
    spares, onshore = rows[len(bulk) : OFFSHORE_ITEMS], rows[OFFSHORE_ITEMS:]
    for item in bulk:
        item |= {"price": dice.magnitude(0.0005, 0.005), "size": dice.magnitude(0.0004, 0.0012)}
    budget = OFFSHORE_ITEMS * MEAN_HOLDING_COST / HOLDING_RATE - math.fsum(i["price"] for i in bulk)
    for item, price in zip(spares, dice.shuffled(_prices(len(spares), budget)), strict=True):
        item |= {
            "price": price,
            "size": rounded(0.05 * price**0.6 * dice.magnitude(0.3, 3), 2),
            "lead_time": round(dice.between(30, 180)),
            "service_level": CRITICAL_SERVICE_LEVEL if item["group"] == CRITICAL else None,
        }
    for item in onshore:
        item["price"] = dice.magnitude(0.01, 10)
    for item in rows:
        item["holding_cost"] = rounded(HOLDING_RATE * item["price"])
    for item in (*bulk, *spares):
        item["write_off_cost"] = rounded(WRITE_OFF_SHARE * item["price"])
    return Catalogue(list(_suppliers([*bulk, *spares], onshore, dice)), bulk, spares, onshore)


def _items(groups: dict[str, int]) -> list[Row]:
    names = [(group, number) for group, size in groups.items() for number in range(1, size + 1)]
    blank = (
        "supplier",
        "price",
        "holding_cost",
        "size",
        "lead_time",
        "write_off_cost",
        "service_level",
    )
    return [
        {"item": f"M-{count:04}", "description": f"Synthetic {group} {number}", "group": group}
        | dict.fromkeys(blank)
        for count, (group, number) in enumerate(names, start=1)
    ]


def _prices(count: int, total: float) -> list[float]:
    """Evenly spaced quantiles of a log-normal distribution, scaled to their total."""
    logarithm = NormalDist(0, PRICE_SPREAD)
    shape = [math.exp(logarithm.inv_cdf((rank + 0.5) / count)) for rank in range(count)]
    return [rounded(price * total / math.fsum(shape), 3) for price in shape]


def _suppliers(offshore: Sequence[Row], onshore: Sequence[Row], dice: Dice) -> Iterator[Row]:
    """Gives each item its supplier, whose resupply cost goes with the prices of what it sells."""
    by_price = sorted(offshore, key=lambda item: -item["price"])
    ranges = [[item] for item in by_price[:MAKERS]]
    ranges += [
        by_price[k : k + ITEMS_PER_DEALER] for k in range(MAKERS, len(by_price), ITEMS_PER_DEALER)
    ]
    prices = [mean([item["price"] for item in own]) for own in ranges]
    per_price = MEAN_RESUPPLY_COST / mean(prices)
    for number in range(1, SUPPLIERS + 1):
        price = prices[number - 1] if number <= len(prices) else dice.magnitude(0.01, 10)
        yield {
            "supplier": f"S-{number:03}",
            "name": f"Synthetic supplier {number}",
            "resupply_cost": rounded(per_price * price, 3),
        }
    for number, own in enumerate(ranges, start=1):
        for item in own:
            item["supplier"] = f"S-{number:03}"
    for item in onshore:
        item["supplier"] = f"S-{dice.one_of(range(len(ranges), SUPPLIERS)) + 1:03}"
