"""What the database says about itself, and whether it is still true. This needs no Dagster."""

from dataclasses import dataclass

import duckdb

from pgdae_pipeline.model.result import Status
from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.connections import NoDatabase, read_database, read_meta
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
class Published:
    """The parts of the database that sum up a run."""

    meta: dict[str, str]
    outcomes: list[Outcome]
    warnings: list[str]
    rejected_rows: int


def read_published(project: Project) -> Published | None:
    """None if the database is missing or damaged."""
    try:
        with read_database(project) as connection:
            outcomes = connection.execute(
                """
                SELECT instance, method, status, message, objective, gap, shortfall
                FROM wanted_solves LEFT JOIN solves USING (instance, method)
                ORDER BY wanted_solves.rowid
                """
            ).fetchall()
            warnings = connection.execute(
                "SELECT concat(source, ', line ' || line, ': ', message) FROM warnings"
            ).fetchall()
            [(rejected,)] = connection.execute("SELECT count(*) FROM rejected_rows").fetchall()
            meta = read_meta(connection)
    except (NoDatabase, duckdb.Error):
        return None
    return Published(meta, [Outcome(*row) for row in outcomes], [w for (w,) in warnings], rejected)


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
    return reasons
