"""The file of changed stock levels that `pgdae export` writes for an ERP."""

import csv
from dataclasses import fields
from pathlib import Path

from duckdb import CatalogException, DuckDBPyConnection

from pgdae_pipeline.actions.erp import LevelChange, erp_cells, erp_columns
from pgdae_pipeline.cli.row_formats import formula_in, warn_of_formula, write_xlsx
from pgdae_pipeline.cli.summary import counted
from pgdae_pipeline.pipeline.plain_text import printable
from pgdae_pipeline.pipeline.solve_filter import suggest
from pgdae_pipeline.problems import InputError, Problem

_PLANS = """
    SELECT method, erp, objective IS NOT NULL AND failure IS NULL, coalesce(failure, status)
    FROM wanted_solves JOIN instance_actions USING (instance)
    LEFT JOIN solves USING (instance, method)
    LEFT JOIN (
        SELECT instance, method, message AS failure
        FROM (FROM policy_failures UNION ALL FROM action_failures)
    ) USING (instance, method)
    WHERE instance = ?
    ORDER BY wanted_solves.rowid
"""
_CHANGES = f"""
    SELECT {", ".join(field.name for field in fields(LevelChange))} FROM stock_position
    WHERE instance = ? AND method = ? AND level_change IS NOT NULL
    ORDER BY item, warehouse
"""


def write_erp_file(
    connection: DuckDBPyConnection,
    instance: str,
    method: str | None,
    erp: str | None,
    target: Path,
    is_workbook: bool,
) -> None:
    """The defaults are the study's first method that has levels, and the study's ERP."""
    method, own = _plan(connection, instance, method)
    changes = connection.execute(_CHANGES, [instance, method]).fetchall()
    erp = erp or own
    names, rows = erp_columns(erp), [erp_cells(erp, LevelChange(*row)) for row in changes]
    if is_workbook:
        write_xlsx(names, rows, target, sheet_name="Levels")
    else:
        with target.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([names, *rows])
        warn_of_formula(
            next(filter(None, map(formula_in, rows)), None), f"--to FILE.xlsx --for {erp}"
        )
    print(printable(f"{counted(len(rows), 'changed level')} of {instance} by {method}, for {erp}."))


def _plan(connection: DuckDBPyConnection, instance: str, method: str | None) -> tuple[str, str]:
    try:
        plans = connection.execute(_PLANS, [instance]).fetchall()
    except CatalogException:
        cause = "the results are an earlier release's, which has no stock positions"
        raise InputError([Problem("export", cause, remedy="Run `pgdae run`.")]) from None
    if not plans:
        remedy = "Name an actual network with combine: each that is no back-test."
        cause = "this instance has no stock levels for today"
        raise InputError([Problem("export", cause, value=instance, remedy=remedy)])
    if not (chosen := [plan for plan in plans if method in (None, plan[0])]):
        remedy = suggest(str(method), [plan[0] for plan in plans])
        cause = f"{instance} has no such method"
        raise InputError([Problem("--method", cause, value=method, remedy=remedy)])
    for name, erp, has_levels, _ in chosen:
        if has_levels:
            return name, erp
    cause = f"{instance} by {chosen[0][0]} has no stock levels ({chosen[0][3] or 'not solved'})"
    raise InputError([Problem("export", cause, remedy="See what `pgdae run` says of it.")])
