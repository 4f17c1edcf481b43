"""One mistyped quantity can leave a whole catalogue with no plan, so the message points to it."""

from math import fsum

from pgdae_pipeline.model.instance import Instance

# An item stands out when it is so many times the next largest.
STANDS_OUT = 3


def outsize_item(instance: Instance) -> str:
    """A sentence on the item whose demand dwarfs every other's; empty if none does."""
    sizes = sorted(
        (item.size * fsum(d or 0 for use in item.units.values() for d in use.demand), item.id)
        for item in instance.items or ()
    )
    if len(sizes) < 2 or not 0 < STANDS_OUT * sizes[-2][0] < sizes[-1][0]:
        return ""
    (second, _), (largest, name) = sizes[-2:]
    return (
        f"By size, item {name} has {largest / second:,.0f} times the demand of any other: "
        "check its quantities."
    )
