"""Each export gives the instance of its clean twin, at once or after the cure that it is told."""

from functools import cache

import pytest

from tests.ingest.exports.project import CASES, Project, common_of

READ_AS_IT_IS = [
    *("coordinates-dms", "csv-gz-named", "file-glob", "freight-matrix", "iso-weeks", "mhtml"),
    *("ods-named", "parquet-period-month", "sap-pipe-list", "strict-ooxml", "two-row-header"),
    *("wide-blank-edge-months", "xls-binary-named", "xls-really-html", "year-subtotal-column"),
    *("month-headers-mid-month", "spares/apostrophe-return", "spares/percent-cell-decimal-comma"),
    *("spares/stock-by-bin", "spares/unit-in-quantity-stock"),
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
    "spares/currency-column": (
        False,
        "factor: {price: {Currency: {BRL: 1, USD: ...}}}",
        for_table("items", factor={"price": {"Currency": {"BRL": 1, "USD": 5}}}),
    ),
    "spares/discontinued-flag": (False, "columns: {obsolete: Discontinued}", None),
    "spares/export-cut-unit-stops": (False, "Bravo (2023-12-09) stop early", None),
    "spares/lead-time-zero-items": (False, "a lead time of 0", None),
    "spares/no-header-stock": (
        True,
        "has no header row",
        for_table("stock", header=["warehouse", "item", "quantity", "on_order"]),
    ),
    "spares/overlap-pasted": (False, "counts twice (45", consumption(repeated_rows="skip")),
    "spares/parquet-local-midnight": (False, "21:00 UTC", consumption(time_zone="+03:00")),
    "spares/price-unit-column": (
        False,
        "factor: {price: {Price unit: {'1': 1, '100': 0.01, '1000': 0.001}}}",
        for_table("items", factor={"price": {"Price unit": {1: 1, 100: 0.01, 1000: 0.001}}}),
    ),
    "spares/stock-negative": (False, "below zero, and counts as owed", None),
}


@pytest.fixture(scope="module")
def twin(tmp_path_factory):
    @cache
    def instance(case):
        project = Project.of(tmp_path_factory.mktemp("twin") / "data", case)
        prepared = project.prepare()
        assert {warning.file for warning in prepared.warnings} <= {"study.yaml"}
        return prepared.scenarios[0].instance

    def of(case):
        own = CASES / case / "clean"
        return instance((own if own.exists() else common_of(case)).relative_to(CASES).as_posix())

    return of


def test_every_case_is_tried():
    folders = (path for common in CASES.rglob("common") for path in common.parent.iterdir())
    own = (path for path in folders if path.is_dir() and path.name not in ("common", "spares"))
    cases = {path.relative_to(CASES).as_posix() for path in own}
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


@pytest.mark.parametrize(("row", "position"), [("-5,40", 35), ("-5,2", 0)])
def test_what_is_owed_is_taken_off_the_opening_position(row, position, tmp_path):
    project = Project.of(tmp_path / "data", "spares/common")
    project.write(stock=f"warehouse,item,quantity,on_order\nPort,gasket,{row}\nPort,seal,1,\n")
    prepared = project.prepare()
    instance = prepared.scenarios[0].instance
    gasket = next(item for item in instance.items if item.id == "gasket")
    assert gasket.at(instance.warehouses[0], "initial_stock") == position
    assert any("more is owed" in str(own) for own in prepared.warnings) == (not position)


def test_the_rows_of_bins_are_all_accounted_for(tmp_path):
    accounts = Project.of(tmp_path / "data", "spares/stock-by-bin").prepare().accounts
    assert accounts.tallies["stock"] == [("used", 5, 79, None)]


def test_the_row_is_named_whose_date_makes_the_history_too_long(tmp_path):
    project = Project.of(tmp_path / "data")
    days = [f"2025-0{month}-03" for month in range(1, 7)] + ["2125-03-04"]
    project.write(
        consumption="date,unit,item,quantity\n" + "".join(f"{d},Alfa,x,1\n" for d in days)
    )
    said, stopped = project.said()
    assert stopped
    assert "line 8, column date: lies more than a year" in said[1]


@pytest.mark.parametrize(
    ("months", "service", "words"),
    [
        (range(1, 25), ",", None),
        (range(1, 16), ",", "Bravo (2025-03-01) stop early"),
        (range(1, 16), ",2025-03-31", None),
        (range(9, 25), ",", "Bravo (2024-09-01) start late"),
        (range(9, 25), "2024-09-01,", None),
        (range(1, 24), ",", None),
        ((1, 5, 12, 15), ",", None),
    ],
)
def test_a_unit_whose_rows_stop_or_start(months, service, words, tmp_path):
    project = Project.of(tmp_path / "data")
    (project.folder / "forecast.csv").unlink()
    rows = [
        f"{2024 + (month - 1) // 12}-{(month - 1) % 12 + 1:02},{unit},x,3\n"
        for unit, own in (("Alfa", range(1, 25)), ("Bravo", months))
        for month in own
    ]
    project.write(
        consumption="date,unit,item,quantity\n" + "".join(rows),
        fields=f"unit,start_date,end_date\nAlfa,,\nBravo,{service}\n",
    )
    warnings = project.prepare().accounts.warnings
    assert [words in str(warning) for warning in warnings] == [True] * bool(words)
