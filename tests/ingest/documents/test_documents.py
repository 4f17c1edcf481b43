import json
import subprocess
import sys
from datetime import date

import pytest

from pgdae_pipeline.ingest.documents.document import load_json, load_yaml
from pgdae_pipeline.ingest.documents.instance_file import instance_json, load_instance
from pgdae_pipeline.ingest.options import TableOptions
from pgdae_pipeline.model.instance import Frozen, Label
from pgdae_pipeline.problems import InputError
from tests.locations import CASES


class Example(Frozen):
    ids: tuple[Label, ...] = ()
    gap: float = 0
    flag: bool = True
    start: date | None = None
    tables: dict[str, TableOptions] | None = None


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "input"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def problems(action):
    with pytest.raises(InputError) as error:
        action()
    return error.value.problems


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_yaml_means_what_was_typed(file, encoding):
    text = "ids: [NO, 007, 1.10, 12:30, 2025-01-31, 1e3, São]\r\n"
    text += "gap:\xa01e-4\rflag: no\nstart: 2025-01-31"
    assert load_yaml(file(text, encoding)).validate(Example) == Example(
        ids=("NO", "007", "1.10", "12:30", "2025-01-31", "1e3", "São"),
        gap=0.0001,
        flag=False,
        start=date(2025, 1, 31),
    )


def test_anchors_and_merges(file):
    document = load_yaml(file("a: &a {x: 1, y: 2}\nb:\n  y: 3\n  <<: *a\n7: *a\n"))
    assert document.data == {"a": {"x": 1, "y": 2}, "b": {"x": 1, "y": 3}, "7": {"x": 1, "y": 2}}
    assert (document.line(["b", "y"]), document.line(["7", "x"])) == (3, 5)


def test_every_fault_has_its_line_and_key(file):
    text = "gap: 0,5\ntables:\n  items:\n    shet: a\n    decimal: {cost: dot}\nids:\n- a\n- []\n"
    found = problems(lambda: load_yaml(file(text)).validate(Example))
    assert [(problem.line, problem.cause.partition(":")[0]) for problem in found] == [
        (1, "gap"),
        (4, "tables.items.shet"),
        (5, "tables.items.decimal.cost"),
        (8, "ids[1]"),
    ]
    assert found[1].remedy == "Did you mean 'sheet'?"


ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 99)
)


@pytest.mark.parametrize(
    ("load", "text", "line", "words"),
    [
        (load_yaml, "a: 1\nb: 2\na: 3\n", 3, "also on line 1"),
        (load_yaml, ALIAS_BOMB, 18, "aliases included"),
        (load_yaml, "a: &a [*a]", 1, "not defined"),
        (load_yaml, "[" * 40 + "]" * 40, 1, "nested"),
        (load_yaml, "[" * 100_000, 1, "nest"),
        (load_yaml, "a:\n\tb: 1\n", 2, "not tabs"),
        (load_yaml, "a: 1\n---\nb: 2\n", 2, "second YAML document"),
        (load_yaml, "a: !!python/name:os.getcwd", 1, "tag"),
        (load_yaml, "a: 1\nb: \x07", 2, "control character"),
        (load_yaml, "# nothing\n", None, "only comments"),
        (load_yaml, "#" * 5_000_001, None, "limit of 5 MB"),
        (load_json, '{"a": {"b": [1]},\n "c": "\\":{",\n "a"\n: {"b": [2]}}', 4, "also on line 1"),
        (load_json, '{"a": [1,\nNaN]}', 2, "not a finite number"),
        (load_json, '{"a": [1, 2,]}', 1, "comma after the last"),
        (load_json, '{"a": [1,\n', 2, "cut off"),
        (load_json, "[" * 100_000, None, "nested"),
        (load_json, "9" * 5000, None, "digits"),
        (load_json, " \n", None, "is empty"),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)[:20]),
)
def test_refusals(file, load, text, line, words):
    (problem,) = problems(lambda: load(file(text)))
    assert problem.line == line
    assert words in str(problem)


def test_a_missing_file_or_a_folder(tmp_path):
    assert problems(lambda: load_instance(tmp_path / "a.json"))[0].cause == "does not exist"
    assert problems(lambda: load_instance(tmp_path))[0].cause == "is not a file"


@pytest.mark.parametrize("case", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_an_instance_survives_writing(file, case):
    instance = load_instance(case)
    assert load_instance(file(instance_json(instance))) == instance


def test_faults_in_an_instance_file_are_located(file):
    data = json.loads((CASES / "prototype.json").read_text(encoding="utf-8"))
    data["warehouses"][2]["lead_tme"] = data["warehouses"][2].pop("lead_time")
    data["units"][1]["demand"][2] = -77
    text = json.dumps(data, indent=1)
    missing, unknown, negative = problems(lambda: load_instance(file(text)))
    lines = ["", *text.splitlines()]
    assert missing.cause == "warehouses[2].lead_time: is missing"
    assert '"W3"' in lines[missing.line + 1]
    assert "lead_tme" in lines[unknown.line]
    assert unknown.remedy == "Did you mean 'lead_time'?"
    assert lines[negative.line].strip() == negative.value == "-77"


def test_documents_and_sources_load_without_pandas():
    modules = "pgdae_pipeline.ingest.documents.instance_file, pgdae_pipeline.ingest.sources"
    code = f"import sys, {modules}; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
