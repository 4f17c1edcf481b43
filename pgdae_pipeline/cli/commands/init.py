"""`pgdae init`: a new project with the sample."""

from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from pgdae_pipeline.cli import exits
from pgdae_pipeline.pipeline.orchestration.home import DAGSTER_FILES, write_dagster_files
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.sample.project import write_sample


def execute(arguments: Namespace) -> int:
    project = Project(arguments.folder)
    ours = [project.data, *(project.root / name for name in DAGSTER_FILES)]
    remedy = "Nothing was written. Choose another folder"
    try:
        if taken := [path for path in ours if path.exists() or path.is_symlink()]:
            raise InputError(Problem(str(path), "already exists", remedy=remedy) for path in taken)
        project.root.mkdir(parents=True, exist_ok=True)
        draft = TemporaryDirectory(prefix=".pgdae-", dir=project.root)
    except OSError as error:
        cause = f"cannot be made a project folder ({error.strerror})"
        raise InputError([Problem(str(project.root), cause, remedy=remedy)]) from error
    # Written aside, so that an interrupted init leaves nothing in the way of the next.
    with draft as folder:
        write_sample(Path(folder))
        write_dagster_files(Path(folder))
        for path in ours:
            Path(folder, path.name).rename(path)
    print(f"Wrote a project with synthetic sample data to {project.root}.")
    print("In that folder, `pgdae run` solves it and `pgdae ui` shows the pipeline.")
    return exits.DONE
