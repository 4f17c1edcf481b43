"""What a run ends by printing."""

import sys
from collections import defaultdict
from collections.abc import Sequence

from pgdae_pipeline.cli.tables import print_table
from pgdae_pipeline.model.result import Status
from pgdae_pipeline.model.settings import Method
from pgdae_pipeline.pipeline.plain_text import percent, printable
from pgdae_pipeline.pipeline.published import (
    ActionTotal,
    BacktestSummary,
    News,
    Published,
    Saving,
    WantedSolve,
    outdated_notice,
)
from pgdae_pipeline.pipeline.solve_filter import SolveFilter
from pgdae_pipeline.project import Project
from pgdae_pipeline.report.wording import FEW_LINES, in_currency
from pgdae_pipeline.store.publishing.swap import waiting_notice

SHOWN = 20
_HEADINGS = {
    Status.FEASIBLE: "Not proved optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.NO_SOLUTION: "No solution found",
    Status.FAILED: "Failed (the next run tries these again)",
}
_UNPRICED = (
    "Waiting has no price, so a washer and a rotor are aimed alike. With a shortage_cost and "
    "service_target: cost, stock goes where waiting hurts, and each purchase says what it gains."
)


def print_summary(
    project: Project, published: Published, selection: SolveFilter, solved: int
) -> None:
    currency = published.meta.get("currency", "")
    chosen = [o for o in published.outcomes if selection.has(o.instance, o.method)]
    print(
        f"{counted(len(chosen), 'solve')}: {solved:,} solved now, {len(chosen) - solved:,} reused."
    )
    for day, source in published.today:
        print(f"Today is {day}, {source}.")
    if published.is_unpriced:
        print(_UNPRICED)
    print()
    _print_methods(chosen)
    for status, heading in _HEADINGS.items():
        print_list(heading, [_describe(o, currency) for o in chosen if o.status == status])
    unset = [f"{name} by {method}: {why}" for name, method, why in published.policy_failures]
    print_list("No stock levels could be set (the next run tries again)", unset)
    refused = [f"{name} by {method}: {why}" for name, method, why in published.action_failures]
    print_list("No actions could be worked out (the next run tries again)", refused)
    tested = [one for one in published.backtests if selection.has(one.instance, one.method)]
    print_list("Back-tests", [_describe_service(one) for one in tested])
    saved = [one for one in published.savings if selection.has(one.instance, one.method)]
    print_list("Against leaving things alone", [_describe_saving(one, currency) for one in saved])
    due = [one for one in published.actions if selection.has(one.instance, one.method)]
    to_do = _describe_actions(due, currency)
    print_list("To do today, in lines and value (see the report)", to_do)
    news = [one for one in published.news if selection.has(one.instance, one.method)]
    print_list("What is new", [_describe_news(one) for one in news])
    print_list("Warnings", published.warnings)
    print()
    if published.rejected_rows:
        print(f"{counted(published.rejected_rows, 'bad row')} set aside: see rejected_rows.")
    if unsolved := sum(outcome.status is None for outcome in published.outcomes):
        print(f"Left out of this run and still to do: {counted(unsolved, 'solve')}.")
    if notice := waiting_notice(project):
        print(notice)
    print(printable(f"Database: {project.database}"))
    print(printable(f"Report:   {project.report}"))


def warn_if_outdated(project: Project) -> None:
    if notice := outdated_notice(project):
        print(printable(notice), file=sys.stderr)


def print_list(heading: str, lines: Sequence[str], limit: int | None = SHOWN) -> None:
    """A heading and its lines, or nothing if there are none."""
    if lines:
        print(f"\n{heading}:")
        for line in lines[:limit]:
            print(f"  {printable(line)}")
        if limit is not None and len(lines) > limit:
            print(f"  ... and {len(lines) - limit:,} more")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _print_methods(outcomes: Sequence[WantedSolve]) -> None:
    by_method = defaultdict(list)
    for outcome in outcomes:
        by_method[outcome.method].append(outcome)
    seen = [status for status in Status if any(o.status == status for o in outcomes)]
    rows = [
        (
            method,
            *(sum(o.status == status for o in group) for status in seen),
            max((o.shortfall for o in group if o.shortfall is not None), default=None),
        )
        for method, group in by_method.items()
    ]
    print_table(["method", *seen, "largest shortfall"], rows, number_format=",.2f")


def _describe_service(test: BacktestSummary) -> str:
    asked, served = percent(test.asked), percent(test.served)
    aim = "set by cost to serve" if test.service_target == "cost" else "asked for"
    told = f"{test.instance} by {test.method}: {aim} {asked}, served {served}"
    if test.lines < FEW_LINES:
        told += f" of only {counted(test.lines, 'line')}"
    if test.safety_stock == "formula":
        told += " by the formula"
    else:
        told += f" (the formula would have served {percent(test.formula_served)})"
    if test.current_served is None:
        return told
    return f"{told}; today's levels served {percent(test.current_served)}"


def _describe_saving(one: Saving, currency: str) -> str:
    plan = f"{one.instance} by {one.method}"
    if one.verdict is None:
        return f"{plan}: no saving can be told without today's levels on today's network"
    total, money = round(one.total), round(one.money)
    size = in_currency(abs(total), currency)
    told = f"saves {size}" if one.verdict == "saves" else f"{one.verdict}, and costs {size} more"
    told += f" over {counted(one.months, 'month')}"
    if one.waiting is not None:
        told += f" (saved in money {money:,}, in waiting {total - money:,})"
    for when, ours, theirs in (
        ("serves", one.served, one.current_served),
        ("once settled", one.settled_served, one.current_settled_served),
    ):
        if ours is not None and theirs is not None:
            told += f"; {when} {percent(ours)} against {percent(theirs)}"
    unlike = one.other_differences and f"; not like for like in {one.other_differences}"
    return f"{plan}: {told}{unlike or ''}"


def _describe_actions(totals: Sequence[ActionTotal], currency: str) -> list[str]:
    by_plan = defaultdict(list)
    for one in totals:
        worth = "" if one.value is None else f" ({in_currency(one.value, currency)})"
        told = f"{one.action} {one.lines:,}{worth}" if one.action else "nothing"
        by_plan[f"{one.instance} by {one.method}"].append(told)
    return [f"{plan}: {', '.join(kinds)}" for plan, kinds in by_plan.items()]


def _describe_news(news: News) -> str:
    actions, levels = counted(news.new_actions, "new action"), counted(news.changed_levels, "level")
    return f"{news.instance} by {news.method}: {actions}, and {levels} changed since {news.since}"


def _describe(outcome: WantedSolve, currency: str) -> str:
    facts = []
    if outcome.objective is not None:
        facts.append(f"cost {in_currency(outcome.objective, currency, 2)}")
        facts.append("no bound" if outcome.gap is None else f"gap {percent(outcome.gap, 3)}")
        if Method.parse(outcome.method).segments:
            facts.append(f"shortfall {outcome.shortfall:,.2f}")
    return f"{outcome.instance} by {outcome.method}: {', '.join(facts) or outcome.message}"
