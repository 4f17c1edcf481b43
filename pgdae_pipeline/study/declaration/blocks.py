"""The keys of study.yaml, and the faults that can be seen in one block alone."""

import re
from collections.abc import Callable
from datetime import date
from typing import Annotated, Any, Literal, Self, TypeVar, cast

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from pgdae_pipeline.ingest.options import TableOptions
from pgdae_pipeline.ingest.spelling import closest
from pgdae_pipeline.model.instance import MAX_PERIODS, Amount, Frozen, Label
from pgdae_pipeline.model.settings import (
    DEFAULT_GAP,
    DEFAULT_TIME_LIMIT,
    Gap,
    MethodName,
    TimeLimit,
)
from pgdae_pipeline.study.declaration.parameters import PARAMETERS, Parameter, ServiceLevel
from pgdae_pipeline.study.declaration.schedule import cron_expression
from pgdae_pipeline.study.periods import PeriodLength

MAX_PERIOD_DAYS = 3660
MAX_NAME_LENGTH = 120
YEARS = range(1900, 2200)
SOURCES = ("sampled", "actual", "file", "base")


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"{value!r} is listed twice")
        seen.add(value)
    return values


def _day(value: Any) -> date:
    text = str(value)
    try:
        day = date.fromisoformat(f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text)
    except ValueError:
        raise ValueError("expected a date written year first, such as 2026-01-31") from None
    if day.year not in YEARS:
        raise ValueError(f"expected a year from {YEARS[0]} to {YEARS[-1]}")
    return day


def _period_length(value: Any) -> PeriodLength:
    text = str(value).lower()
    if text in ("week", "month", "quarter", "year"):
        return cast(PeriodLength, text)
    days = re.fullmatch(r"([0-9]{1,4})(?: days?)?", text)
    if days and 1 <= int(days[1]) <= MAX_PERIOD_DAYS:
        return int(days[1])
    raise ValueError(
        f"expected week, month, quarter, year or a number of days up to {MAX_PERIOD_DAYS}"
    )


def _scenario_name(name: str) -> str:
    if len(name) > MAX_NAME_LENGTH or not name.isprintable() or name != name.strip():
        raise ValueError(
            f"a scenario's name is one line of up to {MAX_NAME_LENGTH} characters, "
            "with no space at either end"
        )
    return name


T = TypeVar("T")
OneOrMore = Annotated[
    tuple[T, ...], Field(min_length=1), BeforeValidator(_listed), AfterValidator(_distinct)
]
Count = Annotated[int, Field(ge=1), BeforeValidator(_not_boolean)]
Day = Annotated[date, PlainValidator(_day)]


class Horizon(Frozen):
    start: Day | None = None
    periods: Annotated[Count, Field(le=MAX_PERIODS)] = 3


class History(Frozen):
    start: Day | None = None
    end: Day | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError("the history ends before it starts")
        return self


class Items(Frozen):
    ids: OneOrMore[Label] | None = None
    groups: OneOrMore[Label] | None = None
    per_group: bool = False

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, value: Any) -> Any:
        if isinstance(value, dict | cls):
            return value
        return {} if value == "all" else {"ids": value}

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.ids and (self.groups or self.per_group):
            raise ValueError("choose items by id or by group, not both")
        return self


class Defaults(Frozen):
    """Values for where the tables say nothing."""

    initial_stock: Amount = 0.0
    max_order: Amount | None = None
    order_cost: Amount | None = None
    holding_cost: Amount | None = None
    resupply_cost: Amount | None = None
    lead_time: Amount | None = None
    demand: Amount | None = None
    demand_sd: Amount | None = None


class Options(Frozen):
    """What the study states for all scenarios, and a scenario may restate for itself."""

    seed: Annotated[int, Field(ge=0, lt=2**64), BeforeValidator(_not_boolean)] = 0
    horizon: Horizon = Horizon()
    items: Items = Items()
    combine: Literal["mean", "sum"] | None = None
    service_level: ServiceLevel = 0.95
    safety_factor: Amount | None = None
    defaults: Defaults = Defaults()
    methods: OneOrMore[MethodName] = ("minlp",)
    time_limit: Annotated[TimeLimit, BeforeValidator(_not_boolean)] = DEFAULT_TIME_LIMIT
    gap: Annotated[Gap, BeforeValidator(_not_boolean)] = DEFAULT_GAP

    @model_validator(mode="after")
    def _one_measure_of_safety(self) -> Self:
        if {"service_level", "safety_factor"} <= self.model_fields_set:
            raise ValueError("give service_level or safety_factor, not both")
        return self


class Sampled(Frozen):
    warehouses: Count
    units: Count
    replications: Count | None = None


class Actual(Frozen):
    warehouses: OneOrMore[Label] | None = None
    units: OneOrMore[Label] | None = None
    freight_rate: Amount | None = None

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, value: Any) -> Any:
        return {} if value == "all" else value


def _for_all_or_by_name(values: Any, depth: int) -> Callable[[Any], Any]:
    """A validator that picks its branch by shape; a union would report both branches' faults."""
    one = TypeAdapter(values)
    if depth == 0:
        return one.validate_python
    inner: Any = Annotated[Any, PlainValidator(_for_all_or_by_name(values, depth - 1))]
    many = TypeAdapter(Annotated[dict[Label, inner], Field(min_length=1)])
    return lambda value: (many if isinstance(value, dict) else one).validate_python(value)


def _changes_model(name: str, values: dict[str, Any]) -> type[BaseModel]:
    def field(parameter: Parameter, kind: Any) -> Any:
        depth = {"instance": 0, "lane": 2}.get(parameter.owner, 1)
        return Annotated[Any, PlainValidator(_for_all_or_by_name(kind, depth))], None

    fields = {key: field(PARAMETERS[key], kind) for key, kind in values.items()}
    return create_model(name, __base__=Frozen, **fields)


_SETTABLE = {name: parameter.values for name, parameter in PARAMETERS.items()}
_SCALABLE = {name: Amount for name, parameter in PARAMETERS.items() if parameter.scalable}
NewValues: Any = _changes_model("NewValues", _SETTABLE)
Factors: Any = _changes_model("Factors", _SCALABLE)


class Sweep(Frozen):
    set: Label | None = None
    scale: Label | None = None
    only: OneOrMore[Label] | None = None
    values: tuple[Any, ...]

    @property
    def parameter(self) -> str:
        return str(self.set or self.scale)

    @field_validator("set", "scale")
    @classmethod
    def _a_parameter(cls, name: str | None, info: ValidationInfo) -> str | None:
        if name is not None and name not in PARAMETERS:
            guess = closest(name, PARAMETERS)
            hint = f"did you mean {guess!r}?" if guess else f"one of {', '.join(PARAMETERS)}"
            raise ValueError(f"should be a parameter ({hint})")
        if name and info.field_name == "scale" and name not in _SCALABLE:
            raise ValueError("can be set but not scaled")
        return name

    @field_validator("values", mode="plain")
    @classmethod
    def _suit_the_parameter(cls, values: Any, info: ValidationInfo) -> Any:
        kind: Any = _SETTABLE.get(info.data.get("set", ""), Amount)
        # With a misspelt parameter there is no telling what its values should be.
        return TypeAdapter(OneOrMore[kind]).validate_python(values) if "set" in info.data else ()

    @model_validator(mode="after")
    def _one_parameter(self) -> Self:
        if (self.set is None) == (self.scale is None):
            raise ValueError("a sweep names one parameter, under either set or scale")
        if self.only and PARAMETERS[self.parameter].owner == "instance":
            raise ValueError(f"{self.parameter} has one value for the whole network; remove only")
        return self


class ScenarioKeys(Options):
    description: Label | None = None
    sampled: Sampled | None = None
    actual: Actual | None = None
    file: Label | None = None
    base: Label | None = None
    set: NewValues = NewValues()
    scale: Factors = Factors()
    sweep: Sweep | None = None
    open: OneOrMore[Label] = ()
    close: OneOrMore[Label] = ()
    pin: dict[Label, Label] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        sources = [key for key in SOURCES if getattr(self, key) is not None]
        if not sources:
            raise ValueError(
                "a scenario needs one of sampled, actual, file or base; "
                "for the whole network in the tables, write actual: all"
            )
        if len(sources) > 1:
            raise ValueError(f"a scenario cannot have both {sources[0]} and {sources[1]}")
        if both := [site for site in self.open if site in self.close]:
            raise ValueError(f"{both[0]!r} is under both open and close")
        if {"service_level", "safety_factor"} <= self.set.model_fields_set:
            raise ValueError("set service_level or safety_factor, not both")
        return self


class StudyKeys(Options):
    period: Annotated[PeriodLength, PlainValidator(_period_length)] = "month"
    history: History = History()
    schedule: Annotated[str, AfterValidator(cron_expression)] | None = None
    tables: dict[str, TableOptions] = Field(default_factory=dict)
    bad_rows: Literal["stop", "set_aside"] = "stop"
    scenarios: dict[Annotated[Label, AfterValidator(_scenario_name)], ScenarioKeys] = Field(
        min_length=1
    )
