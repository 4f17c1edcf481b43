"""One planning problem. The fields are the keys of the instance file."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

MAX_CELLS = 2_000_000
MAX_PERIODS = 520
# Past this, double precision cannot hold a stock balance to the checker's tolerance.
MAX_AMOUNT = 1e12


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


Amount = Annotated[
    float, Field(ge=0, le=MAX_AMOUNT, allow_inf_nan=False), BeforeValidator(_refuse_boolean)
]
Label = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
Latitude = Annotated[float, Field(ge=-90, le=90), BeforeValidator(_refuse_boolean)]
Longitude = Annotated[float, Field(ge=-180, le=180), BeforeValidator(_refuse_boolean)]
SiteStatus = Literal["always", "never", "decide"]


class Frozen(BaseModel):
    """Immutable, and intolerant of unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Warehouse(Frozen):
    """A candidate site i. A limit of None is no limit."""

    id: Label
    lead_time: Amount  # L, days
    safety_factor: Amount  # z
    order_cost: Amount  # P, per order
    holding_cost: Amount  # M, per item unit and period
    initial_stock: Amount = 0.0  # E at t = 0
    max_order: Amount | None = None  # G
    storage_capacity: Amount | None = None
    status: SiteStatus = "always"
    fixed_cost: Amount = 0.0
    opening_cost: Amount = 0.0
    closing_cost: Amount = 0.0
    initially_open: bool | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None

    @property
    def starts_open(self) -> bool:
        """`initially_open`, with its default filled in."""
        if self.initially_open is None:
            return self.status == "always" or self.initial_stock > 0
        return self.initially_open


class Unit(Frozen):
    """A production unit j. A demand of None means out of service in that period."""

    id: Label
    demand: tuple[Amount | None, ...]  # D, per period
    demand_sd: Amount  # σ, per day
    latitude: Latitude | None = None
    longitude: Longitude | None = None


class Instance(Frozen):
    """Warehouses, units and the lanes between them, over a list of periods."""

    name: Label
    periods: tuple[Label, ...] = Field(min_length=1, max_length=MAX_PERIODS)
    resupply_cost: Amount  # A, per item unit and day of lead time
    warehouses: tuple[Warehouse, ...] = Field(min_length=1)
    units: tuple[Unit, ...] = Field(min_length=1)
    transport_cost: dict[str, dict[str, Amount]]  # T; a missing pair is no lane
    single_sourcing: bool = False

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        # Raised with their places, so that a file's reader can give each fault its line.
        faults: list[Any] = [
            {"type": "value_error", "loc": place, "input": value, "ctx": {"error": ValueError(why)}}
            for place, value, why in self._faults()
        ]
        if faults:
            raise ValidationError.from_exception_data(type(self).__name__, faults)
        return self

    def _faults(self) -> Iterator[tuple[tuple[str | int, ...], object, str]]:
        warehouses = [warehouse.id for warehouse in self.warehouses]
        units = [unit.id for unit in self.units]
        for k, label in _repeats(self.periods):
            yield ("periods", k), label, f"period {label!r} is listed twice"
        for key, labels in (("warehouse", warehouses), ("unit", units)):
            for k, label in _repeats(labels):
                yield (f"{key}s", k, "id"), label, f"{key} {label!r} is listed twice"
        for k, unit in enumerate(self.units):
            if len(unit.demand) != len(self.periods):
                counts = f"{len(unit.demand)} demands for {len(self.periods)} periods"
                yield ("units", k, "demand"), unit.demand, f"unit {unit.id!r} has {counts}"
        for site in sorted(self.transport_cost.keys() - warehouses):
            yield ("transport_cost", site), site, f"unknown warehouse {site!r}"
        for site, lanes in self.transport_cost.items():
            for label in sorted(lanes.keys() - units):
                yield ("transport_cost", site, label), label, f"unknown unit {label!r}"
        if (cells := len(warehouses) * len(units) * len(self.periods)) > MAX_CELLS:
            size = f"warehouses × units × periods is {cells:,}"
            yield (), cells, f"{size}; the limit is {MAX_CELLS:,}"

    def fingerprint(self) -> str:
        """A hash of all that a plan depends on: the name and coordinates are left out."""
        place = {"__all__": {"latitude", "longitude"}}
        content = self.model_dump(
            mode="json",
            # Leaving out defaults lets a later release add a key and keep stored solves.
            exclude_defaults=True,
            exclude={"name": True, "warehouses": place, "units": place},
        )
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def _repeats(labels: Iterable[str]) -> Iterator[tuple[int, str]]:
    first: dict[str, int] = {}
    return ((k, label) for k, label in enumerate(labels) if first.setdefault(label, k) != k)
