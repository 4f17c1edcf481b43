"""The parameters of an instance that a scenario may scale or set."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from pgdae_pipeline.model.instance import Amount, SiteStatus

Owner = Literal["instance", "warehouse", "unit", "lane", "item"]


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


PARAMETERS = {
    "resupply_cost": Parameter("instance", by_item=True),
    "single_sourcing": Parameter("instance", bool, scalable=False),
    "lead_time": Parameter("warehouse", by_item=True),
    "safety_factor": Parameter("warehouse", by_item=True),
    "service_level": Parameter("warehouse", ServiceLevel, scalable=False, by_item=True),
    "order_cost": Parameter("warehouse", by_item=True),
    "holding_cost": Parameter("warehouse", by_item=True),
    "initial_stock": Parameter("warehouse", by_item=True),
    "max_order": Parameter("warehouse", Amount | None, by_item=True),
    "rush_cost": Parameter("warehouse", by_item=True),
    "cycle_stock": Parameter("warehouse", by_item=True),
    "storage_capacity": Parameter("warehouse", Amount | None),
    "status": Parameter("warehouse", SiteStatus, scalable=False),
    "fixed_cost": Parameter("warehouse"),
    "opening_cost": Parameter("warehouse"),
    "closing_cost": Parameter("warehouse"),
    "initially_open": Parameter("warehouse", bool, scalable=False),
    "demand": Parameter("unit", by_item=True),
    "demand_sd": Parameter("unit", by_item=True),
    "transport_cost": Parameter("lane"),
    "size": Parameter("item", by_item=True),
    "write_off_cost": Parameter("item", by_item=True),
    "max_throughput": Parameter("warehouse", Amount | None),
    "max_open": Parameter("instance", Count | None, scalable=False),
    "max_distance": Parameter("instance", Amount | None),
}
# The parameters that a scenario may also state as keys of its own.
LIMITS = ("max_throughput", "max_open", "max_distance")
