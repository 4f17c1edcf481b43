"""A single store needs no tables or columns about a network."""

import pytest

from pgdae_pipeline.problems import InputError
from tests.study.project import in_force, prepare_folder

STUDY = "edition: 2\nholding_rate: 0.2\nsafety_stock: formula\nscenarios: {plan: {actual: all}}\n"
BY_UNIT = "date,unit,item,quantity\n2025-01-01,A,bolt,4\n2025-03-31,B,bolt,5"
FILES = {
    "study.yaml": STUDY,
    "items.csv": "item,price,lead_time\nbolt,5,30",
    "consumption.csv": "date,item,quantity\n2025-01-01,bolt,4\n2025-03-31,bolt,5",
    "stock.csv": "item,quantity\nbolt,7",
    "deliveries.csv": "item,ordered_on,received_on,quantity\nbolt,2025-03-01,,2",
}


def prepared(folder, files):
    for name, text in (FILES | files).items():
        (folder / name).write_text(text + "\n", encoding="utf-8")
    return prepare_folder(folder)


@pytest.mark.parametrize(
    ("files", "lanes", "order_cost"),
    [
        ({}, {"store": {"site": 0}}, 0),
        ({"study.yaml": STUDY + "defaults: {order_cost: 25}"}, {"store": {"site": 0}}, 25),
        ({"stock.csv": "warehouse,item,quantity\nMain,bolt,7"}, {"Main": {"site": 0}}, 0),
        ({"warehouses.csv": "warehouse,order_cost\nMain,9"}, {"Main": {"site": 0}}, 9),
        ({"consumption.csv": BY_UNIT}, {"store": {"A": 0, "B": 0}}, 0),
    ],
)
def test_the_network_is_implied(tmp_path, files, lanes, order_cost):
    preparation = prepared(tmp_path, files)
    instance = preparation.scenarios[0].instance
    assert (instance.transport_cost, instance.warehouses[0].order_cost) == (lanes, order_cost)
    assert in_force(instance, "initial_stock") == {"bolt": [9]}
    assert preparation.clean.warnings == []


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"stock.csv": "warehouse,item,quantity\nA,bolt,7\nB,bolt,1"}, "warehouses is missing"),
        ({"warehouses.csv": "warehouse,order_cost\nA,1\nB,1"}, "no column has this name"),
        ({"study.yaml": STUDY.replace("all", "{freight_rate: 1}")}, "warehouses is missing"),
        ({"study.yaml": STUDY.replace("edition: 2", "combine: each")}, "warehouses is missing"),
    ],
)
def test_a_network_still_needs_its_tables(tmp_path, files, words):
    with pytest.raises(InputError, match=words):
        prepared(tmp_path, files)
