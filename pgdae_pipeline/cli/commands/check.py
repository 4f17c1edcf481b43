"""`pgdae check`: validate, and say what a run would do. It writes nothing."""

from argparse import Namespace
from collections import defaultdict

from pgdae_pipeline.cli import exits
from pgdae_pipeline.cli.summary import counted, print_list
from pgdae_pipeline.pipeline.published import read_published, staleness
from pgdae_pipeline.pipeline.snapshot import read_inputs
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.solves import SolveStore


def execute(arguments: Namespace) -> int:
    project = Project.find(arguments.project)
    published = read_published(project)
    inputs = read_inputs(project)
    size = (
        f"{counted(len(inputs.built.scenarios), 'instance')}, {counted(len(inputs.tasks), 'solve')}"
    )
    print(f"The data and the study are valid: {size}.")
    print_list("Warnings", [str(warning) for warning in inputs.warnings], limit=None)
    rejected = inputs.clean.rejected.itertuples()
    print_list("Rows set aside", [f"{row.file}, line {row.line}: {row.cause}" for row in rejected])

    store = SolveStore(project)
    print_list("Damaged solve files", [path.name for path in store.damaged])
    missing = defaultdict(list)
    for task in inputs.tasks:
        if task.fingerprint not in store:
            missing[task.name].append(task.settings.method)
    if missing:
        count = counted(sum(map(len, missing.values())), "solve")
        lines = [f"{name}: {', '.join(methods)}" for name, methods in missing.items()]
        print_list(f"A run would do {count}, then publish", lines, limit=100)
    elif reasons := staleness(project, published, store):
        print(f"A run would solve nothing, and publish again: {'; '.join(reasons)}.")
    else:
        print("Everything is up to date: a run would do nothing.")
    return exits.DONE
