"""`pgdae export`: one instance as a file that `solve` reads, or its plans as a workbook."""

from argparse import Namespace
from pathlib import Path

from pgdae_pipeline.cli import exits
from pgdae_pipeline.cli.output_file import output_file
from pgdae_pipeline.cli.progress import Display
from pgdae_pipeline.cli.summary import warn_if_outdated
from pgdae_pipeline.ingest.documents.instance_file import instance_json
from pgdae_pipeline.pipeline.snapshot import read_inputs
from pgdae_pipeline.pipeline.solve_filter import suggest
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.report.workbook import write_workbook
from pgdae_pipeline.store.connections import read_database


def execute(arguments: Namespace) -> int:
    project, target = Project.find(arguments.project), arguments.to
    write = {".json": _instance, ".xlsx": _plans}.get(target.suffix.lower())
    if write is None:
        raise InputError([Problem("--to", "must end in .json or .xlsx", value=str(target))])
    with output_file(target) as draft:
        write(project, arguments.instance, draft)
    return exits.DONE


def _instance(project: Project, name: str, target: Path) -> None:
    """From the inputs as they are now, so it needs no run."""
    with Display().shown() as display:
        scenarios = {each.name: each for each in read_inputs(project, display.begin).scenarios}
    _require(name, list(scenarios))
    target.write_text(instance_json(scenarios[name].instance), encoding="utf-8")


def _plans(project: Project, name: str, target: Path) -> None:
    with read_database(project) as connection, Display().shown() as display:
        rows = connection.execute("SELECT instance FROM instances ORDER BY position").fetchall()
        _require(name, [instance for (instance,) in rows])
        display.begin("writing the workbook")
        write_workbook(connection, name, target)
    warn_if_outdated(project)


def _require(name: str, names: list[str]) -> None:
    if name not in names:
        remedy = suggest(name, names)
        raise InputError([Problem("export", "no such instance", value=name, remedy=remedy)])
