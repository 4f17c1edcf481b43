"""An item's values at the warehouses, in the short form of the instance file."""

from collections.abc import Mapping

Stated = float | dict[str, float] | None


def shortest(values: Mapping[str, float | None], own: Mapping[str, float | None]) -> Stated:
    """What an item must state to have `values`, where the warehouses have their `own`."""
    stated = {site: v for site, v in values.items() if v is not None and v != own[site]}
    if stated and len(set(values.values())) == 1:
        return next(iter(stated.values()))
    return stated or None


def in_full(stated: Stated, own: Mapping[str, float | None]) -> dict[str, float | None]:
    """The item's value at every warehouse."""
    if isinstance(stated, dict):
        return {**own, **stated}
    return dict(own) if stated is None else dict.fromkeys(own, stated)
