"""Small seeded instances that mix every feature of the model, and SCIP's optimum for each."""

import random
from dataclasses import dataclass
from functools import cache

import numpy as np

from benchmarks.scip import scip_model
from pgdae_pipeline.model.instance import Instance
from tests.solver.random_moves import with_moves

SCIP_SECONDS = 120
# From these seeds on, every instance has single sourcing; or has transfers, stages and the like.
WHOLE_UNITS, MOVES = 1000, 2000


def random_instance(seed, most=(3, 3, 3)):
    rng = random.Random(seed)
    sites, units, periods = (rng.randint(min(2, top), top) for top in most)

    def sometimes(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    decisions, limits = rng.random() < 0.5, rng.random() < 0.5
    instance = Instance(
        name=f"random-{seed}",
        periods=[str(t + 1) for t in range(periods)],
        resupply_cost=rng.choice([0, 0.13, 0.13, 1]),
        single_sourcing=rng.random() < 0.2 or WHOLE_UNITS <= seed < MOVES,
        warehouses=[
            {
                "id": f"W{i}",
                "lead_time": sometimes(0.9, round(rng.uniform(0.5, 4), 1), 0),
                "safety_factor": rng.choice([0, 1.28, 1.65, 1.65, 1.65, 2.33, 2.33]),
                "order_cost": rng.choice([0, 5, 40, 40, 150]),
                "holding_cost": rng.choice([0, 0.1, 0.6, 0.6, 0.6, 2]),
                "initial_stock": rng.choice([0, 0, 30, rng.randint(1, 300)]),
                "max_order": sometimes(0.6 * limits, rng.randint(20, 250)),
                "storage_capacity": sometimes(0.6 * limits, rng.randint(20, 200)),
                "status": rng.choice(["always", "never"] + 6 * ["decide"])
                if decisions
                else "always",
                "fixed_cost": decisions * rng.choice([0, 20, 80]),
                "opening_cost": decisions * rng.choice([0, 30, 100]),
                "closing_cost": decisions * rng.choice([0, 10, 60]),
                "initially_open": sometimes(0.3, rng.random() < 0.5),
            }
            for i in range(sites)
        ],
        units=[
            {
                "id": f"U{j}",
                "demand": [
                    sometimes(0.88, sometimes(0.92, rng.randint(5, 120), 0)) for _ in range(periods)
                ],
                "demand_sd": sometimes(0.9, rng.randint(1, 35), 0),
            }
            for j in range(units)
        ],
        transport_cost={
            f"W{i}": {
                f"U{j}": round(rng.uniform(0, 3), 2) for j in range(units) if rng.random() < 0.88
            }
            for i in range(sites)
        },
    )
    return with_moves(instance, rng, lambda: rng.choice([0, 0.3, 2])) if seed >= MOVES else instance


@dataclass(frozen=True)
class Optimum:
    """Arrays are [i, t] and, for shares, [i, t, j], in the instance's own units."""

    cost: float
    shares: np.ndarray
    ordered: np.ndarray
    open: np.ndarray
    stock: np.ndarray


@cache
def scip_optimum(seed, method="minlp", most=(3, 3, 3)):
    """None if the instance is infeasible."""
    instance = random_instance(seed, most)
    model, variables = scip_model(instance, method)
    model.setParams({"limits/gap": 1e-6, "limits/time": SCIP_SECONDS, "numerics/feastol": 1e-8})
    model.optimize()
    if model.getStatus() == "infeasible":
        return None
    assert model.getStatus() in ("optimal", "gaplimit")

    def value(*key):
        return model.getVal(variables[key]) if key in variables else 0.0

    cells = [[(w.id, t) for t in range(len(instance.periods))] for w in instance.warehouses]
    shares = [
        [[value("share", None, *cell, u.id) for u in instance.units] for cell in row]
        for row in cells
    ]
    ordered, is_open, stock = (
        np.array([[value(*name, *cell) for cell in row] for row in cells])
        for name in (("ordered", None), ("open",), ("stock", None))
    )
    return Optimum(model.getObjVal(), np.array(shares), ordered > 0.5, is_open > 0.5, stock)
