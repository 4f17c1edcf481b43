"""The blocks of study.yaml that change parameters: set, scale and sweep."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Self, TypeVar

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

from pgdae_pipeline.ingest.spelling import closest
from pgdae_pipeline.model.instance import Amount, Frozen, Label
from pgdae_pipeline.study.declaration.parameters import PARAMETERS, Parameter


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"{value!r} is listed twice")
        seen.add(value)
    return values


T = TypeVar("T")
OneOrMore = Annotated[
    tuple[T, ...], Field(min_length=1), BeforeValidator(_listed), AfterValidator(_distinct)
]


def _for_all_or_by_name(values: Any, depth: int) -> Callable[[Any], Any]:
    """A validator that picks its branch by shape; a union would report both branches' faults."""

    @cache  # Built when it is needed, as a study changes few of the parameters.
    def branch(is_by_name: bool) -> TypeAdapter[Any]:
        if not is_by_name:
            return TypeAdapter(values)
        inner: Any = Annotated[Any, PlainValidator(_for_all_or_by_name(values, depth - 1))]
        return TypeAdapter(Annotated[dict[Label, inner], Field(min_length=1)])

    return lambda value: branch(depth > 0 and isinstance(value, dict)).validate_python(value)


def _changes_model(name: str, values: dict[str, Any]) -> type[BaseModel]:
    def field(parameter: Parameter, kind: Any) -> Any:
        depth = {"instance": 0, "lane": 2, "route": 2}.get(parameter.owner, 1)
        return Annotated[Any, PlainValidator(_for_all_or_by_name(kind, depth))], None

    fields = {key: field(PARAMETERS[key], kind) for key, kind in values.items()}
    return create_model(name, __base__=Frozen, **fields)


_SETTABLE = {name: parameter.values for name, parameter in PARAMETERS.items()}
_SCALABLE = {name: Amount for name, parameter in PARAMETERS.items() if parameter.scalable}
NewValues: Any = _changes_model("NewValues", _SETTABLE)
Factors: Any = _changes_model("Factors", _SCALABLE)
Throughput = Annotated[Any, PlainValidator(_for_all_or_by_name(_SETTABLE["max_throughput"], 1))]


class Sweep(Frozen):
    set: Label | None = None
    """The parameter that takes each value."""
    scale: Label | None = None
    """Or else the one that each multiplies."""
    only: OneOrMore[Label] | None = None
    """Just these warehouses, units or items."""
    values: tuple[Any, ...]
    """One for each instance."""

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
