"""An analyst's client is a second process, as DuckDB's locks are per process."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from pgdae_pipeline.store.connections import log_of, waiting_path
from tests.pipeline.projects import query, refreshing, running, save

CLIENT = """
import duckdb, sys
with duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True") as connection:
    for line in sys.stdin:
        print(connection.execute(line).fetchall(), flush=True)
"""
OWN_WORK = (
    "CREATE TYPE mood AS ENUM ('good', 'bad'); CREATE SEQUENCE ids; CREATE SCHEMA mine;"
    "CREATE TABLE notes (id INT PRIMARY KEY DEFAULT nextval('ids'), verdict mood);"
    "INSERT INTO notes (verdict) VALUES ('good'); COMMENT ON TABLE notes IS 'Mine';"
    "CREATE TABLE mine.solves AS SELECT 7 AS lucky; CREATE MACRO twice(x) AS 2 * x;"
    'CREATE VIEW "it\'s ""counted""" AS SELECT twice(count(*)) AS n FROM solves'
)
posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows replaces no open file")


@contextmanager
def analyst(project, *, read_only=False):
    command = [sys.executable, "-c", CLIENT, project.database, read_only]
    with running(command, stdin=subprocess.PIPE) as client:

        def ask(sql):
            print(sql, file=client.stdin, flush=True)
            return client.stdout.readline().strip()

        client.ask = ask
        ask("SELECT 1")
        yield client


def republish(project):
    """Publish the study less its last scenario, which takes no solving. Gives the notices."""
    lines = project.study.read_text("utf-8").splitlines(keepends=True)
    save(project.study, "".join(line for line in lines if "double" not in line) + "#\n")
    with refreshing(project) as refresh:
        refresh.publish()
    return refresh.notices


def assert_work_is_kept(project):
    assert query(project, "FROM notes") == [(1, "good")]
    assert query(project, "FROM mine.solves") == [(7,)]
    assert query(project, 'FROM "it\'s ""counted"""') == [(4,)]


def named_backup(project, notices):
    [backup] = project.backups.glob("*.duckdb")
    assert backup.name in notices[0]
    return backup


def test_own_tables_views_and_macros_survive_each_publish(solved_project):
    with duckdb.connect(solved_project.database) as connection:
        connection.execute(OWN_WORK)
    for _ in range(2):
        assert republish(solved_project) == []
        assert_work_is_kept(solved_project)
    assert not solved_project.backups.exists()
    with duckdb.connect(solved_project.database) as connection:
        added = connection.execute("INSERT INTO notes (verdict) VALUES ('bad') RETURNING id")
        assert added.fetchall()[0][0] > 1


def test_work_left_in_the_log_of_a_crashed_client_is_carried_over(solved_project):
    with analyst(solved_project) as client:
        client.ask(OWN_WORK)
    assert log_of(solved_project.database).exists()
    republish(solved_project)
    assert not log_of(solved_project.database).exists()
    assert_work_is_kept(solved_project)


@posix_only
def test_a_reader_keeps_its_view_and_blocks_nothing(solved_project):
    with analyst(solved_project, read_only=True) as client:
        assert republish(solved_project) == []
        assert query(solved_project, "SELECT count(*) FROM solves") == [(2,)]
        assert client.ask("SELECT count(*) FROM solves") == "[(4,)]"


@posix_only
@pytest.mark.parametrize("wrote_before", [True, False])
def test_a_writer_that_stays_connected_loses_nothing(solved_project, pgdae, wrote_before):
    def count():
        sql = "SELECT count(*) AS n FROM solves"
        return json.loads(pgdae("sql", sql, "--format=json", "--project", solved_project.root).out)

    with analyst(solved_project) as client:
        if wrote_before:
            client.ask(OWN_WORK)
        assert count() == [{"n": 4}]
        backup = named_backup(solved_project, republish(solved_project))
        assert client.ask("CREATE TABLE later AS SELECT 5") == "[(1,)]"
        assert count() == [{"n": 2}]
        client.communicate()
    with duckdb.connect(backup) as connection:
        assert connection.execute("FROM later").fetchall() == [(5,)]
    if wrote_before:
        assert_work_is_kept(solved_project)


@pytest.mark.parametrize(
    "change",
    [
        "CREATE OR REPLACE TABLE solves AS SELECT 'precious' AS note",
        "ALTER TABLE solves ADD COLUMN note VARCHAR DEFAULT 'precious'",
    ],
)
def test_work_under_a_published_name_goes_to_a_backup(solved_project, change):
    with duckdb.connect(solved_project.database) as connection:
        connection.execute(f"CREATE TABLE notes AS SELECT 1; {change}")
    with duckdb.connect(named_backup(solved_project, republish(solved_project))) as connection:
        assert connection.execute("SELECT DISTINCT note FROM solves").fetchall() == [("precious",)]
    assert query(solved_project, "SELECT count(objective) FROM solves") == [(2,)]
    assert query(solved_project, "FROM notes") == [(1,)]


def test_a_damaged_database_is_kept_and_replaced(solved_project):
    solved_project.database.write_bytes(b"not a database" * 1000)
    backup = named_backup(solved_project, republish(solved_project))
    assert backup.read_bytes() == b"not a database" * 1000
    assert query(solved_project, "SELECT count(*) FROM solves") == [(2,)]


def test_where_an_open_file_cannot_be_replaced_the_new_one_waits(solved_project, monkeypatch):
    replace = Path.replace

    def as_on_windows(source, target):
        if solved_project.database in (source, target):
            raise PermissionError
        return replace(source, target)

    with duckdb.connect(solved_project.database) as connection:
        connection.execute(OWN_WORK)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        [notice] = republish(solved_project)
    assert waiting_path(solved_project).name in notice
    assert query(solved_project, "SELECT count(*) FROM solves") == [(2,)]
    with refreshing(solved_project) as refresh:
        refresh.publish()
    assert not waiting_path(solved_project).exists()
    assert_work_is_kept(solved_project)


KILLED_SWAP = """
import os, pathlib, sys
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.publishing import swap_in
project, steps = Project(pathlib.Path(sys.argv[1])), [int(sys.argv[2])]
def count(event, _):
    if event in ("os.link", "os.rename", "os.remove"):
        steps[0] -= 1
        if not steps[0]:
            os._exit(9)
sys.addaudithook(count)
swap_in(project, project.root / "new" / "pgdae.duckdb")
"""


@pytest.mark.slow
@pytest.mark.parametrize("step", [1, 2, 3, 4])
def test_a_kill_at_each_step_of_the_swap_leaves_a_database_and_the_work(solved_project, step):
    project = solved_project
    (project.root / "new").mkdir()
    shutil.copy(project.database, project.root / "new")
    with analyst(project) as client:
        client.ask("CREATE TABLE notes AS SELECT 1")
    killed = subprocess.run([sys.executable, "-c", KILLED_SWAP, project.root, str(step)])
    assert killed.returncode == 9
    assert query(project, "SELECT count(*) FROM solves") == [(4,)]
    tables = set()
    for path in project.store.rglob("*.duckdb"):
        with duckdb.connect(path, read_only=True) as connection:
            tables.update(connection.execute("SHOW TABLES").fetchall())
    assert ("notes",) in tables
