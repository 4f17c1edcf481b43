"""Each export gives the instance of its clean twin, at once or after the cure that it is told."""

from functools import cache

import pytest

from tests.ingest.exports.project import CASES, Project

READ_AS_IT_IS = [
    *("coordinates-dms", "csv-gz-named", "file-glob", "freight-matrix", "iso-weeks", "mhtml"),
    *("ods-named", "parquet-period-month", "sap-pipe-list", "strict-ooxml", "two-row-header"),
    *("wide-blank-edge-months", "xls-binary-named", "xls-really-html", "year-subtotal-column"),
]
LEFT_OUT = {
    "footnote-becomes-unit": "line 7: this note is left out",
    "placeholder-order-date": "line 6, column ordered_on: stands for no date",
    "sap-unlabelled-total": "line 38: this row of totals is left out",
    "subtotal-per-unit": "line 4: 3 rows of totals are left out",
}


def for_table(table, **options):
    return {"tables": {table: options}}


def consumption(**options):
    return for_table("consumption", **options)


# Whether it stops, what it says, and the keys that cure it.
TOLD = {
    "capacity-column": (
        False,
        "columns.initial_stock",
        for_table(
            "warehouses", columns={"initial_stock": "Opening stock", "storage_capacity": "Capacity"}
        ),
    ),
    "coordinates-zero-zero": (True, "position 0, 0", None),
    "filtered-rows": (False, "hidden_rows", consumption(hidden_rows="skip")),
    "formula-xlsxwriter-zero": (True, "never been calculated", None),
    "half-converted-order-dates": (True, "ordered_on: a spreadsheet has turned", None),
    "history-edges-dropped": (
        False,
        "history: {start: 2025-07-01, end: 2025-12-31}",
        {"history": {"start": "2025-07-01", "end": "2025-12-31"}},
    ),
    "item-id-trailing-zero": (False, "loose_ids", consumption(loose_ids="item")),
    "mixed-units-of-measure": (
        False,
        "units of measure",
        consumption(factor={"quantity": {"uom": {"EA": 1, "BOX10": 10}}}),
    ),
    "month-mm-yy": (True, "date_order", consumption(date_order="month_first")),
    "monthly-forecast-weekly-plan": (False, "the forecast is monthly", None),
    "open-quote-swallows-row": (True, "consumption.quotes", consumption(quotes=False)),
    "percent-safety-factor": (True, "percentage", None),
    "pivot-blank-labels": (True, "fill_down", consumption(fill_down=["unit"])),
    "sap-negative-issues": (True, "factor.quantity", consumption(factor={"quantity": -1})),
    "second-file-ignored": (False, "consumption_2025Q4.csv", consumption(file="consumption*.csv")),
    "week-numbers-as-months": (True, "forecast.period", for_table("forecast", period="week")),
}


@pytest.fixture(scope="module")
def twin(tmp_path_factory):
    @cache
    def instance(case):
        project = Project.of(tmp_path_factory.mktemp("twin") / "data", case)
        prepared = project.prepare()
        assert {warning.file for warning in prepared.warnings} <= {"study.yaml"}
        return prepared.scenarios[0].instance

    return lambda case: instance(f"{case}/clean" if (CASES / case / "clean").exists() else None)


def test_every_case_is_tried():
    cases = {path.name for path in CASES.iterdir() if path.is_dir()} - {"common"}
    assert cases == {*READ_AS_IT_IS, *LEFT_OUT, *TOLD}


@pytest.mark.parametrize("case", [*READ_AS_IT_IS, *LEFT_OUT])
def test_an_export_gives_the_instance_of_its_twin(case, twin, tmp_path):
    prepared = Project.of(tmp_path / "data", case).prepare()
    assert prepared.scenarios[0].instance == twin(case)
    said = [str(warning) for warning in prepared.warnings if warning.file != "study.yaml"]
    assert [LEFT_OUT[case] in line for line in said] == [True] * (case in LEFT_OUT)


@pytest.mark.slow
@pytest.mark.parametrize("case", TOLD)
def test_a_doubtful_export_is_told_its_cure(case, twin, tmp_path):
    stops, words, cure = TOLD[case]
    project = Project.of(tmp_path / "data", case)
    said, stopped = project.said()
    assert (stopped, words in said[0]) == (stops, True)
    if cure:
        assert project.declare(**cure).instance() == twin(case)
