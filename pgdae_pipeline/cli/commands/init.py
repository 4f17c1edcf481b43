"""`pgdae init`: what a folder lacks to be a project. With no data_raw, that is the sample."""

from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

from pgdae_pipeline.cli import exits
from pgdae_pipeline.cli.summary import print_list
from pgdae_pipeline.pipeline.orchestration.home import DAGSTER_FILES, write_dagster_files
from pgdae_pipeline.pipeline.plain_text import printable
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.sample.project import write_sample
from pgdae_pipeline.store.files.atomic import draft_folder
from pgdae_pipeline.study.drafting import draft_study

_REMEDY = "Nothing was written. Choose another folder"


def execute(arguments: Namespace) -> int:
    project = Project(arguments.folder)
    has_data = project.data.is_dir()
    if _is_taken(project.data) and not has_data:
        raise InputError([Problem(str(project.data), "is not a folder", remedy=_REMEDY)])
    ours = [project.study if has_data else project.data]
    ours += [project.root / name for name in DAGSTER_FILES]
    missing = [path for path in ours if not _is_taken(path)]
    if not missing:
        print(printable(f"{project.root} is a whole project already. Nothing was written."))
        return exits.DONE
    draft = draft_study(project.data) if project.study in missing else None
    # Written aside, so that an interrupted init leaves nothing in the way of the next.
    with ExitStack() as stack:
        folder = _aside(project, stack)
        write_dagster_files(folder)
        if draft:
            (folder / project.study.name).write_text(draft.text, encoding="utf-8")
        if not has_data:
            write_sample(folder)
        for path in missing:
            (folder / path.name).rename(path)
    names = ", ".join(path.relative_to(project.root).as_posix() for path in missing)
    sample = "" if has_data else " The data is a synthetic sample."
    print(printable(f"Wrote {names} in {project.root.absolute()}.{sample}"))
    if draft:
        print_list("The study assumes this, so put your own figures in it", draft.assumptions)
        faults = str(InputError(draft.problems)).splitlines()
        print_list("To mend before a run, in the files or under `tables` in the study", faults)
        print()
    print("In that folder, `pgdae run` solves it and `pgdae ui` shows the pipeline.")
    return exits.DONE


def _is_taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _aside(project: Project, stack: ExitStack) -> Path:
    try:
        project.root.mkdir(parents=True, exist_ok=True)
        return stack.enter_context(draft_folder(project.root))
    except OSError as error:
        cause = f"cannot be made a project folder ({error.strerror})"
        raise InputError([Problem(str(project.root), cause, remedy=_REMEDY)]) from error
