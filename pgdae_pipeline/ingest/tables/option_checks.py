"""Options that do not fit their table."""

from collections.abc import Iterator, Mapping

from pgdae_pipeline.ingest.options import DateParts, TableOptions
from pgdae_pipeline.ingest.schema import TABLES
from pgdae_pipeline.ingest.sources import STUDY_FILE
from pgdae_pipeline.ingest.spelling import closest
from pgdae_pipeline.problems import Problem

_MAY_REPEAT = {
    "skip": ("consumption", "deliveries"),
    "keep": ("consumption", "deliveries", "stock"),
}


def option_problems(options: Mapping[str, TableOptions]) -> Iterator[Problem]:
    for table, own in options.items():
        if table not in TABLES:
            yield _unknown("tables: unknown table", table, list(TABLES))
            continue
        schema = TABLES[table]
        for name in own.named_columns():
            if name not in schema.names:
                yield _unknown(f"tables.{table}: unknown column", name, schema.names)
        made_of_parts = [name for name, to in own.columns.items() if isinstance(to, DateParts)]
        for key, names, kind in (
            ("factor", own.factor, "number"),
            ("loose_ids", own.loose_ids, "id"),
            ("columns", made_of_parts, "date"),
        ):
            for name in names:
                if name in schema.names and schema.column(name).kind != kind:
                    cause = f"tables.{table}.{key}: this is for a column of {kind}s"
                    yield Problem(STUDY_FILE, cause, value=name)
        if own.repeated_rows and table not in _MAY_REPEAT[own.repeated_rows]:
            cause = f"tables.{table}.repeated_rows: {own.repeated_rows} has no effect on this table"
            yield Problem(STUDY_FILE, cause, remedy="Remove it.")
        for key, needed in (
            ("period", "date"),
            ("max_lead_time", "received_on"),
            ("count_once", "on_order"),
        ):
            if getattr(own, key) and needed not in schema.names:
                cause = f"tables.{table}.{key}: has no effect on a table with no {needed}"
                yield Problem(STUDY_FILE, cause, remedy="Remove it.")


def _unknown(what: str, name: str, names: list[str]) -> Problem:
    guess = closest(name, names)
    remedy = f"Did you mean {guess!r}?" if guess else f"Use one of {', '.join(names)}."
    return Problem(STUDY_FILE, what, value=name, remedy=remedy)
