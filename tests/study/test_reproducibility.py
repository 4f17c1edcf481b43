"""The same data gives the same instances, bit for bit, however it was saved."""

import random
from dataclasses import replace

import pandas as pd
import pytest

from pgdae_pipeline.ingest.tables.loading import load_tables
from tests.study.project import TABLES, prepare, prepare_folder

STUDY = """
    scenarios:
      drawn: {sampled: {warehouses: 3, units: 4}}
      net: {actual: {freight_rate: 0.37}}
      each: {actual: {freight_rate: 0.37}, combine: each}
"""


@pytest.fixture
def awkward(project):
    """Sums that come out differently in floating point when their order changes."""
    dice = random.Random(1)
    quantities = [9e11, -9e11] * 20 + [round(dice.uniform(0, 9), 5) for _ in range(200)]
    project.add("consumption", *(f"2025-02-11,Alfa,bolt,{quantity}" for quantity in quantities))
    return project


def test_the_order_of_rows_does_not_matter(awkward):
    study = awkward.load(STUDY)
    clean = load_tables(awkward.folder, {}, required=TABLES)
    expected = prepare(study, awkward.folder, clean)
    for seed in range(3):
        frames = {name: f.sample(frac=1, random_state=seed) for name, f in clean.frames.items()}
        shuffled = prepare(study, awkward.folder, replace(clean, frames=frames))
        assert shuffled.scenarios == expected.scenarios
        assert [n for n, own in shuffled.tables.items() if not own.equals(expected.tables[n])] == []


@pytest.mark.parametrize(("suffix", "writer"), [(".xlsx", "to_excel"), (".parquet", "to_parquet")])
def test_the_type_of_file_does_not_matter(awkward, suffix, writer):
    expected = awkward.prepare(STUDY).scenarios
    for table in TABLES:
        path = awkward.folder / f"{table}.csv"
        getattr(pd.read_csv(path), writer)(path.with_suffix(suffix), index=False)
        path.unlink()
    assert prepare_folder(awkward.folder).scenarios == expected


def test_a_spreadsheets_last_digit_does_not_matter(project):
    project.edit("freight", "North,Alfa,1", "North,Alfa,0.3")
    expected = project.scenarios(STUDY)
    project.edit("freight", "North,Alfa,0.3", f"North,Alfa,{0.1 + 0.2}")
    assert project.scenarios(STUDY) == expected
