"""Add transfers, whole shares, stages, rush orders and cycle stock to an instance, at random."""

from pgdae_pipeline.model.instance import Instance


def with_moves(instance, rng, rate):
    """`rate()` draws a cost for one item unit."""
    data, names = instance.model_dump(), [site.id for site in instance.warehouses]
    if rng.random() < 0.75:
        data["transfer_cost"] = {
            a: {b: min(rate(), 1e12) for b in names if a != b and rng.random() < 0.8} for a in names
        }
    if rng.random() < 0.6:
        data["stages"] = [period for period in instance.periods if rng.random() < 0.35]
    data["whole_shares"] = rng.random() < 0.5
    rush, cycle = rng.random() < 0.4, rng.random() < 0.4
    data["period_days"] = rng.choice([0.7, 2, 30]) if rush else None
    for site in data["warehouses"]:
        site["rush_cost"] = min(3 * rate(), 1e12) * rush
        site["cycle_stock"] = rng.choice([0, 0.2, 0.5]) * cycle
    for item in data["items"] or ():
        item["cycle_stock"] = rng.choice([None, {names[0]: 0.3}]) if cycle else None
    return Instance.model_validate(data)
