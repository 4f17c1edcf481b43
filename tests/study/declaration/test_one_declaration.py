"""One line in the model is all that a parameter or a cost term needs outside solver and checker."""

import subprocess
import sys

import duckdb
import pytest

from tests.study.declaration import one_more_line
from tests.study.project import Project, in_force

STUDY = """
edition: 2
safety_stock: formula
scenarios:
  net: {actual: all}
  today: {base: net, as_is: true}
  dirtier: {base: net, scale: {carbon: 2}}
  slower: {base: net, for_items: seal, set: {handling: {South: 9}}}
"""


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("one_more_line"))
    project.write(
        items="item,holding_cost,carbon,handling\nbolt,1,7,0.5\nseal,3,,\npump,50,,",
        warehouses="warehouse,order_cost,handling\nNorth,10,2\nSouth,30,",
    )
    (project.folder / "study.yaml").write_text(STUDY, encoding="utf-8")
    subprocess.run([sys.executable, one_more_line.__file__, project.folder], check=True)
    with duckdb.connect(project.folder / "pgdae.duckdb", read_only=True) as database:
        yield lambda query: database.execute(query).fetchall()


def test_it_goes_from_its_raw_column_through_a_what_if_to_its_stored_column(rows):
    assert rows("SELECT instance, carbon FROM instance_items WHERE item = 'bolt'") == [
        ("net", 7),
        ("today", 7),
        ("dirtier", 14),
        ("slower", 7),
    ]
    assert rows(
        "SELECT instance, list(handling) FROM instance_item_warehouses"
        " WHERE instance IN ('net', 'slower') GROUP BY ALL ORDER BY ALL"
    ) == [("net", [0.5, 0.5, 2, 0]), ("slower", [0.5, 0.5, 2, 9])]
    assert rows("SELECT item, source FROM value_sources WHERE parameter = 'carbon'") == [
        ("bolt", "items")
    ]


def test_its_columns_have_its_comment(rows):
    assert rows(
        "SELECT comment, list(table_name ORDER BY table_name) FROM duckdb_columns()"
        " WHERE column_name IN ('carbon', 'handling', 'picking_cost') GROUP BY ALL ORDER BY ALL"
    ) == [
        ("All picks.", ["solve_history", "solves"]),
        (
            "Cost of a pick.",
            ["instance_item_warehouses", "instance_warehouses", "items", "warehouses"],
        ),
        ("Kg of CO2.", ["instance_items", "items"]),
    ]


def test_a_saving_is_no_longer_like_for_like_where_it_differs(rows):
    assert rows("SELECT instance, other_differences FROM network_saving") == [
        ("dirtier", "carbon"),
        ("net", None),
        ("slower", "handling"),
    ]


def test_a_cost_term_is_compared_too(rows):
    assert rows(
        "SELECT table_name, column_name FROM duckdb_columns()"
        " WHERE column_name LIKE 'picking_cost_%' ORDER BY ALL"
    ) == [("network_saving", "picking_cost_saving"), ("sensitivity", "picking_cost_change")]


def test_an_items_own_order_cost_and_limit_come_before_the_warehouses(project):
    project.write(
        items="item,holding_cost,order_cost,max_order\nbolt,1,7,\nseal,3,,40\npump,50,,",
        warehouses="warehouse,order_cost,max_order\nNorth,10,500\nSouth,30,",
    )
    instance = project.instance("edition: 2\nscenarios: {net: {actual: all}}")
    assert in_force(instance, "order_cost") == {"bolt": [7, 7], "seal": [10, 30]}
    assert in_force(instance, "max_order") == {"bolt": [500, None], "seal": [40, 40]}
