"""Headers of two rows, rows of units, and wide tables."""

import pytest

from tests.ingest.folder import places

MONTHS = [("2025-12-01", "A", "x", 1), ("2026-01-01", "A", "x", 2)]
HEADERS = {
    "years above": ",,2025,2026\nunit,item,Dec,Jan\nA,x,1,2",
    "years above numbers": ",,2025,2026\nunit,item,12,1\nA,x,1,2",
    "labels in the upper row": "unit,item,2025,2026\n,,dez,jan\nA,x,1,2",
    "years below": "unit,item,Dec,Jan\n,,2025,2026\nA,x,1,2",
    "totals of years": ",,2025,,2026,\nunit,item,Dec,Total,Jan,Total\nA,x,1,1,2,2",
    "value and quantity": "unit,item,2025-12,,2026-01,\n,,Value,Qty,Value,Qty\nA,x,9,1,9,2",
    "months over quantities": ",,2025-12,,2026-01,\nunit,item,Qty,Value,Qty,Value\nA,x,1,9,2,9",
    "a title above": "Use in 2025,,,\nunit,item,2025 12,2026 01\nA,x,1,2",
    "years above quarters": ",,2025,2026\n,,Qtr4,Qtr1\nunit,item,Dec,Jan\nA,x,1,2",
    "a row for each year": "unit,item,Year,Jan,Dec,Total\nA,x,2025,,1,1\nA,x,2026,2,,2",
    "units": "unit,item,2025M12,2026M01\n,,EA,EA\nA,x,1,2",
    "posting periods": "unit,item,012.2025,001.2026\nA,x,1,2",
    "totals": "unit,item,Dec-25,4T25,H2 2025,FY25,2025 Total,YTD,Jan-26,Avg\nA,x,1,1,1,1,1,1,2,1",
}


@pytest.mark.parametrize("shape", HEADERS)
def test_headers_of_months(folder, shape):
    clean = folder.write(consumption=HEADERS[shape]).load()
    assert (folder.rows("consumption"), clean.warnings) == (MONTHS, [])


@pytest.mark.parametrize(
    "text", [",,2025,\nunit,item,Dec,Jan\nA,x,1,2", "unit,item,Dec,Jan\nA,x,25,26"]
)
def test_a_month_gets_no_year_that_is_not_its_own(folder, text):
    assert folder.write(consumption=text).problems()


@pytest.mark.parametrize(
    ("headers", "days"),
    [
        ("2026-W01,CW 02/2026", ["2025-12-29", "2026-01-05"]),
        ("202551,202552", ["2025-12-15", "2025-12-22"]),
        ("Q4 2025,1T26", ["2025-10-01", "2026-01-01"]),
        ("2025,2026", ["2025-01-01", "2026-01-01"]),
    ],
)
def test_columns_of_other_periods(folder, headers, days):
    folder.write(forecast=f"unit,item,{headers}\nA,x,1,2\n")
    assert folder.rows("forecast", "date") == [(day,) for day in days]


def test_a_quarter_after_the_months_is_no_total_of_them(folder):
    clean = folder.write(forecast="unit,item,2026-02,2026-03,Q2 2026\nA,x,1,2,9\n").load()
    assert places(clean.warnings) == [(1, "Q2 2026", None)]


@pytest.mark.parametrize(
    "top",
    [
        "warehouse,order_cost,lead_time\n,R$/order,days",
        "warehouse,order_cost,lead_time\n[id],[USD],[d]",
        "warehouse,order_cost,lead_time\nname,R$,days",
        "warehouse,order,lead\n,cost,time",
        ",order,lead\nwarehouse,cost,time",
    ],
)
def test_units_and_names_in_a_second_row(folder, top):
    folder.write(warehouses=f"{top}\nW,5,10\n")
    assert folder.rows("warehouses", "warehouse", "order_cost", "lead_time") == [("W", 5, 10)]


def test_a_bad_first_row_is_no_row_of_units(folder):
    folder.write(warehouses="warehouse,order_cost\nW,unknown\nV,5\n")
    assert places(folder.problems()) == [(2, "order_cost", "unknown")]


@pytest.mark.parametrize(
    ("unit", "factor"), [("weeks", "7"), ("meses", "30.4375"), ("'000", "1000"), ("%", "what")]
)
def test_another_unit_needs_a_factor(folder, unit, factor):
    folder.write(warehouses=f"warehouse,order_cost,lead_time\n,,{unit}\nW,5,2\n")
    assert f"factor.lead_time in study.yaml to {factor}" in folder.problems()[0].remedy
    folder.write(warehouses=f"warehouse,order_cost,LT ({unit})\nW,5,2\n")
    options = {"columns": {"lead_time": f"LT ({unit})"}}
    assert "factor.lead_time" in folder.problems(warehouses=options)[0].remedy
    assert folder.rows("warehouses", "lead_time", factor={"lead_time": 7}, **options) == [(14,)]


@pytest.mark.parametrize(
    "matrix",
    [
        "warehouse,A,B,Total\nV,1,-,1\nW,2,3,5",
        "unit,V,W\nA,1,2\nB,n/a,3",
        "Freight,per tonne\n,A,B\nV,1,\nW,2,3",
        "From \\ To,V,W\nA,1,2\nB,,3",
    ],
)
def test_freight_as_a_matrix(folder, matrix):
    folder.write(fields="unit\nA\nB\n", warehouses="warehouse,order_cost\nV,1\nW,1\n")
    assert folder.write(freight=matrix).rows("freight") == [
        ("V", "A", 1),
        ("W", "A", 2),
        ("W", "B", 3),
    ]


def test_a_mistyped_unit_in_a_matrix_is_not_passed_over(folder):
    folder.write(fields="unit\nAlfa\nBravo\n", freight="warehouse,Alfa,Brava\nW,1,2\n")
    assert folder.problems()[0].remedy == "Did you mean 'Bravo'?"


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Capacity (t)", "storage_capacity"),
        ("Max capacity", "storage_capacity"),
        ("Stock on hand", "initial_stock"),
        ("Estoque", "initial_stock"),
        ("Lng", "longitude"),
        ("Monthly fixed cost", "fixed_cost"),
    ],
)
def test_a_column_by_another_name_is_warned_of(folder, header, column):
    (warning,) = folder.write(warehouses=f"warehouse,order_cost,{header}\nW,1,2\n").load().warnings
    assert warning.cause.endswith(f"looks like {column}")


def test_a_limit_that_the_study_does_not_ask_for_is_warned_of(folder):
    folder.write(warehouses="warehouse,order_cost,max_throughput\nW,1,2\n")
    (warning,) = folder.load().warnings
    assert (warning.column, "no plan keeps this limit" in warning.cause) == ("max_throughput", True)
    assert not folder.load(wanted=["warehouses.max_throughput"]).warnings
    assert not folder.load(warehouses={"columns": {"max_throughput": None}}).warnings


def test_a_missing_date_is_told_of_its_year_and_month(folder):
    folder.write(consumption="Ano,Mês,unit,item,quantity\n2025,jul,A,x,1\n2025,,A,x,2\n")
    assert "{year: Ano, month: Mês}" in folder.problems()[0].remedy
    options = {"columns": {"date": {"year": "Ano", "month": "Mês"}}}
    assert places(folder.problems(consumption=options)) == [(3, "Ano and Mês", "2025-?")]
    frame = folder.load(set_aside=True, consumption=options).frames["consumption"]
    assert frame["date"].astype(str).tolist() == ["2025-07-01"]
