"""Users' text stays text, on a terminal and in a spreadsheet."""

import json
import os
import sys
from datetime import datetime

import openpyxl
import pytest

from tests.locations import CASES
from tests.pipeline.projects import copy_project, save

HOSTILE = "a\x1b]0;title\x07\x9b2J\u202eb"


def is_inert(outcome):
    return all(line.isprintable() for line in (outcome.out + outcome.err).split("\n"))


@pytest.mark.parametrize("case", ["zero_lead_time", "infeasible_orders", "items/shared_sites"])
def test_solve_prints_no_control_character(tmp_path, pgdae, case):
    text = (CASES / f"{case}.json").read_text("utf-8")
    given = json.loads(text)
    for name in {
        each["id"] for key in ("warehouses", "units", "items") for each in given.get(key, ())
    }:
        text = text.replace(json.dumps(name), json.dumps(HOSTILE + name))
    save(tmp_path / "case.json", json.dumps(json.loads(text) | {"name": HOSTILE}))
    plain, as_json = (
        pgdae("solve", tmp_path / "case.json", "--gap=0.5", *f) for f in ([], ["--json"])
    )
    assert is_inert(plain) and "\\x1b]0;title" in plain.out
    assert is_inert(as_json) and json.loads(as_json.out)["instance"] == HOSTILE


@pytest.mark.skipif(os.name != "posix", reason="Windows allows no such name")
def test_no_path_value_or_error_does(solved_project, tmp_path, pgdae, monkeypatch):
    project = copy_project(solved_project.root, tmp_path / HOSTILE)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    commands = [
        ["run"],
        ["export", "base", "--to", tmp_path / f"{HOSTILE}.json"],
        ["solve", HOSTILE],
        ["sql", f'FROM "{HOSTILE}"'],
        *(["sql", f"SELECT '{HOSTILE}'", "--format", form] for form in ("table", "csv", "json")),
    ]
    for command in commands:
        outcome = pgdae(*command, "--project", project.root)
        assert is_inert(outcome) and "title" in outcome.out + outcome.err, command
    save(project.study, json.dumps({"scenarios": {"a": {"file": HOSTILE, HOSTILE: 1}}}))
    refused = pgdae("check", "--project", project.root)
    assert refused.code == 2 and is_inert(refused) and "title" in refused.err


@pytest.mark.parametrize(
    ("value", "warned"),
    [
        ("'=1+1'", True),
        ("'@x'", True),
        ("'a;-b'", True),
        ("-1", False),
        ("'-1.5'", False),
        ("'P-1'", False),
    ],
)
def test_csv_is_exact_and_warns_of_a_formula(solved_project, pgdae, value, warned):
    done = pgdae("sql", f"SELECT {value} AS id", "--format=csv", "--project", solved_project.root)
    assert done.out.split() == ["id", value.strip("'")]
    assert ("--format xlsx" in done.err) == warned


def test_xlsx_keeps_each_cells_type(solved_project, pgdae, monkeypatch):
    monkeypatch.chdir(solved_project.root)
    texts = ["=1+1", "007", "Macaé", "<r><t>x</t></r>", "http://a"]
    others = "-1.5, true, DATE '2026-01-02', NULL, 'nan'::DOUBLE, 12345678901234567890, [1]"
    query = f'SELECT {", ".join(map(repr, texts))}, {others}, 1 AS "=2"'
    assert pgdae("sql", query, "--format=xlsx", "--to=rows.xlsx").code == 0
    header, row = openpyxl.load_workbook("rows.xlsx").active.iter_rows()
    shown = [-1.5, True, datetime(2026, 1, 2), None, None, "12345678901234567890", "[1]", 1]
    assert [cell.value for cell in row] == texts + shown
    assert header[-1].value == "=2" and all(cell.data_type != "f" for cell in header + row)

    assert pgdae("sql", "SELECT repeat('x', 40000)", "--format=xlsx", "--to=rows.xlsx").code == 2
    assert openpyxl.load_workbook("rows.xlsx").active["A2"].value == "=1+1"
    assert pgdae("sql", "SELECT 'é' AS a", "--format=csv", "--to=rows.csv").code == 0
    assert (solved_project.root / "rows.csv").read_text("utf-8") == "a\né\n"
