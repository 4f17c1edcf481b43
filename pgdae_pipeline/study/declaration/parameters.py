"""The parameters of an instance that a scenario may scale or set."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import AfterValidator

from pgdae_pipeline.model.instance import Amount, SiteStatus

Owner = Literal["instance", "warehouse", "unit", "lane"]


def _a_probability(level: float) -> float:
    if not 0.5 <= level < 1:
        raise ValueError("a service level is at least 0.5 and below 1; write 95% as 0.95")
    return level


ServiceLevel = Annotated[Amount, AfterValidator(_a_probability)]


@dataclass(frozen=True)
class Parameter:
    """`values` is the type of what it may be set to."""

    owner: Owner
    values: Any = Amount
    scalable: bool = True


PARAMETERS = {
    "resupply_cost": Parameter("instance"),
    "single_sourcing": Parameter("instance", bool, scalable=False),
    "lead_time": Parameter("warehouse"),
    "safety_factor": Parameter("warehouse"),
    "service_level": Parameter("warehouse", ServiceLevel, scalable=False),
    "order_cost": Parameter("warehouse"),
    "holding_cost": Parameter("warehouse"),
    "initial_stock": Parameter("warehouse"),
    "max_order": Parameter("warehouse", Amount | None),
    "storage_capacity": Parameter("warehouse", Amount | None),
    "status": Parameter("warehouse", SiteStatus, scalable=False),
    "fixed_cost": Parameter("warehouse"),
    "opening_cost": Parameter("warehouse"),
    "closing_cost": Parameter("warehouse"),
    "initially_open": Parameter("warehouse", bool, scalable=False),
    "demand": Parameter("unit"),
    "demand_sd": Parameter("unit"),
    "transport_cost": Parameter("lane"),
}
