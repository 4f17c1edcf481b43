"""Scenarios into instances: build each one's network, then apply its lineage's changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from pgdae_pipeline.ingest.documents.instance_file import load_instance
from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.study.declaration.item_selection import Selection
from pgdae_pipeline.study.declaration.places import listing
from pgdae_pipeline.study.declaration.recipes import Recipe, Variant
from pgdae_pipeline.study.declaration.study_file import Study, instance_path, refuse, size_problem
from pgdae_pipeline.study.derived_tables import OUTPUT_TABLES
from pgdae_pipeline.study.history.aggregation import Aggregates
from pgdae_pipeline.study.history.fitting import Fits
from pgdae_pipeline.study.periods import Calendar
from pgdae_pipeline.study.precision import mean
from pgdae_pipeline.study.scenarios.actual import actual_network
from pgdae_pipeline.study.scenarios.changes import Change, Edit, Network, changes_by_step
from pgdae_pipeline.study.scenarios.provenance import Provenance, Source
from pgdae_pipeline.study.scenarios.sampled import sampled_network
from pgdae_pipeline.study.scenarios.scenario import Kind, Scenario


@dataclass(frozen=True)
class Built:
    scenarios: list[Scenario]
    tables: dict[str, pd.DataFrame]
    warnings: list[Problem]


def build_scenarios(study: Study, folder: Path, aggregates: Aggregates, fits: Fits) -> Built:
    """Every instance of the study, in its order. `folder` is where instance files are."""
    networks = _Networks(folder, aggregates, fits)
    scenarios: list[Scenario] = []
    sources: list[tuple[object, ...]] = []
    problems: list[Problem] = []
    cells = 0
    for recipe in study.recipes:
        variants = list(recipe.variants(aggregates.groups))
        try:
            first, _ = networks.get(recipe.origin, variants[0])
            size = len(first.warehouses) * len(first.units) * len(first.periods)
            cells += size * len(variants)
            if problem := size_problem(recipe, size, cells):
                problems.append(problem)
                break
            for variant in variants:
                network, origins = networks.get(recipe.origin, variant)
                scenarios.append(_scenario(study, recipe, variant, network))
                if recipe.origin is recipe:
                    sources += [(scenarios[-1].name, *origin) for origin in origins]
        except InputError as error:
            problems += error.problems
    refuse(problems)

    names = {scenario.name for scenario in scenarios}
    # A scenario that merges its base's groups has no one instance to be compared with.
    scenarios = [s if s.base in names else s.model_copy(update={"base": None}) for s in scenarios]
    tables = {"value_sources": OUTPUT_TABLES["value_sources"].frame(sources)}
    return Built(scenarios, tables, networks.warnings + _idle_changes(study, scenarios))


class _Networks:
    """The instances before any change, each built once however many scenarios start from it."""

    def __init__(self, folder: Path, aggregates: Aggregates, fits: Fits) -> None:
        self._folder, self._aggregates, self._fits = folder, aggregates, fits
        self._order_costs = aggregates.offshore.frames["warehouses"]["order_cost"].tolist()
        self._built: dict[tuple[str, Variant], tuple[Instance, Sequence[Source]]] = {}
        self.warnings: list[Problem] = []

    def get(self, recipe: Recipe, variant: Variant) -> tuple[Instance, Sequence[Source]]:
        variant = replace(variant, swept=())
        if (recipe.name, variant) not in self._built:
            self._built[recipe.name, variant] = self._build(recipe, variant)
        return self._built[recipe.name, variant]

    def _build(self, recipe: Recipe, variant: Variant) -> tuple[Instance, Sequence[Source]]:
        source = recipe.source.keys
        if source.file:
            path = instance_path(self._folder, source.file)
            if not _is_file(path):
                present = sorted(found.name for found in self._folder.glob("*.json"))
                place = recipe.source.place / "file"
                raise InputError([place.unknown("instance file", source.file, present)])
            return load_instance(path), ()
        selection = Selection.of(recipe, variant.group)
        reduced = self._aggregates.selections[selection]
        provenance = Provenance(recipe.place, variant.group)
        if source.sampled:
            fits, number = self._fits.selections[selection], variant.replication or 1
            order_cost = mean(self._order_costs)
            network = sampled_network(recipe, source.sampled, number, reduced, fits, order_cost)
        elif source.actual:
            network = actual_network(recipe, source.actual, self._aggregates, reduced, provenance)
        self.warnings += provenance.warnings
        return _validated(network, recipe), provenance.sources


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # such as a name too long for the file system
        return False


def _validated(network: Network, recipe: Recipe) -> Instance:
    try:
        return Instance.model_validate(network | {"name": recipe.name})
    except ValidationError as error:
        raise InputError(
            recipe.place.problem(
                f"the scenario gives an unusable {'.'.join(map(str, fault['loc']))}",
                fault["input"],
                f"{fault['msg']}.",
            )
            for fault in error.errors()
        ) from None


def _changed(instance: Instance, steps: Sequence[Sequence[Change]], recipe: Recipe) -> Instance:
    if not any(steps):
        return instance
    network = instance.model_dump()
    for changes in steps:
        problems: list[Problem] = []
        for change in changes:
            try:
                change.apply(network)
            except InputError as error:
                problems += error.problems
        refuse(problems)
    return _validated(network, recipe)


def _scenario(study: Study, recipe: Recipe, variant: Variant, network: Instance) -> Scenario:
    name = recipe.instance_name(variant)
    steps = changes_by_step(recipe, variant.swept)
    own, restated = steps[-1], recipe.restated if recipe.base else []
    told = [*(f"own {option}" for option in restated), *map(str, own)]
    edits = [change for change in own if isinstance(change, Edit)]
    parameters = {edit.parameter for edit in edits}
    is_one_parameter = len(parameters) == 1 and len(edits) == len(told)
    factors = {edit.value if edit.action == "scale" else None for edit in edits}
    is_replicated = variant.replication is not None
    return Scenario(
        name=name,
        instance=_changed(network, steps, recipe).model_copy(update={"name": name}),
        settings=recipe.settings,
        kind=_kind(recipe),
        description=recipe.keys.description,
        base=recipe.base.instance_name(variant) if recipe.base else None,
        change=listing(told) or None,
        parameter=parameters.pop() if is_one_parameter else None,
        factor=factors.pop() if is_one_parameter and len(factors) == 1 else None,
        replication_of=(
            recipe.instance_name(replace(variant, replication=None)) if is_replicated else None
        ),
        replication=variant.replication,
        period_days=None if recipe.source.keys.file else Calendar(study.keys.period).days,
    )


def _kind(recipe: Recipe) -> Kind:
    if recipe.base:
        return "derived"
    if recipe.keys.file:
        return "file"
    return "sampled" if recipe.keys.sampled else "actual"


def _idle_changes(study: Study, scenarios: Sequence[Scenario]) -> list[Problem]:
    """A what-if that equals its base would pass for proof that the parameter does not matter."""
    instances = {scenario.name: scenario.instance for scenario in scenarios}
    places = {recipe.name: recipe.place for recipe in study.recipes}
    return [
        places[scenario.name].problem(f"{scenario.change} changes nothing in {scenario.base}")
        for scenario in scenarios
        # A sweep, whose instances have longer names, may well pass through its base's value.
        if scenario.name in places and scenario.base and scenario.change
        if scenario.instance.fingerprint() == instances[scenario.base].fingerprint()
    ]
