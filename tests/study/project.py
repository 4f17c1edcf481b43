"""A data folder small enough to work out on paper.

Three whole months of history. The items are bolt and seal; pump is used onshore only.

    totals per month   Jan  Feb  Mar     mean  deviation
    Alfa                10   20   30       20     10
    Bravo               40    0   80       40     40

North receives after 2 and 4 days, South after 6.
"""

import shutil
from textwrap import dedent

import pytest

from pgdae_pipeline.ingest.tables.loading import CleanTables, load_tables
from pgdae_pipeline.problems import InputError
from pgdae_pipeline.study.declaration.study_file import load_study
from pgdae_pipeline.study.preparation import Preparation
from tests.locations import CASES

ROOT_MONTH = 30.4375**0.5

TABLES = {
    "fields": """
        unit,environment,latitude,longitude,start_date,end_date
        Alfa,offshore,0,1,,
        Bravo,offshore,0,2,,
        Inland,onshore,,,,
    """,
    "warehouses": """
        warehouse,order_cost,latitude,longitude,lead_time
        North,10,0,0,
        South,30,-1,1,
    """,
    "suppliers": """
        supplier,resupply_cost
        Acme,0.1
        Brava,0.3
        Terra,9
    """,
    "items": """
        item,group,supplier,holding_cost
        bolt,steel parts,Acme,1
        seal,rubber,Brava,3
        pump,machines,Terra,50
    """,
    "consumption": """
        date,unit,item,quantity
        2025-01-01,Alfa,bolt,4
        2025-01-20,Alfa,seal,6
        2025-02-10,Alfa,bolt,20
        2025-03-31,Alfa,bolt,30
        2025-01-15,Bravo,bolt,40
        2025-03-15,Bravo,bolt,80
        2025-02-15,Inland,pump,999
        2025-02-15,Inland,bolt,999
    """,
    "deliveries": """
        supplier,item,warehouse,ordered_on,received_on
        Acme,bolt,North,2025-01-01,2025-01-03
        Brava,seal,North,2025-02-01,2025-02-05
        Acme,bolt,South,2025-01-01,2025-01-07
        Terra,pump,South,2025-01-01,2025-03-01
    """,
    "freight": """
        warehouse,unit,cost
        North,Alfa,1
        North,Bravo,2
        South,Alfa,3
        South,Inland,99
    """,
}
ACTUAL = "scenarios: {net: {actual: all}}"
SAMPLED = "scenarios: {drawn: {sampled: {warehouses: 3, units: 4}}}"


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.write(**TABLES)
        shutil.copy(CASES / "prototype.json", folder)

    def write(self, **tables):
        for table, text in tables.items():
            (self.folder / f"{table}.csv").write_text(dedent(text).strip() + "\n", encoding="utf-8")

    def add(self, table, *rows):
        with (self.folder / f"{table}.csv").open("a", encoding="utf-8") as file:
            file.writelines(f"{row}\n" for row in rows)

    def edit(self, table, old, new):
        text = (self.folder / f"{table}.csv").read_text(encoding="utf-8")
        assert old in text
        self.write(**{table: text.replace(old, new)})

    def remove(self, *tables):
        for table in tables:
            (self.folder / f"{table}.csv").unlink()

    def load(self, text):
        path = self.folder / "study.yaml"
        path.write_text(dedent(text).strip() + "\n", encoding="utf-8")
        return load_study(path)

    def prepare(self, text):
        study = self.load(text)
        needs = study.needs
        required, optional = needs.required, needs.optional
        paths = {table: self.folder / f"{table}.csv" for table in required + optional}
        paths = {table: path for table, path in paths.items() if table in required or path.exists()}
        frames = {table: _clean_frame(table, path, needs) for table, path in paths.items()}
        return prepare(study, self.folder, CleanTables(frames, sources=paths))

    def scenarios(self, text):
        return {scenario.name: scenario for scenario in self.prepare(text).scenarios}

    def instance(self, text=ACTUAL):
        """The study's last instance."""
        return self.prepare(text).scenarios[-1].instance

    def refusal(self, text):
        with pytest.raises(InputError) as raised:
            self.prepare(text)
        return raised.value


_frames = {}


def _clean_frame(table, path, needs):
    """Most tests share most tables, so each distinct one is read only once."""
    wanted, waived = (
        frozenset(name for name in names if name.startswith(table))
        for names in (needs.wanted, needs.waived)
    )
    key = table, path.read_bytes(), wanted, waived
    if key not in _frames:
        _frames[key] = load_tables(
            path.parent, {}, required=[table], wanted=wanted, waived=waived
        ).frames[table]
    return _frames[key].copy()


def prepare(study, folder, clean):
    """All stages, from a study and tables that are already read."""
    preparation = Preparation(folder)
    preparation.study, preparation.clean = study, clean
    assert preparation.built
    return preparation


def prepare_folder(folder):
    preparation = Preparation(folder)
    assert preparation.built
    return preparation


def column(prepared, table, key, value):
    frame = prepared.tables[table]
    return dict(zip(frame[key], frame[value], strict=True))


def warned(prepared, *words):
    """Whether one warning holds all of these words."""
    return any(all(word in str(warning) for word in words) for warning in prepared.warnings)


def by_id(parts, attribute):
    return {part.id: getattr(part, attribute) for part in parts}


def in_force(instance, key):
    """Each item's value at each warehouse, whoever states it."""
    return {i.id: [i.at(site, key) for site in instance.warehouses] for i in instance.every_item}
