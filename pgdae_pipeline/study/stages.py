"""From clean tables to instances, in four pure stages.

Each stage's result has `tables`, its DataFrames by their names in `outputs`, and `warnings`.
"""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pgdae_pipeline.ingest.tables import CleanTables
from pgdae_pipeline.problems import Problem
from pgdae_pipeline.study.aggregation import aggregate
from pgdae_pipeline.study.building import build_scenarios
from pgdae_pipeline.study.declaration import Study
from pgdae_pipeline.study.fitting import fit_distributions
from pgdae_pipeline.study.offshore import offshore_tables
from pgdae_pipeline.study.scenario import Scenario

__all__ = [
    "Prepared",
    "aggregate",
    "build_scenarios",
    "fit_distributions",
    "offshore_tables",
    "prepare",
]


@dataclass(frozen=True)
class Prepared:
    """The study's instances, with the tables and warnings of all four stages."""

    scenarios: list[Scenario]
    tables: dict[str, pd.DataFrame]
    warnings: list[Problem]


def prepare(study: Study, folder: Path, clean: CleanTables) -> Prepared:
    offshore = offshore_tables(clean)
    aggregates = aggregate(study, offshore)
    fits = fit_distributions(study, aggregates)
    built = build_scenarios(study, folder, aggregates, fits)
    stages = (offshore, aggregates, fits, built)
    return Prepared(
        built.scenarios,
        {name: frame for stage in stages for name, frame in stage.tables.items()},
        list(dict.fromkeys(warning for stage in stages for warning in stage.warnings)),
    )
