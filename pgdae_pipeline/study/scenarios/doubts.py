"""What a planner should hear about the instances, with one warning for each kind of doubt."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pgdae_pipeline.problems import Problem
from pgdae_pipeline.study.declaration.places import listing
from pgdae_pipeline.study.declaration.recipes import Recipe


class Doubt(NamedTuple):
    """Reads as "`what` (`figure`) for `about`"."""

    what: str
    about: Sequence[str]
    figure: str = ""
    remedy: str | None = None


class Doubts:
    """Merges the doubts of a scenario's instances, and those that scenarios have in common."""

    def __init__(self) -> None:
        self._recipes: dict[str, Recipe] = {}
        self._found: dict[tuple[str, str], list[tuple[str | None, Doubt]]] = defaultdict(list)

    def add(self, recipe: Recipe, group: str | None, doubts: Iterable[Doubt]) -> None:
        self._recipes[recipe.name] = recipe
        for doubt in doubts:
            self._found[recipe.name, doubt.what].append((group, doubt))

    @property
    def warnings(self) -> list[Problem]:
        scenarios: dict[tuple[str, str | None], list[str]] = defaultdict(list)
        for (scenario, _), found in self._found.items():
            scenarios[_cause(found), found[0][1].remedy].append(scenario)
        warnings = []
        for (cause, remedy), (first, *others) in scenarios.items():
            also = f"; likewise in {listing(others)}" if others else ""
            warnings.append(self._recipes[first].place.problem(cause + also, remedy=remedy))
        return warnings


def _cause(found: Sequence[tuple[str | None, Doubt]]) -> str:
    groups = dict.fromkeys(group for group, _ in found if group is not None)
    figures = dict.fromkeys(doubt.figure for _, doubt in found if doubt.figure)
    names = dict.fromkeys(name for _, doubt in found for name in doubt.about)
    scope = f"in group{'s' * (len(groups) > 1)} {listing(groups)}, " if groups else ""
    figure = f" ({listing(figures)})" if figures else ""
    return f"{scope}{found[0][1].what}{figure} for {listing(names)}"
