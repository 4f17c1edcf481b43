"""Small seeded instances at the edges of the model, where rounding is most likely to mislead."""

import random

from pgdae_pipeline.model.instance import Instance
from tests.solver.random_moves import with_moves


def awkward_instance(seed):
    """No demand, no variance, no lead time, zero limits, odd magnitudes and prohibitive lanes."""
    rng = random.Random(seed)
    sites, units, periods = (rng.randint(1, 3) for _ in range(3))
    items = rng.choice([0, 0, 0, 2])
    quantity, money = 10 ** rng.uniform(-2, 4), 10 ** rng.uniform(-2, 4)
    no_demand, no_variance, decisions, limits = (rng.random() < p for p in (0.25, 0.15, 0.6, 0.4))

    def amount(scale, zero=0.2):
        # One value in ten is of another magnitude altogether.
        wild = 10 ** rng.uniform(-2, 2) if rng.random() < 0.1 else 1
        return 0 if rng.random() < zero else float(f"{scale * wild * rng.uniform(0.2, 2):.3g}")

    def limit(scale):
        return amount(scale, 0.15) if limits and rng.random() < 0.5 else None

    def use(scale):
        demand = [
            None if rng.random() < 0.1 else amount(scale, 0.2 + no_demand) for _ in range(periods)
        ]
        deviation = scale * rng.choice([0.001, 0.1, 0.3])
        return {"demand": demand, "demand_sd": amount(deviation, 0.15 + no_variance)}

    def item(k):
        scale = 10 ** rng.uniform(-2, 4)
        return {
            "id": f"K{k}",
            "units": {f"U{j}": use(scale) for j in range(units) if rng.random() < 0.8},
            "size": amount(quantity / scale, 0.1),
            "write_off_cost": amount(money / scale, 0.4),
            "resupply_cost": amount(0.01 * money / scale),
            "holding_cost": amount(money / scale),
            "initial_stock": {f"W{i}": amount(scale, 0.5) for i in range(sites)},
            "max_order": limit(3 * scale),
        }

    instance = Instance(
        name=f"awkward-{seed}",
        periods=[str(t) for t in range(periods)],
        resupply_cost=amount(0.01 * money / quantity),
        single_sourcing=rng.random() < 0.3,
        max_open=rng.randint(0, sites) if decisions and rng.random() < 0.15 else None,
        items=[item(k) for k in range(items)] or None,
        warehouses=[
            {
                "id": f"W{i}",
                "lead_time": rng.choice([0, 0.5, 3, 30, 400]),
                "safety_factor": rng.choice([0, 1.65, 1.65, 3]),
                "order_cost": amount(money),
                "holding_cost": amount(money / quantity * rng.choice([0.1, 1, 100])),
                "initial_stock": 0 if items else amount(2 * quantity, 0.5),
                "max_order": None if items else limit(3 * quantity),
                "storage_capacity": limit(5 * quantity),
                "max_throughput": limit(3 * quantity) if rng.random() < 0.4 else None,
                "status": rng.choice(["always", "never"] + 6 * ["decide"])
                if decisions
                else "always",
                **{
                    key: amount(money, 0.5)
                    for key in ("fixed_cost", "opening_cost", "closing_cost")
                },
                "initially_open": rng.choice([None, None, True, False]),
            }
            for i in range(sites)
        ],
        units=[{"id": f"U{j}"} | ({} if items else use(quantity)) for j in range(units)],
        transport_cost={
            f"W{i}": {
                f"U{j}": min(
                    amount(money / quantity, 0.1) * (1e6 if rng.random() < 0.1 else 1), 1e12
                )
                for j in range(units)
                if rng.random() < 0.95
            }
            for i in range(sites)
        },
    )
    return with_moves(instance, rng, lambda: amount(money / quantity)) if seed % 5 > 1 else instance
