import pytest

from tests.ingest.folder import places


def test_a_column_map_with_defaults_and_empty_words(folder):
    folder.write(deliveries="Fornecedor;Nº Item;Pedido;Recebido\nS;007;2025-01-02;pendente\n")
    columns = {"supplier": "fornecedor", "item": "Nº item", "ordered_on": "Pedido"}
    rows = folder.rows(
        "deliveries",
        columns=columns | {"received_on": "Recebido"},
        defaults={"warehouse": 1},
        empty=["pendente"],
    )
    assert rows == [("S", "007", "1", "2025-01-02", None, None, None)]


def test_a_default_has_a_decimal_point_whatever_the_file_has(folder):
    folder.write(freight="warehouse;unit;cost\nW;A;0,5\nW;B;\n")
    assert folder.rows("freight", "cost", defaults={"cost": 1.234}) == [(0.5,), (1.234,)]


def test_a_misspelt_optional_header_is_warned_of(folder):
    folder.write(warehouses="warehouse,order_cost,max_ordr,manager\nW,1,5,Ana\n")
    (warning,) = folder.load().warnings
    assert (warning.column, "max_order" in warning.cause) == ("max_ordr", True)
    assert folder.load(warehouses={"columns": {"max_order": None}}).warnings == []


def test_missing_and_doubled_columns(folder):
    doubled, missing = folder.write(freight="warehouse,Cost,cost,unitt\nW,1,2,A\n").problems()
    assert places([doubled, missing]) == [(1, "cost", None), (1, None, "unit")]
    assert "Is it 'unitt'?" in missing.remedy


def test_a_mapped_optional_column_must_exist(folder):
    problems = folder.write(fields="unit\nA\n").problems(fields={"columns": {"field": "Campo"}})
    assert places(problems) == [(1, None, "Campo")]


def test_options_for_an_unknown_column(folder):
    (problem,) = folder.problems(freight={"columns": {"cots": "Frete"}})
    assert (problem.file, problem.remedy) == ("study.yaml", "Did you mean 'cost'?")


@pytest.mark.parametrize("table", ["consumption", "forecast"])
def test_one_column_per_month(folder, table):
    text = "unit;item;dez/24;2024;jan/25;Total\nA;1;1,5;1,5;-;1,5\nB;1;0;0;1.000;1.000\n"
    text += "Total;;1,5;;;\n"
    assert folder.write(**{table: text}).rows(table, "unit", "date", "quantity") == [
        ("A", "2024-12-01", 1.5),
        ("B", "2024-12-01", 0),
        ("B", "2025-01-01", 1000),
    ]


@pytest.mark.parametrize(
    ("months", "cells", "place", "cause"),
    [
        ("2025-01,2025-02,2025-03", "1,x,3", (2, "2025-02", "x"), "not a number"),
        ("jan/25,fevv/25,mar/25", "1,2,3", (1, "fevv/25", None), "not read as a month"),
        ("jan/25,2025-01,mar/25", "1,2,3", (1, None, None), "two columns"),
        ("01/01/2025,01/02/2025", "1,2", (1, "01/02/2025", "01/02/2025"), "ambiguous"),
    ],
)
def test_faults_in_month_columns(folder, months, cells, place, cause):
    (problem,) = folder.write(consumption=f"unit,item,{months}\nA,1,{cells}\n").problems()
    assert places([problem]) == [place]
    assert cause in problem.cause


def test_a_supplier_called_total_is_no_total(folder):
    folder.write(suppliers="supplier,resupply_cost\nTotal,1\nS,2\nTotal geral,3\n")
    assert folder.rows("suppliers", "supplier") == [("S",), ("Total",)]
    assert [warning.line for warning in folder.load().warnings] == [4]
