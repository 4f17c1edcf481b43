"""Projects beside a user's own assets, on Dagster's stock storage."""

import os
import re
import subprocess
import sys

import dagster as dg
import pytest

from pgdae_pipeline import build_definitions
from pgdae_pipeline.project import Project
from tests.locations import ROOT
from tests.pipeline.projects import STORE_STUDY, make_store, query
from tests.pipeline.user import User, key

STUDY = "edition: 2\nschedule: '@daily'\n" + STORE_STUDY.partition("  today:")[0]
STOCK = "warehouse,item,quantity\nNorth,bolt,{}\n"
BOUGHT = "SELECT sum(quantity) FROM actions WHERE action = 'buy'"


def company(folder):
    """Two projects, each with its stock from the ERP, and one list of what both should buy."""
    north, south = Project(folder / "north"), Project(folder / "south")

    @dg.asset(key=["erp", "stock"])
    def export():
        for project, quantity in ((north, 0), (south, 500)):
            (project.data / "stock.csv").write_text(STOCK.format(quantity), "utf-8")

    @dg.asset(deps=[key("north/actions"), key("south/actions")])
    def purchases():
        bought = {each.root.name: query(each, BOUGHT)[0][0] or 0.0 for each in (north, south)}
        return dg.MaterializeResult(metadata=bought)

    monthly = dg.define_asset_job("monthly", dg.AssetSelection.assets(purchases).upstream())
    return dg.Definitions.merge(
        build_definitions(north.root, "north", {"stock": export.key}),
        build_definitions(str(south.root), prefix="south", upstream={"stock": "erp/stock"}),
        dg.Definitions(assets=[export, purchases], jobs=[monthly]),
    )


@pytest.fixture
def folder(tmp_path):
    for name in ("north", "south"):
        make_store(tmp_path / name, STUDY)
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "dagster.yaml").write_text("telemetry: {enabled: false}")
    return tmp_path


def assert_all_is_done(folder, dagster):
    user = User(Project(folder / "north"), dagster, company(folder))
    bought = user.facts("purchases")
    assert bought["north"] > 0 == bought["south"]
    assert not user.unsynced() and not user.failing_checks()
    for name in ("north", "south"):
        assert dagster.get_dynamic_partitions(f"{name}_minlp_instances") == ["plan"]
        user.tick(f"{name}_watch_files")
        assert user.tick(f"{name}_on_change").skip_message == "Everything is up to date."
    return user


@pytest.mark.slow
def test_one_run_goes_from_the_users_export_through_two_projects_to_their_own_asset(folder):
    with dg.DagsterInstance.local_temp(str(folder / "home")) as dagster:
        assert User(None, dagster, company(folder)).refresh("monthly").success
        user = assert_all_is_done(folder, dagster)

        user.edit("items.csv", ",30,", ",60,")
        for name in ("north", "south"):
            user.tick(f"{name}_watch_files")
            assert bool(user.tick(f"{name}_on_change").run_requests) == (name == "north")
        assert "north/actions" in user.unsynced()
        assert all(asset.startswith("north/") for asset in user.unsynced())


@pytest.mark.slow
@pytest.mark.drill
def test_the_same_run_works_with_each_step_in_a_process_of_its_own(folder):
    (folder / "company.py").write_text(
        f"from pathlib import Path\nfrom {__name__} import company\n"
        "defs = company(Path(__file__).parent)\n"
    )
    command = [
        sys.executable,
        "-m",
        "dagster",
        "job",
        "execute",
        "-f",
        "company.py",
        "-j",
        "monthly",
    ]
    settings = {"DAGSTER_HOME": str(folder / "home"), "PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        command, cwd=folder, env=os.environ | settings, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert 'Launching subprocess for "north_publish"' in done.stderr
    with dg.DagsterInstance.local_temp(str(folder / "home")) as dagster:
        assert_all_is_done(folder, dagster)


def test_the_prefix_goes_before_every_name(folder):
    definitions = build_definitions(folder / "north", "north", {"stock": ["erp", "stock"]})
    graph, job = definitions.resolve_asset_graph(), definitions.resolve_job_def("north_refresh")
    assert {asset.path[0] for asset in graph.materializable_asset_keys} == {"north"}
    assert key("erp/stock") in graph.get(key("north/raw/stock")).parent_keys
    named = [*definitions.sensors, *definitions.schedules, *job.nodes]
    names = [*(each.name for each in named), *definitions.resources]
    assert len(names) == 9 and all(name.startswith("north_") for name in names)


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ({"prefix": "north sea"}, "only letters, digits and underscores"),
        ({"upstream": {"stok": "export"}}, "names 'stok', but the raw tables are"),
        ({"folder": "nowhere"}, "not a project"),
    ],
)
def test_a_bad_argument_is_named(folder, arguments, told):
    with pytest.raises(ValueError, match=told):
        build_definitions(**{"folder": folder / "north"} | arguments)


@pytest.mark.slow
def test_the_manuals_example_runs(folder, monkeypatch):
    [example] = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/engineer/dagster.md").read_text(), re.S
    )
    monkeypatch.chdir(folder)
    (folder / "erp_stock.csv").write_text(STOCK.format(0))
    exec(example, names := {})
    assert names["defs"].resolve_job_def("monthly").execute_in_process().success
    assert "bolt" in (folder / "purchases.csv").read_text()
