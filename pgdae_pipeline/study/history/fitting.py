"""A triangular distribution for each sampled parameter, from the values observed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from pgdae_pipeline.problems import Problem
from pgdae_pipeline.study.declaration.item_selection import Selection
from pgdae_pipeline.study.declaration.places import listing
from pgdae_pipeline.study.declaration.study_file import Study, refuse
from pgdae_pipeline.study.derived_tables import OUTPUT_TABLES
from pgdae_pipeline.study.history.aggregation import Aggregate, Aggregates
from pgdae_pipeline.study.history.triangular import Triangular
from pgdae_pipeline.study.precision import rounded

# For each sampled parameter, the table it is observed in and what that table must hold.
EVIDENCE = {
    "demand": ("consumption", "a whole period of an offshore unit's history"),
    "demand_sd": ("consumption", "two whole periods of an offshore unit's history"),
    "transport_cost": ("freight", "a lane to an offshore unit"),
    "lead_time": ("deliveries", "a received delivery of the chosen items"),
}


class Observation(NamedTuple):
    warehouse: str | None
    unit: str | None
    value: float


@dataclass(frozen=True)
class Fit:
    distribution: Triangular
    observations: Sequence[Observation]


@dataclass(frozen=True)
class Fits:
    """The fits by selection, then by parameter."""

    selections: Mapping[Selection, Mapping[str, Fit]]
    warnings: list[Problem]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        observations: list[tuple[object, ...]] = []
        distributions = []
        for selection, fits in self.selections.items():
            for parameter, fit in fits.items():
                key, shape = (str(selection), parameter), fit.distribution
                observations += [(*key, *observation) for observation in fit.observations]
                observed = (shape.minimum, shape.mean, shape.maximum)
                fitted = (shape.mode, shape.fitted_mean, len(fit.observations))
                distributions.append((*key, *observed, *fitted))
        return {
            "observations": OUTPUT_TABLES["observations"].frame(observations),
            "distributions": OUTPUT_TABLES["distributions"].frame(distributions),
        }


def fit_distributions(study: Study, aggregates: Aggregates) -> Fits:
    """Fit D, σ, T and L for each selection of items that a sampled scenario uses."""
    offshore = aggregates.offshore
    selections: dict[Selection, dict[str, Fit]] = {
        Selection.of(recipe, group): {}
        for recipe in study.recipes
        if recipe.source.keys.sampled
        for group in recipe.groups(aggregates.groups)
    }
    problems, warnings = [], []
    for selection, fits in selections.items():
        reduced = aggregates.selections[selection]
        if len(reduced.holding_costs) and reduced.holding_cost is None:
            cause = f"no item has a holding cost to sample with ({selection})"
            remedy = "Fill in holding_cost, or price with a holding_rate in the study."
            problems.append(Problem(offshore.file("items"), cause, remedy=remedy))
        for parameter, observed in _observe(reduced, offshore.frames["freight"]).items():
            table, needed = EVIDENCE[parameter]
            file, subject = offshore.file(table), f"{parameter} ({selection})"
            if not observed:
                cause = f"there is nothing to sample {subject} from"
                problems.append(Problem(file, cause, remedy=f"It needs at least {needed}."))
                continue
            shape = Triangular.fit([observation.value for observation in observed])
            fits[parameter] = Fit(shape, observed)
            if shape.is_clamped:
                cause = (
                    f"{subject} is too skewed for a triangle, so its mode was clamped to "
                    f"{shape.mode:.6g}: draws have a mean of {shape.fitted_mean:.6g}, "
                    f"the data {shape.mean:.6g}"
                )
                warnings.append(Problem(file, cause))
        if negative := [unit for unit, past in reduced.units.items() if (past.mean or 0) < 0]:
            cause = f"returns exceed issues ({selection}), so the fit takes a demand of 0 for"
            warnings.append(Problem(offshore.file("consumption"), f"{cause} {listing(negative)}"))
    refuse(problems)
    return Fits(selections, warnings)


def _observe(reduced: Aggregate, freight: pd.DataFrame) -> dict[str, list[Observation]]:
    lanes = sorted(zip(freight["warehouse"], freight["unit"], freight["cost"], strict=True))
    return {
        "demand": [
            Observation(None, unit, max(past.mean, 0.0))
            for unit, past in reduced.units.items()
            if past.mean is not None
        ],
        "demand_sd": [
            Observation(None, unit, past.demand_sd)
            for unit, past in reduced.units.items()
            if past.demand_sd is not None
        ],
        "transport_cost": [Observation(site, unit, rounded(cost)) for site, unit, cost in lanes],
        "lead_time": [
            Observation(site, None, lead.days) for site, lead in reduced.lead_times.items()
        ],
    }
