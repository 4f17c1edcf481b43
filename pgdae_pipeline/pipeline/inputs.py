"""One reading of a project's inputs, from study and raw files to the solves they ask for."""

import time
from functools import cached_property

import pandas as pd

from pgdae_pipeline.ingest.tables import CleanTables, load_tables
from pgdae_pipeline.pipeline import sources
from pgdae_pipeline.problems import InputError, Problem
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.rows import tasks_of
from pgdae_pipeline.store.solves import Task
from pgdae_pipeline.study import stages
from pgdae_pipeline.study.aggregation import Aggregates
from pgdae_pipeline.study.building import Built
from pgdae_pipeline.study.declaration import Study, load_study
from pgdae_pipeline.study.fitting import Fits
from pgdae_pipeline.study.offshore import Offshore

READ_ATTEMPTS = 10


class Inputs:
    """Each stage is worked out once, when first asked for, with any that it needs."""

    def __init__(self, project: Project) -> None:
        self._project = project
        time.sleep(sources.seconds_until_quiet(self._stamp()))
        self._first_stamp = self._stamp()
        self.digest = sources.digest(sources.input_files(project))

    @property
    def changed(self) -> bool:
        """Whether a file was written since this reading began."""
        return self._stamp() != self._first_stamp

    @cached_property
    def study(self) -> Study:
        return load_study(self._project.study)

    @cached_property
    def clean(self) -> CleanTables:
        required, optional = self.study.needed_tables()
        return load_tables(
            self._project.data,
            self.study.tables,
            required=required,
            optional=optional,
            set_aside=self.study.bad_rows == "set_aside",
        )

    @cached_property
    def offshore(self) -> Offshore:
        return stages.offshore_tables(self.clean)

    @cached_property
    def aggregates(self) -> Aggregates:
        return stages.aggregate(self.study, self.offshore)

    @cached_property
    def fits(self) -> Fits:
        return stages.fit_distributions(self.study, self.aggregates)

    @cached_property
    def built(self) -> Built:
        built = stages.build_scenarios(self.study, self._project.data, self.aggregates, self.fits)
        if self.changed:
            remedy = "Run again once it is saved in full"
            raise InputError([Problem("data_raw", "a file changed as it was read", remedy=remedy)])
        return built

    @cached_property
    def tasks(self) -> list[Task]:
        return tasks_of(self.built.scenarios)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every frame that goes into the database, by table name."""
        tables = self.clean.frames | {"rejected_rows": self.clean.rejected}
        for stage in (self.offshore, self.aggregates, self.fits, self.built):
            tables |= stage.tables
        return tables

    @property
    def warnings(self) -> list[Problem]:
        every_stage = (self.clean, self.offshore, self.aggregates, self.fits, self.built)
        return list(dict.fromkeys(warning for stage in every_stage for warning in stage.warnings))

    def _stamp(self) -> sources.Stamp:
        return sources.stamp(sources.input_files(self._project))


def read_inputs(project: Project) -> Inputs:
    """All stages at once, starting over while a file is being written."""
    attempts = READ_ATTEMPTS
    while True:
        inputs = Inputs(project)
        attempts -= 1
        try:
            _ = inputs.tasks
        except InputError:
            if not (inputs.changed and attempts):
                raise
        else:
            return inputs
