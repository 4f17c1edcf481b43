"""The same tables and study give the instances that release 0.1.0 built from them."""

import json
import shutil
from pathlib import Path

import pytest

from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.study.preparation import Preparation

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "released" / "instances.json").read_text("utf-8"))


def scenarios(folder):
    return {scenario.name: scenario for scenario in Preparation(folder).scenarios}


def test_every_kind_of_scenario_gives_its_released_instance():
    built = scenarios(HERE / "project" / "data_raw")
    assert list(built) == list(RELEASED["study"])
    for name, released in RELEASED["study"].items():
        instance = built[name].instance
        assert instance.model_dump() == Instance(**released["instance"]).model_dump(), name
        assert instance.fingerprint() == released["fingerprint"], name
        settings = [[each.method, each.time_limit, each.gap] for each in built[name].settings]
        assert settings == released["settings"], name


@pytest.mark.parametrize("period", RELEASED["periods"])
def test_every_length_of_period_gives_its_released_instances(period, tmp_path):
    folder = shutil.copytree(HERE / "project" / "data_raw", tmp_path / "data_raw")
    released = RELEASED["periods"][period]
    options = (folder / "study.yaml").read_text("utf-8").partition("\nscenarios:")[0]
    options = options.replace("period: month", f"period: {period}")
    options = options.replace("history: {start: 2025-01-01, end: 2025-12-31}", released["history"])
    if period in ("week", "45 days"):
        # The release gave a month's whole forecast to the period of its first day.
        options = options.replace("\ntables:\n", "\ntables:\n  forecast: {period: day}\n")
    (folder / "study.yaml").write_text(f"{options}\n{RELEASED['period scenarios']}", "utf-8")
    built = {name: each.instance.fingerprint() for name, each in scenarios(folder).items()}
    assert built == released["fingerprints"]
