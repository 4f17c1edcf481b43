"""A lineage's changes in their order, and the network that they lead to."""

from collections.abc import Iterator, Sequence
from typing import Any

from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.study.declaration.parameters import LIMITS, PARAMETERS
from pgdae_pipeline.study.declaration.recipes import Recipe
from pgdae_pipeline.study.declaration.study_file import refuse
from pgdae_pipeline.study.scenarios.changes.draft import Draft, InstanceContent
from pgdae_pipeline.study.scenarios.changes.edits import Edit
from pgdae_pipeline.study.scenarios.changes.item_scope import ItemScope
from pgdae_pipeline.study.scenarios.changes.structure import AsIs, Pin, finished

Change = Edit | Pin | AsIs
# These say which sites start open, so as_is has to come after them.
STARTING_STATE = ("initial_stock", "initially_open")


def changes_by_step(recipe: Recipe, swept: Sequence[Any]) -> list[list[Change]]:
    """The changes of each scenario in the lineage; `swept` has a value for each sweep in it."""
    values, lineage = iter(swept), recipe.lineage
    steps: list[list[Change]] = []
    for index, step in enumerate(lineage):
        changes = list(_changes(step, values))
        is_undone = any(later.keys.as_is is False for later in lineage[index:])
        if step.keys.as_is and not is_undone:
            # A base's pins, like its limits, are for the network to come.
            steps = [[c for c in earlier if not isinstance(c, Pin)] for earlier in steps]
            first = [c for c in changes if isinstance(c, Edit) and c.parameter in STARTING_STATE]
            changes = [*first, AsIs(step.place / "as_is"), *(c for c in changes if c not in first)]
        steps.append(changes)
    return steps


def changed(draft: Draft, steps: Sequence[Sequence[Change]]) -> InstanceContent:
    for changes in steps:
        problems: list[Problem] = []
        for change in changes:
            try:
                change.apply(draft)
            except InputError as error:
                problems += error.problems
        refuse(problems)
    return finished(draft)


def _changes(recipe: Recipe, swept: Iterator[Any]) -> Iterator[Change]:
    keys, place = recipe.keys, recipe.place
    scope = ItemScope.of(keys.for_items, place / "for_items")
    for parameter in LIMITS:
        if parameter in keys.model_fields_set:
            for names, value in _leaves(getattr(keys, parameter)):
                yield Edit("set", parameter, names, value, (place / parameter).within(names))
    for action in ("set", "scale"):
        block = getattr(keys, action)
        for parameter, kind in PARAMETERS.items():
            if parameter in block.model_fields_set:
                here, own = place / action / parameter, scope if kind.by_item else None
                for names, value in _leaves(getattr(block, parameter)):
                    yield Edit(action, parameter, names, value, here.within(names), own)
    if sweep := keys.sweep:
        value, here = next(swept), place / "sweep" / "only"
        own = scope if PARAMETERS[sweep.parameter].by_item else None
        for names in [(name,) for name in sweep.only] if sweep.only else [()]:
            yield Edit("scale" if sweep.scale else "set", sweep.parameter, names, value, here, own)
    for key, status in (("open", "always"), ("close", "never")):
        for index, site in enumerate(getattr(keys, key)):
            yield Edit("set", "status", (site,), status, place / key / index)
    for unit, site in keys.pin.items():
        yield Pin(unit, site, place / "pin" / unit)


def _leaves(value: Any, names: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(inner, (*names, name))
    else:
        yield names, value
