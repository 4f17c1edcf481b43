import pytest
from pydantic import ValidationError

from pgdae_pipeline.ingest.options import TableOptions
from pgdae_pipeline.ingest.sources import source_files


def test_lock_and_temporary_files_are_no_tables(tmp_path):
    for name in ("Items.CSV", "~$items.xlsx", "._items.csv", "items.csv.tmp", "items (1).csv"):
        (tmp_path / name).touch()
    assert source_files(tmp_path, {}) == [tmp_path / "Items.CSV"]


def test_two_files_for_one_table_until_one_is_named(folder):
    folder.write(fields="unit\nA\n")
    (folder.path / "fields.xlsx").touch()
    assert folder.problems()[0].value == "fields.csv, fields.xlsx"
    assert "tables.fields.file" in folder.problems()[0].remedy
    assert folder.rows("fields", "unit", file="fields.csv") == [("A",)]


@pytest.mark.parametrize("name", ["forcast.csv", "forecast_old.xls", "Forecast 2025.xlsx"])
def test_a_file_that_is_nearly_a_table_is_pointed_out(folder, name):
    (folder.path / name).touch()
    assert [warning.file for warning in folder.load().warnings] == [name]
    assert name in folder.problems(required=["forecast"])[0].remedy


def test_a_named_file_must_exist_even_for_an_optional_table(folder):
    (problem,) = folder.problems(forecast={"file": "plan.csv"})
    assert (problem.file, problem.cause) == ("plan.csv", "does not exist")


@pytest.mark.parametrize("file", ["../a.csv", "/a.csv", "C:\\a.csv", "a\\..\\..\\b.csv"])
def test_a_named_file_stays_in_the_folder(file):
    with pytest.raises(ValidationError, match="inside the folder"):
        TableOptions(file=file)
