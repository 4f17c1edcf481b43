"""Where each value of an actual network came from, and what a planner should hear about it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pgdae_pipeline.problems import Problem
from pgdae_pipeline.study.declaration.places import Place, listing


class Source(NamedTuple):
    parameter: str
    warehouse: str | None
    unit: str | None
    period: str | None
    value: float
    source: str


@dataclass
class Provenance:
    """Collects one network's sources, and one message for each kind of doubt or gap."""

    place: Place
    group: str | None
    sources: list[Source] = field(default_factory=list)
    _doubts: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    problems: list[Problem] = field(default_factory=list)

    def choose(
        self,
        parameter: str,
        candidates: Mapping[str, float | None],
        *,
        warehouse: str | None = None,
        unit: str | None = None,
        period: str | None = None,
    ) -> Source | None:
        """Take the first candidate that has a value, and record it. Net returns count as 0."""
        for source, value in candidates.items():
            if value is not None:
                if value < 0:
                    self.doubt(f"returns exceed issues, so {parameter} is 0", str(unit))
                chosen = Source(parameter, warehouse, unit, period, max(value, 0.0), source)
                self.sources.append(chosen)
                return chosen
        remedy = f"{REMEDIES[parameter]}, or give {parameter} under defaults."
        self.problems.append(
            self.place.problem(f"nothing gives a {parameter}", warehouse or unit, remedy)
        )
        return None

    def doubt(self, what: str, about: str) -> None:
        self._doubts[what][about] = None

    @property
    def warnings(self) -> list[Problem]:
        scope = "" if self.group is None else f"in group {self.group}, "
        return [
            self.place.problem(f"{scope}{what} for {listing(names)}")
            for what, names in self._doubts.items()
        ]


REMEDIES = {
    "demand": "Add a forecast or a whole period of consumption",
    "demand_sd": "Add two whole periods of consumption",
    "lead_time": "Add deliveries, fill in lead_time in the warehouses table",
    "holding_cost": "Add an items table, fill in holding_cost in the warehouses table",
    "resupply_cost": "Add items and suppliers tables",
}
