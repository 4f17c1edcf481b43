"""Which items a scenario plans for, and how they are combined."""

import hashlib
from dataclasses import dataclass

from pgdae_pipeline.study.declaration.places import NAMES_SHOWN, listing
from pgdae_pipeline.study.declaration.recipes import Recipe


@dataclass(frozen=True)
class Selection:
    """With neither ids nor groups, all offshore items."""

    combine: str
    ids: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    holding_rate: float | None = None

    @classmethod
    def of(cls, recipe: Recipe, group: str | None) -> "Selection":
        # The thesis samples for one average item; a real network has to carry them all.
        combine = recipe.options.combine or ("mean" if recipe.source.keys.sampled else "sum")
        groups = recipe.listed_groups if group is None else (group,)
        ids = tuple(sorted(recipe.options.items.ids or ()))
        return cls(combine, ids, tuple(sorted(groups)), recipe.options.holding_rate)

    def __str__(self) -> str:
        rate = "" if self.holding_rate is None else f", held at {self.holding_rate:.12g} a year"
        return self._label + rate

    @property
    def _label(self) -> str:
        names = self.ids or self.groups
        if not names:
            return f"{self.combine} of all items"
        noun = ("item" if self.ids else "group") + ("s" if len(names) > 1 else "")
        label = f"{self.combine} of {noun} {listing(names)}"
        if len(names) > NAMES_SHOWN:
            label += f" ({hashlib.sha256(repr(names).encode()).hexdigest()[:6]})"
        return label
