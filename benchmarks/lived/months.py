"""A history lived in several ways: following the advice, a plain rule, or today's levels."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from benchmarks.lived.plain_rule import plain_advice
from benchmarks.lived.store import EMERGENCY, HOLDING_RATE, LOAN_DAYS, Advice, Shelf, Store
from pgdae_pipeline.actions.stage import action_tables
from pgdae_pipeline.simulation.stage import policy_tables
from pgdae_pipeline.solver.methods import solve
from pgdae_pipeline.study.history.distance import great_circle_km
from pgdae_pipeline.study.preparation import Preparation

FREIGHT_RATE, WARM_UP_DAYS = 0.2, 730
SHORTAGE_COSTS = (200, 20, 20, 20, 2, 2, 2, 2, 2, 2)  # invented, and dealt out to the items


@dataclass
class Lived:
    stores: dict[str, Store]
    promised: pd.DataFrame = field(default_factory=pd.DataFrame)  # the first month's outlook
    # Each store's counts so far, at the end of each month.
    months: dict[str, list[dict[str, float]]] = field(default_factory=lambda: defaultdict(list))


def live(tables: dict[str, pd.DataFrame], months: int, folder: Path, **study: Any) -> Lived:
    """The last so many months of `consumption`, whose dates are dates. `study` adds keys."""
    issues, fields = tables["consumption"], tables["fields"]
    only = tables["warehouses"]["warehouse"].iloc[0]
    base = dict(zip(fields["unit"], fields.get("served_by", [only] * len(fields)), strict=True))
    issues, requests = issues.assign(base=issues["unit"].map(base)), defaultdict(list)
    for day, *request in issues[["date", "base", "item", "quantity"]].to_numpy():
        requests[day].append(request)
    starts = pd.date_range(end=max(requests), periods=months, freq="MS")
    first, last = starts[0].date(), (starts[-1] + pd.offsets.MonthEnd()).date()

    def settled(levels: dict[Shelf, tuple[float, float]]) -> Store:
        store = Store(today.items, today.freight, today.order_cost, dict(levels))
        for age in range(WARM_UP_DAYS, 0, -1):
            store.live(day := first - timedelta(age), requests[day])
        store.count.clear()
        store.spent_on.clear()
        return store

    today = _store(tables, sorted(set(base.values())))
    alone = settled(today.levels)
    lived = Lived({"left alone": alone, "plain rule": deepcopy(alone), "followed": deepcopy(alone)})
    stores = lived.stores
    for day in pd.date_range(first, last).date:
        if day.day == 1:
            plain, past = stores["plain rule"], issues[issues["date"] < day]
            plain.follow(day, plain_advice(plain, past, day))
            advice = _advice(tables, stores["followed"], day, folder, study)
            stores["followed"].follow(day, advice)
        if day == first:
            lived.promised, stores["first advice"] = advice.outlook, deepcopy(stores["followed"])
            for name in ("plain rule", "followed"):
                stores[f"{name}, settled"] = settled(stores[name].levels)
        for name, store in stores.items():
            store.live(day, requests[day])
            if (day + timedelta(1)).day == 1:
                lived.months[name].append(dict(store.count))
    return lived


def month_keys(*, is_network: bool) -> dict[str, Any]:
    """The study of a month's run, with the stand-in's terms."""
    study: dict[str, Any] = {"edition": 2, "review_days": 7, "holding_rate": HOLDING_RATE}
    study |= {"holdout": None, "service_target": "cost", "emergency": EMERGENCY}
    if not is_network:
        return study | {"scenarios": {"plan": {"actual": "all"}}}
    plan = {"actual": {"freight_rate": FREIGHT_RATE}, "as_is": True}
    return study | {"borrowing": True, "transfer_days": LOAN_DAYS, "scenarios": {"plan": plan}}


def _store(tables: dict[str, pd.DataFrame], bases: list[str]) -> Store:
    sites = tables["warehouses"].set_index("warehouse")
    at = sites.reindex(columns=["latitude", "longitude"]).fillna(0.0).apply(tuple, axis=1)
    freight = {}
    for site in bases:
        km = {other: great_circle_km(at[other], at[site]) for other in bases}
        freight[site] = {
            other: FREIGHT_RATE * km[other] for other in sorted(km, key=km.__getitem__)
        }
    rows = tables["stock"][["warehouse", "item", "reorder_point", "order_up_to"]].to_numpy()
    levels = {(site, item): (low, high) for site, item, low, high in rows if high > 0}
    items = tables["items"].set_index("item").to_dict("index")
    return Store(items, freight, float(sites["order_cost"].iloc[0]), levels)


def _advice(
    tables: dict[str, pd.DataFrame], store: Store, day: date, folder: Path, keys: dict[str, Any]
) -> Advice:
    issues = tables["consumption"]
    for name, table in (
        tables | store.tables() | {"consumption": issues[issues["date"] < day]}
    ).items():
        (path := folder / f"{name}.csv").unlink(missing_ok=True)
        if len(table):
            table.to_csv(path, index=False)
    study = month_keys(is_network=len(store.freight) > 1) | {"horizon": {"periods": 3}}
    study |= {"today": day, "history": {"end": day - timedelta(1)}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study | keys), encoding="utf-8")
    built = Preparation(folder).built
    (scenario,), arrays = built.scenarios, built.arrays["plan"]
    assert arrays.action_inputs
    result = solve(scenario.instance, scenario.settings[0])
    levels = policy_tables(arrays.inputs, result)["stock_policy"]
    found = action_tables(arrays.action_inputs, arrays.inputs, result, levels)
    changed = [row for row in found["stock_position"].to_pylist() if row["level_change"]]
    new = {(r["warehouse"], r["item"]): (r["reorder_point"], r["order_up_to"]) for r in changed}
    return Advice(found["actions"].to_pylist(), new, found["outlook_periods"].to_pandas())
