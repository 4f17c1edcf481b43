"""What-if changes: a scenario's set, scale, sweep, open, close and pin, applied to a network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from pgdae_pipeline.model.instance import MAX_AMOUNT, Warehouse
from pgdae_pipeline.problems import InputError
from pgdae_pipeline.study.declaration.parameters import PARAMETERS
from pgdae_pipeline.study.declaration.places import Place
from pgdae_pipeline.study.declaration.recipes import Recipe, safety_factor, spelt
from pgdae_pipeline.study.precision import rounded

Network = dict[str, Any]  # the content of an instance file


@dataclass(frozen=True)
class Edit:
    """One parameter set or scaled. `names` is empty for all, one name, or a lane's two ends."""

    action: Literal["set", "scale"]
    parameter: str
    names: tuple[str, ...]
    value: Any
    place: Place

    def __str__(self) -> str:
        if self.parameter == "status" and self.names and self.value != "decide":
            return f"{self.names[0]} {self.value} open"
        where = f" ({' to '.join(self.names)})" if self.names else ""
        sign = "×" if self.action == "scale" else "="
        return f"{self.parameter}{where} {sign} {spelt(self.value)}"

    def apply(self, network: Network) -> None:
        match PARAMETERS[self.parameter].owner:
            case "instance":
                network[self.parameter] = self._new(network.get(self.parameter))
            case "warehouse":
                for warehouse in self._targets(network, "warehouse"):
                    self._edit_warehouse(warehouse)
            case "unit":
                for unit in self._targets(network, "unit"):
                    self._edit_unit(unit)
            case "lane":
                lanes = network["transport_cost"]
                for start, end in self._lanes(network):
                    own = lanes.setdefault(start, {})
                    own[end] = self._new(own.get(end))

    def _new(self, old: Any) -> Any:
        if self.action == "set":
            return self.value
        if not old:  # No limit stays no limit.
            return old
        if old * self.value > MAX_AMOUNT:
            remedy = f"No value may exceed {MAX_AMOUNT:g}."
            raise InputError([self.place.problem("the result is too large", self, remedy)])
        return old if self.value == 1 else rounded(old * self.value)

    def _targets(self, network: Network, what: str) -> list[dict[str, Any]]:
        everyone = network[f"{what}s"]
        return [_find(network, what, self.names[0], self.place)] if self.names else everyone

    def _edit_warehouse(self, warehouse: dict[str, Any]) -> None:
        if self.parameter == "service_level":
            warehouse["safety_factor"] = safety_factor(self.value)
            return
        was_open = _starts_open(warehouse)
        warehouse[self.parameter] = self._new(warehouse.get(self.parameter))
        # A new status must not rewrite the past: a site that is forced open still has to open.
        if self.parameter == "status" and _starts_open(warehouse) != was_open:
            warehouse["initially_open"] = was_open

    def _edit_unit(self, unit: dict[str, Any]) -> None:
        if self.parameter == "demand":
            unit["demand"] = [None if old is None else self._new(old) for old in unit["demand"]]
        else:
            unit[self.parameter] = self._new(unit[self.parameter])

    def _lanes(self, network: Network) -> list[tuple[str, ...]]:
        """The lanes named. Only a lane named by both ends, and set, may be a new one."""
        lanes = [(site, unit) for site, own in network["transport_cost"].items() for unit in own]
        if not self.names:
            return list(lanes)
        if len(self.names) == 2:
            _find(network, "warehouse", self.names[0], self.place)
            _find(network, "unit", self.names[1], self.place)
            if self.action == "scale" and self.names not in lanes:
                raise _no_lane(self.names[0], self.names[1], self.place)
            return [self.names]
        (name,) = self.names
        ends = [end["id"] for end in (*network["warehouses"], *network["units"])]
        if name not in ends:
            raise InputError([self.place.unknown("warehouse or unit", name, ends)])
        if ends.count(name) > 1:
            cause = "both a warehouse and a unit have this name"
            remedy = "Name each lane by its two ends: {warehouse: {unit: value}}."
            raise InputError([self.place.problem(cause, name, remedy)])
        return [lane for lane in lanes if name in lane]


@dataclass(frozen=True)
class Pin:
    """A unit served by one warehouse alone."""

    unit: str
    warehouse: str
    place: Place

    def __str__(self) -> str:
        return f"{self.unit} pinned to {self.warehouse}"

    def apply(self, network: Network) -> None:
        _find(network, "unit", self.unit, self.place)
        _find(network, "warehouse", self.warehouse, self.place)
        if self.unit not in network["transport_cost"].get(self.warehouse, {}):
            raise _no_lane(self.warehouse, self.unit, self.place)
        for site, lanes in network["transport_cost"].items():
            if site != self.warehouse:
                lanes.pop(self.unit, None)


Change = Edit | Pin


def changes_by_step(recipe: Recipe, swept: Sequence[Any]) -> list[list[Change]]:
    """The changes of each scenario in the lineage; `swept` has a value for each sweep in it."""
    values = iter(swept)
    return [list(_changes(step, values)) for step in recipe.lineage]


def _changes(recipe: Recipe, swept: Iterator[Any]) -> Iterator[Change]:
    keys, place = recipe.keys, recipe.place
    for action in ("set", "scale"):
        block = getattr(keys, action)
        for parameter in PARAMETERS:
            if parameter in block.model_fields_set:
                here = place / action / parameter
                for names, value in _leaves(getattr(block, parameter)):
                    yield Edit(action, parameter, names, value, here.within(names))
    if sweep := keys.sweep:
        value = next(swept)
        for names in [(name,) for name in sweep.only] if sweep.only else [()]:
            here = place / "sweep" / "only"
            yield Edit("scale" if sweep.scale else "set", sweep.parameter, names, value, here)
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


def _find(network: Network, what: str, name: str, place: Place) -> dict[str, Any]:
    by_id = {entry["id"]: entry for entry in network[f"{what}s"]}
    if name not in by_id:
        raise InputError([place.unknown(what, name, by_id)])
    return by_id[name]


def _no_lane(warehouse: str, unit: str, place: Place) -> InputError:
    remedy = "Add it with set: {transport_cost: {warehouse: {unit: cost}}}."
    return InputError([place.problem("there is no such lane", f"{warehouse} to {unit}", remedy)])


def _starts_open(warehouse: dict[str, Any]) -> bool:
    return Warehouse.model_validate(warehouse).starts_open
