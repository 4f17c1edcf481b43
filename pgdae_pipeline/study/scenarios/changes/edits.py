"""One parameter set or scaled, wherever the instance or its items state it."""

from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any, Literal

from pgdae_pipeline.model.instance import MAX_AMOUNT, SITE_KEYS, Use
from pgdae_pipeline.problems import InputError
from pgdae_pipeline.study.declaration.parameters import PARAMETERS
from pgdae_pipeline.study.declaration.places import Place
from pgdae_pipeline.study.declaration.recipes import safety_factor, spelt
from pgdae_pipeline.study.precision import rounded
from pgdae_pipeline.study.scenarios.changes.draft import Draft, Entry, no_lane
from pgdae_pipeline.study.scenarios.changes.item_scope import ItemScope, require_items
from pgdae_pipeline.study.scenarios.site_values import in_full, shortest


@dataclass(frozen=True)
class Edit:
    """`names` is empty for all, one name, or a lane's two ends. No `scope` means every item."""

    action: Literal["set", "scale"]
    parameter: str
    names: tuple[str, ...]
    value: Any
    place: Place
    scope: ItemScope | None = None

    def __str__(self) -> str:
        if self.parameter == "status" and self.names and self.value != "decide":
            return f"{self.names[0]} {self.value} open"
        where = f" ({' to '.join(self.names)})" if self.names else ""
        sign = "×" if self.action == "scale" else "="
        items = f" for {self.scope}" if self.scope else ""
        is_removal = self.parameter == "transfer_cost" and self.value is None
        value = "no route" if is_removal else spelt(self.value)
        return f"{self.parameter}{where} {sign} {value}{items}"

    def apply(self, draft: Draft) -> None:
        if self.parameter == "service_level":
            replace(self, parameter="safety_factor", value=safety_factor(self.value)).apply(draft)
            return
        key, network = self.parameter, draft.network
        draft.places[key] = self.place
        items = self.scope.items(draft) if self.scope else draft.items
        match PARAMETERS[key].owner:
            case "instance" if key == "stages":
                network[key] = network["periods"][:: self.value] if self.value > 1 else None
            case "instance":
                for item in items if PARAMETERS[key].by_item else ():
                    if self.scope or item[key] is not None:
                        item[key] = self._new(network[key] if item[key] is None else item[key])
                if not self.scope:
                    network[key] = self._new(network[key])
            case "item":
                self._edit_items(draft, items)
            case "warehouse" if draft.items and key in SITE_KEYS:
                self._edit_items_at_warehouses(draft, items)
            case "warehouse":
                for warehouse in self._targets(draft, "warehouse"):
                    if key == "status":
                        draft.set_status(warehouse, self.value)
                    else:
                        warehouse[key] = self._new(warehouse[key])
            case "unit" if draft.items:
                self._edit_uses(draft, items)
            case "unit":
                for unit in self._targets(draft, "unit"):
                    unit[key] = self._new_use(unit[key])
            case "lane":
                for start, end in self._lanes(draft):
                    own = network[key].setdefault(start, {})
                    own[end] = self._new(own.get(end))
            case "route":
                self._edit_routes(draft)

    def _new(self, old: Any) -> Any:
        if self.action == "set":
            return self.value
        if not old:  # No limit stays no limit.
            return old
        if old * self.value > MAX_AMOUNT:
            remedy = f"No value may exceed {MAX_AMOUNT:g}."
            raise InputError([self.place.problem("the result is too large", self, remedy)])
        return old if self.value == 1 else rounded(old * self.value)

    def _new_use(self, old: Any) -> Any:
        if self.parameter == "demand":
            return tuple(None if demand is None else self._new(demand) for demand in old)
        return self._new(old)

    def _targets(self, draft: Draft, what: str) -> list[Entry]:
        everyone = draft.network[f"{what}s"]
        return [draft.find(what, self.names[0], self.place)] if self.names else everyone

    def _edit_items(self, draft: Draft, items: list[Entry]) -> None:
        require_items(draft, self.place)
        named = ItemScope(self.names, (), self.place).items(draft) if self.names else items
        confined = {item["id"] for item in items}
        for item in named:
            if item["id"] in confined:
                item[self.parameter] = self._new(item[self.parameter])

    def _edit_items_at_warehouses(self, draft: Draft, items: list[Entry]) -> None:
        """Change the value in force for each item, whether its own or the warehouse's."""
        key, sites = self.parameter, draft.all("warehouse")
        targets = [site["id"] for site in self._targets(draft, "warehouse")]
        before = {name: site[key] for name, site in sites.items()}
        # An item cannot state "no limit", so the warehouse's limit moves to the other items.
        if (key != "initial_stock" and not self.scope) or self.value is None:
            for name in targets:
                sites[name][key] = self._new(before[name])
        after = {name: site[key] for name, site in sites.items()}
        chosen = {item["id"] for item in items}
        for item in draft.items:
            values = in_full(item[key], before)
            if item["id"] in chosen:
                values |= {name: self._new(values[name]) for name in targets}
            if values != in_full(item[key], after):
                item[key] = shortest(values, after)

    def _edit_uses(self, draft: Draft, items: list[Entry]) -> None:
        """A unit takes up an item only if its demand is set with both of them named."""
        key, units = self.parameter, self._targets(draft, "unit")
        names, added = {unit["id"] for unit in units}, {}
        if key == "demand" and self.action == "set" and self.names and self.scope:
            by_period = zip(*draft.demands(units[0]), strict=True)
            demand = [0.0 if set(own) != {None} else None for own in by_period]
            always = [0.0] * len(draft.network["periods"])
            added = {self.names[0]: Use(demand=tuple(demand or always), demand_sd=0.0)}
        for item in items:
            uses = item["units"] = item["units"] | {
                name: use for name, use in added.items() if name not in item["units"]
            }
            for name in names & uses.keys():
                uses[name] = uses[name].model_copy(
                    update={key: self._new_use(getattr(uses[name], key))}
                )

    def _edit_routes(self, draft: Draft) -> None:
        """A route is new only if it is set by both ends, or if there was none at all."""
        for name in self.names:
            draft.find("warehouse", name, self.place)
        stated = draft.network["transfer_cost"] or {}
        costs = {(start, end): cost for start, own in stated.items() for end, cost in own.items()}
        pairs = list(costs or permutations(draft.all("warehouse"), 2))
        if len(self.names) == 2:
            if self.action == "scale" and self.names not in costs:
                remedy = "Add it with set: {transfer_cost: {sender: {receiver: cost}}}."
                route = " to ".join(self.names)
                raise InputError([self.place.problem("there is no such route", route, remedy)])
            pairs = [(self.names[0], self.names[1])]
        costs |= {pair: self._new(costs.get(pair)) for pair in pairs if {*self.names} <= {*pair}}
        routes: dict[str, dict[str, float]] = {}
        for (start, end), cost in costs.items():
            if cost is not None:
                routes.setdefault(start, {})[end] = cost
        draft.network["transfer_cost"] = routes or None

    def _lanes(self, draft: Draft) -> list[tuple[str, ...]]:
        """The lanes named. Only a lane named by both ends, and set, may be a new one."""
        network = draft.network
        lanes = [(site, unit) for site, own in network["transport_cost"].items() for unit in own]
        if not self.names:
            return list(lanes)
        if len(self.names) == 2:
            draft.find("warehouse", self.names[0], self.place)
            draft.find("unit", self.names[1], self.place)
            if self.action == "scale" and self.names not in lanes:
                raise no_lane(self.names[0], self.names[1], self.place)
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
