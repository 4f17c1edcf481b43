"""A program written against release 0.1.0 keeps working: nothing is lost or newly required."""

import json
from pathlib import Path

import pytest

import pgdae_pipeline
from pgdae_pipeline.cli.arguments import build_parser
from pgdae_pipeline.pipeline.orchestration.definitions import build_definitions
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.connections import read_database
from pgdae_pipeline.study.declaration.blocks import StudyKeys
from tests.promises import surface

HERE = Path(__file__).parent
OFFERED = {
    "commands": lambda: surface.commands(build_parser()),
    "study": lambda: surface.keys(StudyKeys, "study"),
    "api": lambda: surface.api(pgdae_pipeline),
    "dagster": lambda: surface.dagster_names(build_definitions(Project(HERE / "project"))),
}


def released(name):
    return json.loads((HERE / "released" / f"{name}.json").read_text("utf-8"))


def lost(name, now):
    return [
        f"{owner}: {fact}"
        for owner, facts in released(name).items()
        for fact in facts or ["itself"] * (owner not in now)
        if fact not in now.get(owner, ())
    ]


@pytest.mark.parametrize("name", OFFERED)
def test_no_name_is_lost(name):
    assert lost(name, OFFERED[name]()) == []


def test_no_table_or_column_is_lost(solved_project):
    with read_database(solved_project) as connection:
        assert lost("tables", surface.tables(connection)) == []


def test_nothing_more_is_required():
    now = (
        surface.required_flags(build_parser())
        | surface.required_keys(StudyKeys, "study")
        | surface.required_arguments(pgdae_pipeline)
    )
    added = {owner: set(now[owner]) - set(names) for owner, names in released("required").items()}
    assert {owner: names for owner, names in added.items() if names} == {}
