import pytest

from tests.study.project import prepare_folder, warned

KINDS = """
scenarios:
  net: {actual: all}
  dear: {base: net, scale: {transport_cost: 2}}
  drawn: {sampled: {warehouses: 2, units: 2}}
  proto: {file: prototype.json}
"""
FIRST = {
    "safety_stock": "formula",
    "gap": 0.0001,
    "demand_model": "mean",
    "outliers": "keep",
    "holdout": None,
    "whole_shares": False,
    "cycle_stock": False,
    "stages": 1,
    "transfer_rate": None,
    "write_off_rate": 0,
}
SECOND = {
    "safety_stock": "history",
    "gap": 0.01,
    "demand_model": "fitted",
    "outliers": "cap",
    "holdout": "auto",
    "whole_shares": True,
    "cycle_stock": True,
    "stages": "auto",
    "transfer_rate": "freight_rate",
    "write_off_rate": 1,
}
LATER_COLUMNS = {
    "items": """
        item,group,supplier,holding_cost,obsolete,replaced_by,min_order,pack_size
        bolt,steel parts,Acme,1,no,,10,5
        seal,rubber,Brava,3,,,,
        pump,machines,Terra,50,yes,bolt,,
    """,
    "stock": """
        warehouse,item,quantity,reorder_point,order_up_to,locked
        North,bolt,7,3,9,yes
    """,
    "deliveries": """
        supplier,item,warehouse,ordered_on,received_on,quantity,due_on
        Acme,bolt,North,2025-01-01,2025-01-03,,
        Acme,bolt,South,2025-03-20,,12,2025-04-10
    """,
}


def options(study, keys):
    return {r.name: {key: getattr(r.options, key) for key in keys} for r in study.recipes}


def test_edition_2_changes_the_defaults_of_actual_networks_alone(project):
    study = project.load(f"edition: 2{KINDS}")
    assert options(study, FIRST) == {"net": SECOND, "dear": SECOND, "drawn": FIRST, "proto": FIRST}
    assert [r.plans_each_item for r in study.recipes] == [True, True, False, False]
    assert [r.options.defaults.resupply_cost for r in study.recipes] == [0, 0, None, None]


@pytest.mark.parametrize("edition", ["", "edition: 1"])
def test_a_study_with_no_edition_is_edition_1(project, edition):
    assert list(options(project.load(edition + KINDS), FIRST).values()) == [FIRST] * 4


@pytest.mark.parametrize(("edition", "other"), [(1, SECOND), (2, FIRST)])
def test_each_default_can_be_set_for_the_study_or_a_scenario(project, edition, other):
    keys = [f"{key}: {'null' if value is None else value}" for key, value in other.items()]
    keys.append("combine: each")
    for text in (
        "\n".join([*keys, "scenarios: {net: {actual: all}}"]),
        f"scenarios: {{net: {{actual: all, {', '.join(keys)}}}}}",
    ):
        assert options(project.load(f"edition: {edition}\n{text}"), other) == {"net": other}


def test_the_studys_other_defaults_leave_the_editions_in_place(project):
    [recipe] = project.load(
        "edition: 2\ndefaults: {lead_time: 3}\nscenarios: {net: {actual: all}}"
    ).recipes
    assert (recipe.options.defaults.lead_time, recipe.options.defaults.resupply_cost) == (3, 0)


def test_one_item_in_edition_2_is_not_blamed_for_defaults_that_pass_it_by(project):
    prepared = project.prepare("edition: 2\nscenarios: {net: {actual: all, combine: sum}}")
    assert prepared.scenarios[0].instance.items is None
    assert not warned(prepared, "nothing is done")


def test_with_no_history_edition_2_takes_the_formula(project):
    project.remove("consumption")
    project.write(
        forecast="unit,date,item,quantity\nAlfa,2026-01-01,bolt,5\nBravo,2026-01-01,bolt,1"
    )
    prepared = project.prepare(
        "edition: 2\ndefaults: {demand_sd: 1}\nscenarios: {net: {actual: all}}"
    )
    [bolt] = prepared.scenarios[0].instance.items
    assert bolt.safety_factor is None
    assert not warned(prepared, "history is too short") and not warned(prepared, "nominal")


@pytest.mark.parametrize("edition", [1, 2])
def test_later_columns_are_read_in_edition_2_alone(project, edition):
    project.write(**LATER_COLUMNS)
    project.load(f"edition: {edition}\ncombine: each\nscenarios: {{net: {{actual: all}}}}")
    frames = prepare_folder(project.folder).clean.frames
    later = {
        "items": ["obsolete", "replaced_by", "min_order", "pack_size"],
        "stock": ["reorder_point", "order_up_to", "locked"],
        "deliveries": ["quantity", "due_on"],
    }
    read = {frames[table][name].notna().any() for table in later for name in later[table]}
    assert read == {edition == 2}


def test_edition_2_reads_a_column_that_no_key_asks_for(project):
    project.write(warehouses="warehouse,order_cost,max_throughput\nNorth,10,500\nSouth,30,")
    instance = project.instance("edition: 2\nscenarios: {net: {actual: all, combine: sum}}")
    assert [site.max_throughput for site in instance.warehouses] == [500, None]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("edition: 3", "knows the editions 1 and 2"),
        ("edition: true", "knows the editions 1 and 2"),
        ("holdout: 0", "or null for none"),
        ("holdout: 4", "needs an actual network whose items"),
        ("erp: oracle", "business-central"),
        ("combine: each\nservice_target: overall", "safety_stock: history"),
    ],
)
def test_a_bad_key_is_refused(project, line, words):
    assert words in str(project.refusal(f"{line}\nscenarios: {{net: {{actual: all}}}}"))
