"""Seeded synthetic networks of many spares, like the files in instances/items."""

from typing import Any

import numpy as np

from pgdae_pipeline.model.instance import Instance

FAMILIES = ("spares", "tight", "one_base")


def generate(family: str, sites: int, units: int, periods: int, items: int, seed: int) -> Instance:
    """`spares`; `tight`, with shared limits; or `one_base`, with single sourcing.

    Two sites start open, with about one safety stock of each item between them. A seed gives the
    same map and the same first items at any number of items.
    """
    rng = np.random.default_rng([seed, sites, units, periods])
    transport = 2 + 70 * np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((units, 2)), axis=2)
    delay, rent = rng.integers(-8, 8, sites), rng.uniform(1, 1.9, sites)
    serving = np.ones((units, periods), bool)
    for j in rng.choice(units, units // 3, replace=False):
        change = rng.integers(1, max(2, periods))
        serving[j, slice(change, None) if rng.random() < 0.4 else slice(change)] = False
    catalogue = [_item(f"K{k + 1}", rng, serving, delay) for k in range(items)]
    demands = (
        (item["size"], use["demand"]) for item in catalogue for use in item["units"].values()
    )
    volume = sum(size * sum(filter(None, demand)) for size, demand in demands) / periods

    site: dict[str, Any] = {"lead_time": 30, "safety_factor": 1.65, "order_cost": 120}
    site |= {"holding_cost": 1, "status": "decide"}
    site |= {"opening_cost": round(2 * volume), "closing_cost": round(volume / 2)}
    if family == "tight":
        site |= {"storage_capacity": round(0.27 * volume), "max_throughput": round(volume / 3)}
    return Instance.model_validate(
        {
            "name": f"{family}_{sites}x{units}x{periods}x{items}_seed{seed}",
            "periods": [str(t + 1) for t in range(periods)],
            "resupply_cost": 0.01,
            "warehouses": [
                site
                | {
                    "id": f"W{i + 1}",
                    "initially_open": i < 2,
                    "fixed_cost": round(rent[i] * volume),
                }
                for i in range(sites)
            ],
            "units": [{"id": f"U{j + 1}"} for j in range(units)],
            "transport_cost": {
                f"W{i + 1}": {f"U{j + 1}": round(transport[i, j], 2) for j in range(units)}
                for i in range(sites)
            },
            "items": catalogue,
            "single_sourcing": family == "one_base",
            "max_open": sites // 2 if family == "tight" else None,
        }
    )


def _item(name: str, rng: np.random.Generator, serving: Any, delay: Any) -> dict[str, Any]:
    """Dear items move slowly, and demand is a little more scattered than Poisson's."""
    units, periods = serving.shape
    users = np.sort(rng.choice(units, rng.integers(max(1, units // 4), units + 1), replace=False))
    speed = rng.lognormal(0, 0.95)
    level = 2.3 * speed * rng.lognormal(0, 0.6, len(users))
    demand = (level[:, None] * rng.uniform(0.7, 1.3, (len(users), periods))).round(2)
    deviation = np.sqrt((level + (0.3 * level) ** 2) / 30)
    holding, lead_time = round(20 * rng.lognormal(0, 0.93) / speed**0.5, 2), rng.integers(50, 185)
    stock = (
        1.65 * np.sqrt(lead_time * (deviation**2).sum()) * rng.lognormal(0, 0.75, 2) * [0.25, 0.7]
    )
    return {
        "id": name,
        "size": round(rng.lognormal(0, 0.6), 2),
        "holding_cost": holding,
        "write_off_cost": 4 * holding,
        "lead_time": {f"W{i + 1}": int(lead_time + days) for i, days in enumerate(delay)},
        "initial_stock": {f"W{i + 1}": round(held) for i, held in enumerate(stock[: len(delay)])},
        "units": {
            f"U{j + 1}": {
                "demand": [
                    d if on else None for d, on in zip(demand[n].tolist(), serving[j], strict=True)
                ],
                "demand_sd": round(deviation[n], 3),
            }
            for n, j in enumerate(users)
        },
    }
