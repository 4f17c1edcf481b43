import lzma

import duckdb
import pytest

from pgdae_pipeline.model.settings import SOLVER_VERSION
from pgdae_pipeline.pipeline import input_files
from tests.locations import ROOT
from tests.pipeline.projects import copy_project, query, solve_files, update


@pytest.mark.parametrize(
    ("version", "solver_version", "scenarios", "cost", "by_item"),
    [
        (1, 1, ["base", "removed", "starved"], 13560.026, False),
        (2, 2, ["base", "removed", "today"], 15455.348, True),
    ],
)
def test_a_stored_project_opens_whole(tmp_path, version, solver_version, scenarios, cost, by_item):
    project = copy_project(ROOT / "tests" / "fixtures" / f"format_{version}", tmp_path / "old")
    project.database.write_bytes(lzma.decompress((project.store / "pgdae.duckdb.xz").read_bytes()))
    stored, marker = solve_files(project), project.store / "format_version"
    before = query(project, "FROM solve_history")
    assert len(before) == 4 and marker.read_text() == f"{version}\n"

    assert (update(project) == []) == (solver_version == SOLVER_VERSION)
    assert marker.read_text() == "3\n"
    assert stored.items() <= solve_files(project).items()
    # Later releases add columns at the end.
    assert set(before) <= {row[: len(before[0])] for row in query(project, "FROM solve_history")}
    names = query(project, "SELECT DISTINCT instance FROM solve_history ORDER BY 1")
    assert [name for (name,) in names] == scenarios
    base = "instance = 'base' AND method = 'minlp'"
    [(objective,)] = query(project, f"SELECT objective FROM solves WHERE {base}")
    assert objective == pytest.approx(cost, rel=1e-4)
    assert bool(query(project, f"FROM plan_item_stock WHERE {base}")) == by_item
    assert query(project, "FROM notes") == [("an analyst's own table",)]


@pytest.mark.parametrize("where", ["marker", "database"])
def test_a_newer_format_is_refused_and_left_alone(solved_project, pgdae, where):
    if where == "marker":
        (solved_project.store / "format_version").write_text("4\n")
    else:
        with duckdb.connect(solved_project.database) as connection:
            connection.execute("UPDATE meta SET value = '4' WHERE key = 'format_version'")
    before = solved_project.database.read_bytes(), solve_files(solved_project)
    for command in (["run"], ["check"], ["report"], ["prune"], ["sql", "SELECT 1"]):
        refused = pgdae(*command, "--project", solved_project.root)
        assert refused.code == 2 and "format 4 by a newer release" in refused.err
    assert (solved_project.database.read_bytes(), solve_files(solved_project)) == before


def test_a_database_of_other_product_code_is_republished(solved_project, pgdae, monkeypatch):
    monkeypatch.setattr(input_files, "product_digest", lambda: "newer")
    assert "another release" in pgdae("check", "--project", solved_project.root).out
    assert update(solved_project) == []
    assert query(solved_project, "SELECT value FROM meta WHERE key = 'product_digest'") == [
        ("newer",)
    ]
