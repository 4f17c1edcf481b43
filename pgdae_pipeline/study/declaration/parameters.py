"""The parameters of an instance that a scenario may scale or set."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from pgdae_pipeline.model.instance import ITEM_PARAMETERS, WAREHOUSE_PARAMETERS, Amount
from pgdae_pipeline.model.parameters import Declared

Owner = Literal["instance", "warehouse", "unit", "lane", "route", "item"]


def _a_probability(level: float) -> float:
    if not 0.5 <= level < 1:
        raise ValueError("a service level is at least 0.5 and below 1; write 95% as 0.95")
    return level


def not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


ServiceLevel = Annotated[Amount, AfterValidator(_a_probability)]
Count = Annotated[int, Field(ge=1), BeforeValidator(not_boolean)]


@dataclass(frozen=True)
class Parameter:
    """`values` is the type of what it may be set to. Items can differ in one `by_item`."""

    owner: Owner
    values: Any = Amount
    scalable: bool = True
    by_item: bool = False


def _of(owner: Owner, parameters: Mapping[str, Declared]) -> dict[str, Parameter]:
    return {
        name: Parameter(owner, own.values, own.kind is float, own.about.by_item or owner == "item")
        for name, own in parameters.items()
        if own.about.role != "position" and name not in _OF_THE_NETWORK
    }


_OF_THE_NETWORK = {
    "resupply_cost": Parameter("instance", by_item=True),
    "single_sourcing": Parameter("instance", bool, scalable=False),
}
# Changes apply in this order.
PARAMETERS = {
    **_OF_THE_NETWORK,
    **_of("warehouse", WAREHOUSE_PARAMETERS),
    "service_level": Parameter("warehouse", ServiceLevel, scalable=False, by_item=True),
    "demand": Parameter("unit", by_item=True),
    "demand_sd": Parameter("unit", by_item=True),
    "transport_cost": Parameter("lane"),
    "transfer_cost": Parameter("route", Amount | None),
    **_of("item", ITEM_PARAMETERS),
    "max_open": Parameter("instance", Count | None, scalable=False),
    "max_distance": Parameter("instance", Amount | None),
    "whole_shares": Parameter("instance", bool, scalable=False),
    "stages": Parameter("instance", Count, scalable=False),
    "period_days": Parameter("instance", Annotated[Amount, Field(gt=0)], scalable=False),
}
# The parameters that a scenario may also state as keys of its own.
LIMITS = ("max_throughput", "max_open", "max_distance")
