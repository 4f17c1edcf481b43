"""Published warehouse location problems as instances: one period, and no safety stock."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from pgdae_pipeline.model.instance import Instance


def read_published(path: Path) -> Instance:
    """Holmberg, Rönnqvist and Yuan's format if the name says `holmberg`, or else Beasley's."""
    numbers: Iterator[float] = map(float, path.read_text(encoding="latin-1").split())
    m, n = int(next(numbers)), int(next(numbers))

    def rows(count: int, width: int) -> list[list[float]]:
        return [list(islice(numbers, width)) for _ in range(count)]

    sites, single = rows(m, 2), "holmberg" in path.name.lower()
    if single:
        demand, *costs = rows(m + 1, n)
    else:
        demand, *costs = map(list, zip(*rows(n, m + 1), strict=True))
    free = {"lead_time": 0, "safety_factor": 0, "holding_cost": 0}
    return Instance.model_validate(
        {
            "name": path.stem,
            "periods": ["1"],
            "resupply_cost": 0,
            "single_sourcing": single,
            "warehouses": [
                free | {"id": str(i), "max_order": capacity, "order_cost": cost}
                for i, (capacity, cost) in enumerate(sites)
            ],
            "units": [{"id": str(j), "demand": [demand[j]], "demand_sd": 0} for j in range(n)],
            "transport_cost": {
                str(i): {str(j): costs[i][j] / demand[j] for j in range(n)} for i in range(m)
            },
        }
    )
