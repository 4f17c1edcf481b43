"""Seeded synthetic instances of the families that the files in instances/ belong to."""

from typing import Any

import numpy as np

from pgdae_pipeline.model.instance import Instance


def generate(family: str, sites: int, units: int, periods: int, seed: int) -> Instance:
    """`thesis`, `pooling` (or `large`), `greenfield` (no opening stock), `sites` or `uneven`."""
    rng = np.random.default_rng([seed, sites, units, periods])
    name = f"{family}_{sites}x{units}x{periods}_seed{seed}"
    if family == "uneven":
        return _uneven(name, sites, units, periods, rng)
    site: dict[str, Any] = {"safety_factor": 1.65, "initial_stock": 300}
    if family == "thesis":
        demand = rng.triangular(200, 900, 2100, (units, periods))
        deviation = rng.triangular(1, 3, 8, units)
        lead_time = rng.triangular(1, 3, 8, sites)
        transport = rng.triangular(0.02, 0.35, 0.9, (sites, units))
        site |= {"max_order": 60000, "order_cost": 63.74, "holding_cost": 0.06}
    else:
        level = rng.triangular(100, 400, 1200, units)
        demand = level[:, None] * rng.uniform(0.5, 1.5, (units, periods))
        deviation = level * rng.uniform(0.2, 0.6, units)
        lead_time = rng.triangular(1, 2, 4, sites)
        transport = 3 * np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((units, 2)), axis=2)
        site |= {"max_order": round(0.6 * level.sum()), "order_cost": 400, "holding_cost": 0.6}
    if family in ("greenfield", "sites"):
        site["initial_stock"] = 0
    starts = np.zeros(units, int)
    if family == "sites":
        site |= {"status": "decide", "fixed_cost": 900, "opening_cost": 1500, "closing_cost": 500}
        late = units // 3
        starts[units - late :] = 1 + np.arange(late) % (periods - 2)
    return Instance.model_validate(
        {
            "name": name,
            "periods": [str(t + 1) for t in range(periods)],
            "resupply_cost": 0.13,
            "warehouses": [
                site | {"id": f"W{i + 1}", "lead_time": round(lead_time[i], 1)}
                for i in range(sites)
            ],
            "units": [
                {
                    "id": f"U{j + 1}",
                    "demand": [None] * starts[j] + demand[j, starts[j] :].round().tolist(),
                    "demand_sd": round(deviation[j], 1),
                }
                for j in range(units)
            ],
            "transport_cost": {
                f"W{i + 1}": {f"U{j + 1}": round(transport[i, j], 3) for j in range(units)}
                for i in range(sites)
            },
        }
    )


def _uneven(name: str, sites: int, units: int, periods: int, rng: np.random.Generator) -> Instance:
    """Like real consumption: a few units take most of it, many none, and few sites pay."""
    level = rng.lognormal(rng.uniform(1, 4), 1.5, units) * (rng.random(units) < rng.uniform(0.3, 1))
    deviation = level * rng.lognormal(0.3, 0.6, units) / np.sqrt(30)
    places = rng.uniform(0, 600, (sites, 2))
    homes = places[rng.integers(sites, size=units)] + rng.normal(0, 70, (units, 2))
    transport = 0.003 * np.linalg.norm(places[:, None] - homes, axis=2)
    site = {"safety_factor": 1.645, "order_cost": 40, "holding_cost": 0.1, "status": "decide"}
    site |= {"opening_cost": 500, "closing_cost": 100}
    return Instance.model_validate(
        {
            "name": name,
            "periods": [str(t + 1) for t in range(periods)],
            "resupply_cost": 0,
            "warehouses": [
                site
                | {
                    "id": f"W{i + 1}",
                    "lead_time": int(rng.integers(45, 61)),
                    "fixed_cost": 100 * int(rng.integers(6, 10)),
                }
                for i in range(sites)
            ],
            "units": [
                {
                    "id": f"U{j + 1}",
                    "demand": [round(level[j], 2)] * periods,
                    "demand_sd": round(deviation[j], 2),
                }
                for j in range(units)
            ],
            "transport_cost": {
                f"W{i + 1}": {f"U{j + 1}": round(transport[i, j], 3) for j in range(units)}
                for i in range(sites)
            },
        }
    )
