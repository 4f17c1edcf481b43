import lzma

import duckdb
import pytest

from pgdae_pipeline.model.settings import SOLVER_VERSION
from pgdae_pipeline.pipeline import input_files
from tests.locations import ROOT
from tests.pipeline.projects import copy_project, query, solve_files, update


def test_a_project_stored_in_format_1_is_still_read(tmp_path):
    project = copy_project(ROOT / "tests" / "fixtures" / "format_1", tmp_path / "old")
    project.database.write_bytes(lzma.decompress((project.store / "pgdae.duckdb.xz").read_bytes()))
    stored = solve_files(project)
    assert query(project, "SELECT count(*) FROM solves") == [(3,)]
    marker = project.store / "format_version"
    history = "SELECT * FROM solve_history WHERE solved_at <= ? ORDER BY fingerprint"
    [(last,)] = query(project, "SELECT max(solved_at) FROM solve_history")
    before = query(project, history, last)
    assert marker.read_text() == "1\n"
    solved = update(project)
    assert marker.read_text() == "2\n"
    assert query(project, history, last) == before
    assert (solved == []) == (SOLVER_VERSION == 1)
    assert stored.items() <= solve_files(project).items()
    statuses = query(project, "SELECT DISTINCT instance, status FROM solve_history ORDER BY 1")
    assert statuses == [("base", "optimal"), ("removed", "optimal"), ("starved", "infeasible")]
    [(cost,)] = query(
        project, "SELECT objective FROM solves WHERE instance = 'base' AND method = 'minlp'"
    )
    assert cost == pytest.approx(13560.026, rel=1e-4)
    assert query(project, "FROM notes") == [("an analyst's own table",)]


@pytest.mark.parametrize("where", ["marker", "database"])
def test_a_newer_format_is_refused_and_left_alone(solved_project, pgdae, where):
    if where == "marker":
        (solved_project.store / "format_version").write_text("3\n")
    else:
        with duckdb.connect(solved_project.database) as connection:
            connection.execute("UPDATE meta SET value = '3' WHERE key = 'format_version'")
    before = solved_project.database.read_bytes(), solve_files(solved_project)
    for command in (["run"], ["check"], ["report"], ["sql", "SELECT 1"]):
        refused = pgdae(*command, "--project", solved_project.root)
        assert refused.code == 2 and "format 3 by a newer release" in refused.err
    assert (solved_project.database.read_bytes(), solve_files(solved_project)) == before


def test_a_database_of_other_product_code_is_republished(solved_project, pgdae, monkeypatch):
    monkeypatch.setattr(input_files, "product_digest", lambda: "newer")
    assert "another release" in pgdae("check", "--project", solved_project.root).out
    assert update(solved_project) == []
    assert query(solved_project, "SELECT value FROM meta WHERE key = 'product_digest'") == [
        ("newer",)
    ]
