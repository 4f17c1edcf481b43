"""Follow the advice on a real history: `python -m benchmarks.lived PROJECT`.

PROJECT has today's levels, and each item's price and lead time. Shortage costs are invented: a
tenth of the items cost 200 for a day's wait, three tenths 20, and the rest 2.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.lived.months import SHORTAGE_COSTS, Lived, live
from benchmarks.lived.shifts import KINDS, shifted
from benchmarks.lived.store import Store

OPTIONS = {"left alone": "today", "followed": "new"}  # as the outlook calls them


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=Path)
    parser.add_argument("--months", type=int, default=12)
    parser.add_argument("--group")
    parser.add_argument("--target", default="cost")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2], help="of those costs")
    parser.add_argument("--shift", choices=KINDS, help="which of some items' demand triples")
    arguments = parser.parse_args()
    results, promises = [], []
    for seed in arguments.seeds:
        tables = _tables(arguments.project / "data_raw", arguments.group, seed)
        tripled, stopped = list[str](), list[str]()
        if arguments.shift:
            issues, months = tables["consumption"], arguments.months
            tables["consumption"], tripled, stopped = shifted(issues, months, arguments.shift, seed)
        with TemporaryDirectory() as scratch:
            lived = live(tables, arguments.months, Path(scratch), service_target=arguments.target)
        results += [
            _result(name, lived) | _cost_of(store, tripled=tripled, stopped=stopped)
            for name, store in lived.stores.items()
        ]
        promises += [_promise(name, lived) for name in OPTIONS]
    for rows in (results, promises):
        means = pd.DataFrame(rows).groupby("levels", sort=False).mean()
        print(means.to_string(float_format=lambda x: f"{x:.3f}" if x < 2 else f"{x:,.0f}"), "\n")


def _result(name: str, lived: Lived) -> dict[str, str | float]:
    store = lived.stores[name]
    count, later_months = store.count, max(len(lived.months[name]) - 1, 1)
    return {
        "levels": name,
        "served": count["served"] / count["requests"],
        "ordered": count["ordered"],
        "money": count["money"],
        "total cost": store.cost,
        "of left alone": store.cost / lived.stores["left alone"].cost,
        "changes a month": count.get("changes", 0) / later_months,
        "turned back": store.turned_back,
        "own orders cancelled": count.get("cancelled", 0),
    }


def _cost_of(store: Store, **groups: list[str]) -> dict[str, float]:
    costs = pd.Series(store.spent_on)
    return {f"cost of the {name}": costs.reindex(own).sum() for name, own in groups.items() if own}


def _promise(name: str, lived: Lived) -> dict[str, str | float]:
    """The first month's outlook beside the first year."""
    come = pd.DataFrame([{}, *lived.months[name][:12]]).fillna(0).diff()[1:]
    rows = lived.promised[lived.promised["levels"] == OPTIONS[name]][: len(come)]
    served = (come["served"] / come["requests"]).to_numpy()
    return {
        "levels": name,
        "promised": np.average(rows["served"], weights=rows["requests"]),
        "served": come["served"].sum() / come["requests"].sum(),
        "to order": rows["ordered_value"].sum(),
        "ordered": come["ordered"].sum(),
        "months in range": (
            (rows["served_low"] <= served) & (served <= rows["served_high"])
        ).mean(),
    }


def _tables(folder: Path, group: str | None, seed: int) -> dict[str, pd.DataFrame]:
    names = ("items", "consumption", "stock", "fields", "warehouses")
    tables = {name: pd.read_csv(folder / f"{name}.csv") for name in names}
    items = tables["items"].query("group == @group") if group else tables["items"]
    tables["items"] = items.assign(
        shortage_cost=np.random.default_rng(seed).choice(SHORTAGE_COSTS, len(items)),
        emergency_days=(items["lead_time"] / 4).round().clip(lower=7),
    )
    for name in ("consumption", "stock"):
        tables[name] = tables[name][tables[name]["item"].isin(items["item"])]
    issues = tables["consumption"].query("quantity > 0")
    return tables | {"consumption": issues.assign(date=pd.to_datetime(issues["date"]).dt.date)}


if __name__ == "__main__":
    main()
