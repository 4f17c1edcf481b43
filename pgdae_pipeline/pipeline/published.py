"""What the database says about itself, and whether it is still true. This needs no Dagster."""

from collections import defaultdict
from dataclasses import dataclass

import duckdb

from pgdae_pipeline.model.result import Status
from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.connections import NoDatabase, read_database, read_meta
from pgdae_pipeline.store.publishing import can_end_wait
from pgdae_pipeline.store.solves import SolveStore

_CHANGES = {
    "inputs_digest": "the data or the study changed",
    "solves_digest": "the stored solves changed",
    "product_digest": "the database was built by another release of pgdae",
}


@dataclass(frozen=True)
class Outcome:
    """One solve that the study asks for. With no status, it has not been done."""

    instance: str
    method: str
    status: str | None
    message: str | None
    objective: float | None
    gap: float | None
    shortfall: float | None

    @property
    def failed(self) -> bool:
        return self.status == Status.FAILED


@dataclass(frozen=True)
class Served:
    """What one back-test served."""

    instance: str
    method: str
    safety_stock: str
    asked: float
    served: float
    formula_served: float


@dataclass(frozen=True)
class Published:
    """The parts of the database that sum up a run."""

    meta: dict[str, str]
    outcomes: list[Outcome]
    warnings: list[str]  # one for each kind
    rejected_rows: int
    backtests: list[Served]


def read_published(project: Project, *, verify: bool = True) -> Published | None:
    """None if the database is missing or damaged. To `verify` is to read all of it."""
    try:
        with read_database(project, verify=verify) as connection:
            outcomes = connection.execute(
                """
                SELECT instance, method, status, message, objective, gap, shortfall
                FROM wanted_solves LEFT JOIN solves USING (instance, method)
                ORDER BY wanted_solves.rowid
                """
            ).fetchall()
            warnings = _merged_warnings(connection)
            [(rejected,)] = connection.execute("SELECT count(*) FROM rejected_rows").fetchall()
            meta, backtests = read_meta(connection), _backtests(connection)
    except (NoDatabase, duckdb.Error):
        return None
    return Published(meta, [Outcome(*row) for row in outcomes], warnings, rejected, backtests)


def _backtests(connection: duckdb.DuckDBPyConnection) -> list[Served]:
    try:
        rows = connection.execute(
            "SELECT instance, method, safety_stock, asked, served, formula_served "
            "FROM service_summary WHERE asked IS NOT NULL"
        )
    except duckdb.CatalogException:  # A database of format 1 has none.
        return []
    return [Served(*row) for row in rows.fetchall()]


def _merged_warnings(connection: duckdb.DuckDBPyConnection) -> list[str]:
    # A database of format 1 has no `pattern`, and there only equal messages are of one kind.
    rows = connection.execute("SELECT COLUMNS('^(source|line|message|pattern)$') FROM warnings")
    kinds = defaultdict(list)
    for source, line, *texts in rows.fetchall():
        place = source if line is None else f"{source}, line {line}"
        kinds[source, texts[-1]].append(f"{place}: {texts[0]}")
    return [
        f"{first} (and {len(others):,} more of this kind)" if others else first
        for first, *others in kinds.values()
    ]


def provenance(inputs_digest: str, store: SolveStore) -> dict[str, str]:
    """What a database is built from, as kept in its `meta` table."""
    digests = (inputs_digest, store.digest(), input_files.product_digest())
    return dict(zip(_CHANGES, digests, strict=True))


def staleness(project: Project, published: Published | None, store: SolveStore) -> list[str]:
    """Why the database or the report must be made again. Solves still to do are not counted."""
    if published is None:
        return ["the database is missing or damaged"]
    now = provenance(input_files.digest(input_files.paths(project)), store)
    reasons = [why for key, why in _CHANGES.items() if published.meta.get(key) != now[key]]
    if not project.report.exists():
        reasons.append("the report is missing")
    if can_end_wait(project):
        reasons.append("the newest results are waiting to be put in place")
    return reasons
