"""Seeded synthetic networks with the traits of a real catalogue of spares.

Each item has a few users, rare and lumpy demand, a lead time of months, and an opening stock that
is far from what it needs. Bases lie along a coast, and all but one start open.
"""

from typing import Any

import numpy as np

from pgdae_pipeline.model.instance import Instance

# `rare` is as edition 2 plans, and `rare_free` as edition 1 does.
FAMILIES = ("rare", "rare_one_base", "rare_free")
FREIGHT_RATE = 0.2


def generate(family: str, sites: int, units: int, periods: int, items: int, seed: int) -> Instance:
    rng = np.random.default_rng([seed, sites, units])
    coast = np.sort(1600 * rng.beta(1, 2.5, sites))
    along = coast[rng.integers(sites, size=units)] + rng.normal(0, 120, units)
    km = np.hypot(coast[:, None] - along, rng.uniform(100, 300, units))
    today = km[:-1].argmin(axis=0) if sites > 1 else np.zeros(units, int)
    catalogue = [_item(f"K{k + 1}", rng, today, periods) for k in range(items)]
    bases = [f"W{i + 1}" for i in range(sites)]
    site: dict[str, Any] = {"lead_time": 270, "safety_factor": 1.65, "order_cost": 30}
    site |= {"holding_cost": 1, "status": "decide", "fixed_cost": 4 * items}
    site |= {"opening_cost": 30 * items, "closing_cost": 10 * items}
    fields: dict[str, Any] = {
        "name": f"{family}_{sites}x{units}x{periods}x{items}_seed{seed}",
        "periods": [str(t + 1) for t in range(periods)],
        "resupply_cost": 0,
        "units": [{"id": f"U{j + 1}"} for j in range(units)],
        "transport_cost": {
            base: {f"U{j + 1}": round(FREIGHT_RATE * km[i, j], 2) for j in range(units)}
            for i, base in enumerate(bases)
        },
        "items": catalogue,
        "single_sourcing": family == "rare_one_base",
    }
    if family != "rare_free":
        site["cycle_stock"] = 0.5
        fields |= {"whole_shares": True, "stages": fields["periods"][::12]}
        fields["transfer_cost"] = {
            base: {
                other: round(FREIGHT_RATE * (9 + abs(coast[i] - coast[h])), 2)
                for h, other in enumerate(bases)
                if h != i
            }
            for i, base in enumerate(bases)
        }
    return Instance.model_validate(fields | {"warehouses": [site | {"id": i} for i in bases]})


def _item(name: str, rng: np.random.Generator, today: Any, periods: int) -> dict[str, Any]:
    """`today[j]` is the base that serves unit j now, and holds stock for it."""
    users = np.sort(rng.choice(len(today), min(1 + rng.poisson(3.3), len(today)), replace=False))
    speed = rng.lognormal(0, 1.3)
    rate = 0.04 * speed * rng.lognormal(0, 1.2, len(users))
    variance = rate * (1 + 3 * speed * rng.lognormal(0, 0.8)) / 30
    price, lead_time = 11 * rng.lognormal(0, 2.2) / speed**0.7, 30 * int(rng.integers(1, 18))
    factor = 1.6 + rng.lognormal(1, 0.7)
    needed = factor * np.sqrt(lead_time * np.bincount(today[users], variance))
    stock = np.ceil(needed * rng.lognormal(-0.4, 0.9, len(needed)))
    trend = 1 + rng.normal(0, 0.005) * np.arange(periods)
    return {
        "id": name,
        "size": round(0.73 * rng.lognormal(0, 0.85), 2),
        "holding_cost": round(0.2 * price / 12, 5),
        "write_off_cost": round(price, 3),
        "lead_time": lead_time,
        "safety_factor": round(factor, 3),
        "initial_stock": {f"W{i + 1}": held for i, held in enumerate(stock.tolist()) if held},
        "units": {
            f"U{j + 1}": {
                "demand": (rate[n] * trend.clip(0)).round(5).tolist(),
                "demand_sd": round(np.sqrt(variance[n]), 5),
            }
            for n, j in enumerate(users)
        },
    }
