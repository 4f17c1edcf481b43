"""The real web server and daemon."""

import json
import shutil
import signal
import socket
import sys
from contextlib import contextmanager
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from pgdae_pipeline.pipeline.orchestration.home import write_dagster_files
from tests.pipeline.projects import (
    PGDAE,
    copy_project,
    descendants,
    is_gone,
    make_project,
    query,
    running,
    wait_for,
)

pytestmark = pytest.mark.slow
DAGSTER_DEV = [sys.executable, "-m", "dagster", "dev", "-w", "workspace.yaml"]


def fetch(url, graphql=None):
    body = graphql and json.dumps({"query": graphql}).encode()
    request = Request(url, body, {"Content-Type": "application/json"})
    try:
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return response.read().decode()
    except OSError:
        return None


@contextmanager
def serving(project, command):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    with (
        (project.root / "ui.log").open("w") as log,
        running([*command, "--port", port], cwd=project.root, stdout=log) as server,
    ):
        page = wait_for(lambda: fetch(url))
        assert '"telemetryEnabled": false' in page
        yield url
        family = descendants(server.pid)
        server.send_signal(signal.SIGTERM)
        wait_for(lambda: server.poll() is not None and all(map(is_gone, family)))


def runs(url):
    answer = fetch(f"{url}/graphql", "{runsOrError {... on Runs {results {status}}}}")
    return [run["status"] for run in json.loads(answer)["data"]["runsOrError"]["results"]]


def test_under_dagster_dev_the_database_follows_an_edit(solved_project, tmp_path):
    project = copy_project(solved_project.root, tmp_path / "plain")
    write_dagster_files(project.root)
    with serving(project, DAGSTER_DEV) as url:
        assert runs(url) == ["SUCCESS"]
        network = project.data / "network.json"
        network.write_text(network.read_text("utf-8").replace("0.13", "0.26"), "utf-8")
        wait_for(lambda: runs(url) == ["SUCCESS"] * 2)
    assert query(project, "SELECT DISTINCT resupply_cost FROM instances") == [(0.26,)]
    assert query(project, "SELECT count(objective) FROM solve_history") == [(8,)]


def test_pgdae_ui_solves_a_new_project_and_a_browser_materializes_a_partition(tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or pytest.skip("needs chromium")
    project = make_project(tmp_path / "área [de] teste")
    with serving(project, [*PGDAE, "ui", "--jobs", "1"]) as url:
        wait_for(lambda: runs(url) == ["SUCCESS"])
        assert query(project, "SELECT count(objective) FROM solves") == [(4,)]
        with playwright.sync_playwright() as driver:
            page = driver.chromium.launch(executable_path=chromium).new_page()
            page.set_default_timeout(120_000)
            page.route(lambda target: not target.startswith(url), lambda route: route.abort())
            page.goto(f"{url}/assets/plans/pwl10?view=partitions&partition=double")
            page.get_by_text("Total cost").first.wait_for()
            page.get_by_role("button", name="Materialize").first.click()
            page.get_by_role("button", name="Launch 1 run").click()
            wait_for(lambda: page.title() and runs(url) == ["SUCCESS"] * 2)
        latest = (
            '{assetNodeOrError(assetKey: {path: ["plans", "pwl10"]}) {... on AssetNode'
            "{assetMaterializations {partition}}}}"
        )
        node = json.loads(fetch(f"{url}/graphql", latest))["data"]["assetNodeOrError"]
        assert len(node["assetMaterializations"]) == 3
