"""Open lines of the deliveries detail what is on order, or give it, and never count twice."""

import pytest

from pgdae_pipeline.study.history.open_orders import order_lines
from tests.ingest.folder import plain_rows
from tests.study.project import in_force, prepare_folder, warned

STUDY = "edition: 2\nholdout: null\nsafety_stock: formula\nscenarios: {net: {actual: all}}"
LINES = "supplier,item,warehouse,ordered_on,received_on,quantity,due_on\n"
LINES += "Acme,bolt,North,2025-01-01,2025-01-03,99,\nAcme,bolt,North,2025-03-01,,4,2025-04-11\n"


@pytest.mark.parametrize(
    ("stock", "second", "held", "orders", "is_warned"),
    [
        ("North,bolt,1,10", "6", 11, [(4, 10), (6, 20)], False),
        ("North,bolt,1,", "6", 11, [(4, 10), (6, 20)], False),
        ("South,bolt,1,", "6", 10, [(4, 10), (6, 20)], False),
        ("North,bolt,1,7", "6", 8, [(1, 10), (6, 20)], True),
        ("North,bolt,1,0", "6", 1, [], True),
        ("North,bolt,1,12", "6", 13, [(2, "nan"), (4, 10), (6, 20)], True),
        ("North,bolt,1,12", "", 13, [(4, 10), (8, 20)], False),
    ],
)
def test_lines_and_on_order(project, stock, second, held, orders, is_warned):
    project.write(
        stock=f"warehouse,item,quantity,on_order\n{stock}",
        deliveries=f"{LINES}Acme,bolt,North,2025-03-02,,{second},2025-04-21",
    )
    prepared = project.prepare(STUDY)
    lines = prepared.built.arrays["net"].action_inputs.orders
    assert in_force(prepared.scenarios[0].instance, "initial_stock")["bolt"][0] == held
    assert [f"{q:g} {due:g}" for q, due in zip(lines.quantity, lines.due, strict=True)] == [
        f"{quantity} {due}" for quantity, due in orders
    ]
    assert warned(prepared, "on_order differs", "bolt at North") == is_warned


@pytest.mark.parametrize(
    ("stock", "is_warned"),
    [("North,bolt,1,", True), ("South,bolt,1,", True), ("North,bolt,1,12", False)],
)
def test_a_due_line_whose_quantity_no_table_gives_is_warned_of(project, stock, is_warned):
    project.write(
        stock=f"warehouse,item,quantity,on_order\n{stock}",
        deliveries=f"{LINES}Acme,bolt,North,2025-03-02,,,2025-04-21",
    )
    assert warned(project.prepare(STUDY), "has no quantity", "bolt at North") == is_warned


def prepared_from_files(project, **tables):
    project.write(**tables)
    project.load(STUDY)
    return prepare_folder(project.folder)


def uses(prepared, table):
    return {tally.reason: tally.rows for tally in prepared.accounts.tallies[table]}


def test_only_the_rest_of_a_line_is_open(project):
    lines = {
        "0045/10": ",300,270",
        "0045/20": "2025-03-09,50,20",
        "46": ",7,",
        "come": "2025-03-09,50,",
        "over": ",10,14",
        "negative": ",-4,",
        "unknown": ",,",
    }
    rows = "".join(f"Acme,bolt,North,2025-03-01,{own},{order}\n" for order, own in lines.items())
    header = "supplier,item,warehouse,ordered_on,received_on,quantity,received,order"
    prepared = prepared_from_files(project, deliveries=f"{header}\n{rows}")
    frames = prepared.offshore.frames
    found = plain_rows(order_lines(frames["stock"], frames["deliveries"]), "order", "quantity")
    assert sorted(found) == [("0045/10", 30), ("0045/20", 30), ("46", 7)]
    assert uses(prepared, "deliveries") == {
        "used": 4,
        "nothing of the order is still to come": 2,
        "the order is still open, with no quantity or due date": 1,
    }


def test_reservations_pass_to_successors_and_leave_out_onshore_units(project):
    items = "item,supplier,holding_cost,replaced_by\n"
    items += "".join(f"{n},Acme,1,\n" for n in ("bolt", "seal", "pump", "rotor", "spare"))
    prepared = prepared_from_files(
        project,
        items=f"{items}old,Acme,1,bolt",
        reservations="""
            item,quantity,needed_on,unit,warehouse
            old,5,2025-06-01,Alfa,
            rotor,2,2025-06-02,,North
            bolt,9,2025-06-03,Inland,
        """,
    )
    offshore = prepared.offshore
    rows = plain_rows(offshore.frames["reservations"], "item", "quantity", "unit", "warehouse")
    assert rows == [("bolt", 5, "Alfa", None), ("rotor", 2, None, "North")]
    assert (offshore.idle, uses(prepared, "reservations")) == (
        ["rotor"],
        {"used": 2, "its unit is onshore": 1},
    )
    (unused,) = (w for w in prepared.warnings if "no use, stock or levels" in w.cause)
    assert unused.cause.endswith(": spare")
