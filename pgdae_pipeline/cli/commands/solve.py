"""`pgdae solve`: one instance file, with no project, database or Dagster."""

import logging
import sys
from argparse import Namespace

from pydantic import ValidationError

from pgdae_pipeline.cli import exits
from pgdae_pipeline.cli.plan_summary import print_result
from pgdae_pipeline.ingest.documents.instance_file import load_instance
from pgdae_pipeline.model.result import Status
from pgdae_pipeline.model.settings import Method, Settings
from pgdae_pipeline.pipeline.plain_text import inert_json, printable
from pgdae_pipeline.problems import InputError, Problem


class _PlainLog(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return printable(record.getMessage())


def execute(arguments: Namespace) -> int:
    settings = _settings(arguments)
    instance = load_instance(arguments.file)
    if refusal := Method.parse(settings.method).refusal(instance):
        raise InputError([Problem("--method", refusal)])
    # Late, so that bad input is refused without loading the solver.
    from pgdae_pipeline.solver.methods import solve

    progress = logging.getLogger("pgdae_pipeline.solver")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_PlainLog())
    progress.addHandler(handler)
    progress.setLevel(logging.INFO)
    try:
        result = solve(instance, settings, lambda: arguments.threads)
    finally:
        progress.removeHandler(handler)
    if arguments.json:
        print(inert_json(result.model_dump_json()))
    else:
        print_result(instance, result)
    if result.has_plan:
        return exits.DONE
    return exits.FAILED if result.status is Status.FAILED else exits.NO_PLAN


def _settings(arguments: Namespace) -> Settings:
    given = {name: getattr(arguments, name) for name in ("method", "time_limit", "gap")}
    try:
        return Settings(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        raise InputError(
            Problem(
                f"--{fault['loc'][0]}".replace("_", "-"), fault["msg"].removeprefix("Value error, ")
            )
            for fault in error.errors()
        ) from error
