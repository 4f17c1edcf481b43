"""One reading of a project's inputs, taken while none of its files is being written."""

import time
from functools import cached_property

from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.solves import Task
from pgdae_pipeline.store.table_rows import tasks_of
from pgdae_pipeline.study.declaration.schedule import EXAMPLE, is_plain
from pgdae_pipeline.study.declaration.study_file import Study
from pgdae_pipeline.study.preparation import Preparation
from pgdae_pipeline.study.scenarios.building import Built

READ_ATTEMPTS = 10


class Snapshot(Preparation):
    """A preparation that knows which files it came from, and the solves that it asks for."""

    def __init__(self, project: Project) -> None:
        super().__init__(project.data)
        self._project = project
        time.sleep(input_files.seconds_until_quiet(self._stamp()))
        self._first_stamp = self._stamp()
        self.digest = input_files.digest(input_files.paths(project))

    @property
    def changed(self) -> bool:
        """Whether a file was written since this reading began."""
        return self._stamp() != self._first_stamp

    @cached_property
    def study(self) -> Study:
        study = super().study
        if problem := schedule_problem(study):
            del self.study  # the parent's property has just kept it
            raise InputError([problem])
        return study

    @cached_property
    def built(self) -> Built:
        built = super().built
        if self.changed:
            del self.built  # the parent's property has just kept it
            remedy = "Run again once it is saved in full"
            raise InputError([Problem("data_raw", "a file changed as it was read", remedy=remedy)])
        return built

    @cached_property
    def tasks(self) -> list[Task]:
        return tasks_of(self.scenarios)

    def _stamp(self) -> input_files.Stamp:
        return input_files.stamp(input_files.paths(self._project))


def schedule_problem(study: Study) -> Problem | None:
    """The scheduler's own verdict. Loading it takes seconds, which a plain schedule is spared."""
    if study.schedule is None or is_plain(study.schedule):
        return None
    from pgdae_pipeline.pipeline.dagster_internals import can_schedule

    if can_schedule(study.schedule):
        return None
    cause = "not a cron schedule that the scheduler can follow"
    return (study.place / "schedule").problem(cause, study.schedule, f"{EXAMPLE}.")


def read_inputs(project: Project) -> Snapshot:
    """All stages at once, starting over while a file is being written."""
    attempts = READ_ATTEMPTS
    while True:
        inputs = Snapshot(project)
        attempts -= 1
        try:
            _ = inputs.tasks
        except InputError:
            if not (inputs.changed and attempts):
                raise
        else:
            return inputs
