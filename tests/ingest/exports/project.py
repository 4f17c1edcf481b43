"""A small invented project, with some of its files as an export or a spreadsheet saves them."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import yaml

from pgdae_pipeline.problems import InputError
from pgdae_pipeline.study.preparation import Preparation

CASES = Path(__file__).parent / "cases"


def common_of(case):
    return next(own / "common" for own in (CASES / case).parents if (own / "common").is_dir())


@dataclass
class Project:
    folder: Path

    @classmethod
    def of(cls, folder, case=None):
        """The common files, with a case's own in the place of those for the same tables."""
        shutil.copytree(common_of(case or "common"), folder)
        for path in (CASES / case).glob("*.*") if case else ():
            if path.name != "study.yaml":
                table = (
                    path.name.partition(".")[0].partition("_")[0].replace("export", "consumption")
                )
                own = folder / f"{table}.csv"
                if not (path.parent / own.name).exists():
                    own.unlink(missing_ok=True)
            shutil.copy(path, folder)
        if case and case.startswith("iso-weeks"):
            (folder / "forecast.csv").unlink()
        return cls(folder)

    def write(self, **tables):
        for table, text in tables.items():
            (self.folder / f"{table}.csv").write_text(text, "utf-8")
        return self

    def declare(self, **keys):
        path = self.folder / "study.yaml"
        study = yaml.safe_load(path.read_text("utf-8"))
        for table, options in keys.pop("tables", {}).items():
            study.setdefault("tables", {}).setdefault(table, {}).update(options)
        path.write_text(yaml.safe_dump(study | keys), "utf-8")
        return self

    def prepare(self):
        return Preparation(self.folder)

    def instance(self):
        return self.prepare().scenarios[0].instance

    def said(self):
        """What is said of the tables, and whether it stops the study."""
        prepared = self.prepare()
        try:
            return [str(each) for each in prepared.warnings if each.file != "study.yaml"], False
        except InputError as error:
            return [str(problem) for problem in error.problems], True
