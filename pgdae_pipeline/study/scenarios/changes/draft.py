"""An instance while changes are made to it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.problems import InputError
from pgdae_pipeline.study.declaration.places import Place
from pgdae_pipeline.study.scenarios.doubts import Doubt
from pgdae_pipeline.study.scenarios.site_values import in_full

InstanceContent = dict[str, Any]  # the content of an instance file
Entry = dict[str, Any]  # one of its warehouses, units or items


@dataclass(frozen=True)
class TableFacts:
    """What the tables say of an actual network, and its instance does not."""

    # The items of each group, and each item with none under None; also those not in the instance.
    groups: Mapping[str | None, frozenset[str]] = field(default_factory=dict)
    served_by: Mapping[str, str] | None = None
    counted_sites: frozenset[str] = frozenset()  # those in the stock table
    # Whether the instance has only one of its scenario's groups.
    is_part: bool = False


class Draft:
    """`homes` and `max_distance` drop lanes last, so that a later change can undo them."""

    def __init__(self, instance: Instance, facts: TableFacts) -> None:
        self.facts = facts
        self.network: InstanceContent = instance.model_dump(exclude={"items"})
        # The uses are the bulk of an instance, so they are shared with it until they change.
        self.items: list[Entry] = [dict(item) for item in instance.items or ()]
        self.network |= {"items": self.items or None, "max_distance": None}
        self.homes: dict[str, tuple[str, Place]] = {}
        # Where each parameter was last changed.
        self.places: dict[str, Place] = {}
        self.doubts: list[Doubt] = []

    def all(self, what: str) -> dict[str, Entry]:
        return {entry["id"]: entry for entry in self.network[f"{what}s"]}

    def find(self, what: str, name: str, place: Place) -> Entry:
        for entry in self.network[f"{what}s"]:
            if entry["id"] == name:
                return entry
        raise InputError([place.unknown(what, name, self.all(what))])

    def starts_open(self, warehouse: Entry) -> bool:
        """As `Instance.starts_open`."""
        if warehouse["initially_open"] is not None:
            return warehouse["initially_open"]
        name, own = warehouse["id"], {warehouse["id"]: warehouse["initial_stock"]}
        stocks = (in_full(item["initial_stock"], own)[name] for item in self.items)
        return warehouse["status"] == "always" or any(own.values()) or any(stocks)

    def set_status(self, warehouse: Entry, status: str) -> None:
        """A new status must not rewrite the past: a site that is forced open still has to open."""
        was_open = self.starts_open(warehouse)
        warehouse["status"] = status
        if self.starts_open(warehouse) != was_open:
            warehouse["initially_open"] = was_open

    def demands(self, unit: Entry) -> Iterable[tuple[float | None, ...]]:
        """The unit's demand by period, for each item that it uses."""
        if not self.items:
            return [unit["demand"]]
        name = unit["id"]
        return (item["units"][name].demand for item in self.items if name in item["units"])

    def needs_serving(self, unit: Entry, periods: slice = slice(None)) -> bool:
        return any(d is not None for demand in self.demands(unit) for d in demand[periods])

    def doubt(self, what: str, names: Iterable[str], remedy: str | None = None) -> None:
        if about := list(names):
            self.doubts.append(Doubt(what, about, remedy=remedy))


def no_lane(warehouse: str, unit: str, place: Place) -> InputError:
    remedy = "Add it with set: {transport_cost: {warehouse: {unit: cost}}}."
    return InputError([place.problem("there is no such lane", f"{warehouse} to {unit}", remedy)])
