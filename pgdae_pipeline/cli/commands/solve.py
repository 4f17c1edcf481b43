"""`pgdae solve`: one instance file, with no project, database or Dagster."""

import logging
import sys
from argparse import Namespace

from pydantic import ValidationError

from pgdae_pipeline.cli import exits
from pgdae_pipeline.cli.tables import print_table
from pgdae_pipeline.ingest.documents.instance_file import load_instance
from pgdae_pipeline.model.result import Result, Status
from pgdae_pipeline.model.settings import Method, Settings
from pgdae_pipeline.problems import InputError, Problem

SHOWN_ROWS = 60


def execute(arguments: Namespace) -> int:
    settings = _settings(arguments)
    instance = load_instance(arguments.file)
    # Late, so that bad input is refused without loading the solver.
    from pgdae_pipeline.solver.methods import solve

    progress = logging.getLogger("pgdae_pipeline.solver")
    handler = logging.StreamHandler(sys.stderr)
    progress.addHandler(handler)
    progress.setLevel(logging.INFO)
    try:
        result = solve(instance, settings)
    finally:
        progress.removeHandler(handler)
    if arguments.json:
        print(result.model_dump_json())
    else:
        _print_result(result)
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


def _print_result(result: Result) -> None:
    print(f"{result.instance} by {result.method}: {result.status} in {result.seconds:.1f} s")
    if result.message:
        print(result.message)
    if result.costs is None:
        return
    parts = ", ".join(f"{name} {cost:,.2f}" for name, cost in result.costs)
    print(f"Cost       {result.objective:,.2f} ({parts})")
    if result.bound is not None:
        print(f"Bound      {result.bound:,.2f} (gap {result.gap:.4%})")
    if Method.parse(result.method).segments:
        print(f"Shortfall  {result.shortfall:,.2f} item units below the true safety stock")
    working = [row for row in result.stock if row.open]
    print()
    print_table(
        ["warehouse", "period", "order", "stock", "safety stock"],
        [
            (row.warehouse, row.period, row.order_quantity, row.stock, row.safety_stock)
            for row in working[:SHOWN_ROWS]
        ],
        number_format=",.2f",
    )
    if len(working) > SHOWN_ROWS:
        print(f"... and {len(working) - SHOWN_ROWS:,} more rows")
    print("\nThe whole plan, with who serves whom, comes with --json.")
