"""What the model's fields say about themselves.

A field of `Warehouse` or `Item` that carries an `About` is a parameter. Its raw column, study key,
stored column, comment and place in comparisons all follow from that one line.
"""

from dataclasses import dataclass
from typing import Any, Literal, get_args

from pydantic import BaseModel

# A `limit` says what a network may do, so two networks are comparable although their limits differ.
Role = Literal["value", "limit", "position"]


@dataclass(frozen=True)
class About:
    text: str
    role: Role = "value"
    # Of a warehouse's parameter: whether an item may state its own.
    by_item: bool = False
    # The raw tables that have no column for it, as it comes from elsewhere.
    not_in: tuple[str, ...] = ()


@dataclass(frozen=True)
class Declared:
    """A parameter. `values` is the type that validates it, and `kind` the plain one."""

    name: str
    about: About
    values: Any
    kind: type
    default: Any


def declared(model: type[BaseModel]) -> dict[str, Declared]:
    """The model's parameters, in the order of its fields."""
    return {
        name: Declared(
            name,
            about,
            field.rebuild_annotation(),
            _kind(field.annotation),
            None if field.is_required() else field.default,
        )
        for name, field in model.model_fields.items()
        for about in field.metadata
        if isinstance(about, About)
    }


def _kind(annotation: Any) -> type:
    """The first plain type in an optional, annotated or literal one."""
    if parts := get_args(annotation):
        return _kind(parts[0])
    return annotation if isinstance(annotation, type) else type(annotation)
