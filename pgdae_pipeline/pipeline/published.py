"""What the database says about itself, and whether it is still true. This needs no Dagster."""

import json
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import duckdb

from pgdae_pipeline.model.result import Status
from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.pipeline.report_file import report_is_current
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.files.memory import MemoryStore
from pgdae_pipeline.store.files.solves import SolveStore
from pgdae_pipeline.store.publishing.connections import NoDatabase, read_database, read_meta
from pgdae_pipeline.store.publishing.swap import can_end_wait
from pgdae_pipeline.study.declaration.places import listing

# A database of format 2 has no current_served, and no service_target.
_BACKTESTS = """
    SELECT instance, method, safety_stock, lines, asked, served,
        COLUMNS('^((formula|current)_served|service_target)$')
    FROM service_summary
    LEFT JOIN (SELECT * EXCLUDE (safety_stock) FROM instance_service) USING (instance)
    WHERE asked IS NOT NULL
"""
_ACTIONS = """
    SELECT instance, method, action, lines, value
    FROM instance_actions JOIN instances USING (instance) JOIN solves USING (instance)
    LEFT JOIN action_summary USING (instance, method)
    ANTI JOIN action_failures USING (instance, method)
    ANTI JOIN policy_failures USING (instance, method)
    WHERE objective IS NOT NULL
    ORDER BY position, method, value DESC NULLS LAST, action
"""
_SAVINGS = """
    SELECT instance, method, verdict, months, plan_saving.saving, money_saving, waiting_saving,
        served, current_served, settled_served, current_settled_served, other_differences
    FROM plan_saving JOIN instances USING (instance)
    LEFT JOIN network_saving USING (instance, method)
    ORDER BY position, method
"""
_NEWS = """
    SELECT instance, method, earlier_today,
        (SELECT count(*) FROM actions WHERE {own} AND first_asked_on > earlier_today),
        (SELECT count(*) FROM changes WHERE {own})
    FROM (
        SELECT instance, method, max(earlier_today) AS earlier_today FROM track_record GROUP BY ALL
    ) AS plan
    JOIN instances USING (instance)
    ORDER BY position, method
""".format(own="instance = plan.instance AND method = plan.method")
# Under `cost`, a warning has said so already.
_IS_UNPRICED = """
    SELECT bool_and(service_target <> 'cost' AND safety_stock = 'history')
        AND NOT EXISTS (FROM stock_policy WHERE last_one_saving IS NOT NULL)
    FROM instance_service SEMI JOIN instance_actions USING (instance)
"""
_TODAY = "SELECT today::DATE, source FROM as_of"
_POLICY_FAILURES = "SELECT instance, method, message FROM policy_failures"
_ACTION_FAILURES = "SELECT instance, method, message FROM action_failures"
_CHANGES = {
    "inputs_digest": "the data or the study changed",
    "solves_digest": "the stored solves changed",
    "product_digest": "the database was built by another release of pgdae",
    "memory_digest": "the memory of earlier days changed",
}


@dataclass(frozen=True)
class WantedSolve:
    """One solve that the study asks for. With no status, it has not been done."""

    instance: str
    method: str
    status: str | None
    message: str | None
    objective: float | None
    gap: float | None
    shortfall: float | None
    fingerprint: str

    @property
    def failed(self) -> bool:
        return self.status == Status.FAILED


@dataclass(frozen=True)
class BacktestSummary:
    """What one back-test served."""

    instance: str
    method: str
    safety_stock: str
    lines: int
    asked: float
    served: float
    formula_served: float
    current_served: float | None = None
    service_target: str | None = None


@dataclass(frozen=True)
class ActionTotal:
    """One plan's actions of one kind. With no `action`, the plan has nothing to do."""

    instance: str
    method: str
    action: str | None
    lines: int | None
    value: float | None


@dataclass(frozen=True)
class Saving:
    """A row of `plan_saving`. With no `verdict`, it has nothing to compare with."""

    instance: str
    method: str
    verdict: str | None
    months: int
    total: float
    money: float
    waiting: float | None
    served: float | None
    current_served: float | None
    settled_served: float | None
    current_settled_served: float | None
    other_differences: str | None


@dataclass(frozen=True)
class News:
    """How one plan's advice differs from that of its latest earlier day."""

    instance: str
    method: str
    since: date
    new_actions: int
    changed_levels: int


@dataclass(frozen=True)
class Published:
    """The parts of the database that sum up a run."""

    meta: dict[str, str]
    outcomes: list[WantedSolve]
    warnings: list[str]  # one for each kind
    rejected_rows: int
    backtests: list[BacktestSummary]
    actions: list[ActionTotal]
    savings: list[Saving]
    news: list[News]
    today: list[tuple[date, str]]  # the day that was taken, if any, and where it came from
    is_unpriced: bool  # no item's waiting has a price
    policy_failures: list[tuple[str, str, str]]  # instance, method and cause
    action_failures: list[tuple[str, str, str]]

    @property
    def has_failed_stages(self) -> bool:
        """Of those that follow the solves."""
        return bool(self.policy_failures or self.action_failures)

    @property
    def has_failures(self) -> bool:
        return self.has_failed_stages or any(outcome.failed for outcome in self.outcomes)


def read_published(project: Project, *, verify: bool = True) -> Published | None:
    """None if the database is missing or damaged. To `verify` is to read all of it."""
    try:
        with read_database(project, verify=verify) as connection:
            outcomes = connection.execute(
                """
                SELECT instance, method, status, message, objective, gap, shortfall,
                    wanted_solves.fingerprint
                FROM wanted_solves LEFT JOIN solves USING (instance, method)
                ORDER BY wanted_solves.rowid
                """
            ).fetchall()
            meta = read_meta(connection)
            warnings = _merged_warnings(connection, _moved_lines(project, meta))
            [(rejected,)] = connection.execute("SELECT count(*) FROM rejected_rows").fetchall()
            backtests = [BacktestSummary(*row) for row in _rows_if_any(connection, _BACKTESTS)]
            actions = [ActionTotal(*row) for row in _rows_if_any(connection, _ACTIONS)]
            savings = [Saving(*row) for row in _rows_if_any(connection, _SAVINGS)]
            news = [News(*row) for row in _rows_if_any(connection, _NEWS)]
            today = _rows_if_any(connection, _TODAY)
            is_unpriced = False
            with suppress(duckdb.BinderException):  # An earlier format lacks these columns.
                is_unpriced = _rows_if_any(connection, _IS_UNPRICED) == [(True,)]
            failures = [_rows_if_any(connection, q) for q in (_POLICY_FAILURES, _ACTION_FAILURES)]
    except (NoDatabase, duckdb.Error):
        return None
    wanted = [WantedSolve(*row) for row in outcomes]
    advice = backtests, actions, savings, news, today, is_unpriced
    return Published(meta, wanted, warnings, rejected, *advice, *failures)


def _rows_if_any(connection: duckdb.DuckDBPyConnection, query: str) -> list[Any]:
    try:
        return connection.execute(query).fetchall()
    except duckdb.CatalogException:  # A database of an earlier format lacks the table.
        return []


def _moved_lines(project: Project, meta: dict[str, str]) -> dict[tuple[str, int], int]:
    """Where the study's lines are now: a new comment moves them, and causes no run."""
    then, now = json.loads(meta.get("study_lines", "[]")), input_files.study_lines(project)
    return {(project.study.name, old): new for old, new in zip(then, now, strict=False)}


def _merged_warnings(
    connection: duckdb.DuckDBPyConnection, moved: dict[tuple[str, int], int]
) -> list[str]:
    # A database of format 1 has no `pattern`, and there only equal messages are of one kind.
    rows = connection.execute("SELECT COLUMNS('^(source|line|message|pattern)$') FROM warnings")
    kinds = defaultdict(list)
    for source, line, *texts in rows.fetchall():
        place = source if line is None else f"{source}, line {moved.get((source, line), line)}"
        kinds[source, texts[-1]].append(f"{place}: {texts[0]}")
    return [
        f"{first} (and {len(others):,} more of this kind)" if others else first
        for first, *others in kinds.values()
    ]


def provenance(
    inputs: input_files.Digests, store: SolveStore, memory: MemoryStore
) -> dict[str, str]:
    """What a database is built from, as kept in its `meta` table."""
    digests = (
        input_files.digest(inputs),
        store.digest(),
        input_files.product_digest(),
        memory.digest(),
    )
    return dict(zip(_CHANGES, digests, strict=True)) | {"input_digests": json.dumps(inputs)}


def outdated_notice(project: Project) -> str | None:
    """Says so if the published results are not those of the files as they are now."""
    with read_database(project) as connection:
        recorded = read_meta(connection).get("input_digests")
    if recorded is None:
        return (
            "These results are an earlier release's, and may be of other inputs. Run `pgdae run`."
        )
    if not project.data.is_dir():  # The results were passed on alone.
        return None
    if changed := input_files.changed_files(json.loads(recorded), input_files.digests(project)):
        return f"{listing(changed)} changed since these results were published. Run `pgdae run`."
    return None


def staleness(project: Project, published: Published | None, store: SolveStore) -> list[str]:
    """Why the database or the report must be made again. Solves still to do are not counted."""
    if published is None:
        return ["the database is missing or damaged"]
    now = provenance(input_files.digests(project), store, MemoryStore(project))
    reasons = [why for key, why in _CHANGES.items() if published.meta.get(key) != now[key]]
    if not report_is_current(project, published.meta):
        reasons.append("the report is missing or damaged, or of earlier results")
    if can_end_wait(project):
        reasons.append("the newest results are waiting to be put in place")
    return reasons
