"""The items to which `for_items` confines a scenario's changes."""

from dataclasses import dataclass

from pgdae_pipeline.problems import InputError
from pgdae_pipeline.study.declaration.blocks import Items
from pgdae_pipeline.study.declaration.places import Place, listing
from pgdae_pipeline.study.declaration.study_file import refuse
from pgdae_pipeline.study.scenarios.changes.draft import Draft, Entry


@dataclass(frozen=True)
class ItemScope:
    ids: tuple[str, ...]
    groups: tuple[str, ...]
    place: Place

    @classmethod
    def of(cls, items: Items | None, place: Place) -> "ItemScope | None":
        if items is None or not (items.ids or items.groups):
            return None
        return cls(items.ids or (), items.groups or (), place)

    def __str__(self) -> str:
        return listing(self.ids or self.groups)

    def items(self, draft: Draft) -> list[Entry]:
        place, facts = self.place, draft.facts
        require_items(draft, place)
        if self.groups and not facts.groups:
            cause = "an instance file has no item groups"
            raise InputError([place.problem(cause, remedy="List the items by id.")])
        groups = sorted(group for group in facts.groups if group is not None)
        # One group's instance lacks the items of the others, which is no mistake.
        known = set(draft.all("item")).union(*(facts.groups.values() if facts.is_part else ()))
        refuse(
            [
                *(place.unknown("item", i, sorted(known)) for i in self.ids if i not in known),
                *(place.unknown("item group", g, groups) for g in self.groups if g not in groups),
            ]
        )
        chosen = set(self.ids).union(*(facts.groups[group] for group in self.groups))
        if not chosen & known:
            raise InputError([place.problem("the scenario plans no item of this group", self)])
        return [item for item in draft.items if item["id"] in chosen]


def require_items(draft: Draft, place: Place) -> None:
    if not draft.items:
        remedy = "Plan an actual network with combine: each, or a file that has items."
        raise InputError([place.problem("needs an instance with items", remedy=remedy)])
