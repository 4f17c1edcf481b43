"""Real stores beside their own levels and peers: `python -m benchmarks.service_stores DATA`.

DATA holds real_stores/, north_sea/ and real_files/raf_spares.xls, which may not be passed on. Every
figure comes from `pgdae run` in edition 2, on periods that the levels have not seen.

    holdout    each store's `holdout`, by `each` and `overall`, beside its own levels
    peers      a back-test's published levels and a simple rule's, in the rule's own monthly replay
    stability  how many levels change when they are loaded and one more month comes
"""

import argparse
import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import yaml

from benchmarks import service_baseline as baseline
from benchmarks.pipeline import pgdae
from benchmarks.service import MONTH, Study, spares
from pgdae_pipeline.project import Project
from pgdae_pipeline.store.connections import read_database

HELD_OUT = {"refinery": 12, "raf_spares": 24, "prescriptions": 12, "factory": 44}
OVERALL = {"service_target": "overall"}
TARGETS = {"each, 95%": {}, "overall, 95%": OVERALL}
# The refinery's own levels serve about 90%.
AT_THE_REFINERY = {
    "overall, 90%": OVERALL | {"service_level": 0.9},
    "overall, 90%, least 50%": OVERALL | {"service_level": 0.9, "least_service_level": 0.5},
}
HOLDOUTS = """
    SELECT instance, served, served * lines / (lines - unplanned_lines), stock_value,
        current_served, current_stock_value, lines,
        (SELECT count(*) FROM backtest_service AS own JOIN items USING (item)
         WHERE own.instance = summary.instance AND own.order_up_to > 0
            AND own.order_up_to - own.reorder_point < min_order - 1e-6)
    FROM service_summary AS summary ORDER BY instance
"""
FIRST_LEVELS = """
    SELECT warehouse, item, reorder_point, order_up_to FROM stock_policy
    WHERE period = (SELECT min(period) FROM stock_policy) AND order_up_to > 0
"""
Row = tuple[object, ...]


def copied(data: Path, name: str, project: Project) -> Study:
    """Fills the project's folder, and gives its study."""
    project.data.mkdir(parents=True, exist_ok=True)
    if name == "raf_spares":
        return spares(data, project.data)[0] | {"horizon": {"periods": 12}}
    source = data / ("" if name == "north_sea" else "real_stores") / name / "data_raw"
    for path in source.iterdir():
        shutil.copyfile(path, project.data / path.name)
    return yaml.safe_load(project.study.read_text(encoding="utf-8"))


def run(project: Project, study: Study, scenarios: dict[str, Study], jobs: int) -> None:
    study = study | {"edition": 2, "scenarios": scenarios}
    project.study.write_text(yaml.safe_dump(study), encoding="utf-8")
    pgdae("run", "--project", project.root, "--jobs", jobs)


def query(project: Project, sql: str, *parameters: object) -> pd.DataFrame:
    with read_database(project) as connection:
        return connection.execute(sql, parameters).df()


def holdout(data: Path, name: str, project: Project, jobs: int) -> Iterator[Row]:
    targets = TARGETS | (AT_THE_REFINERY if name == "refinery" else {})
    scenarios = {label: {"actual": "all"} | keys for label, keys in targets.items()}
    run(project, copied(data, name, project) | {"holdout": HELD_OUT[name]}, scenarios, jobs)
    for label, served, known, stock, own, own_stock, *counts in query(project, HOLDOUTS).to_numpy():
        todays = ("", "") if np.isnan(own) else (f"{own:.1%}", f"{own_stock:,.0f}")
        yield label, f"{served:.1%}", f"{known:.1%}", f"{stock:,.0f}", *todays, *counts


def peers(data: Path, name: str, project: Project, jobs: int) -> Iterator[Row]:
    """The two stores whose lead times are whole months, and whose orders cost nothing."""
    months, is_seasonal = HELD_OUT[name], name == "prescriptions"
    study = copied(data, name, project)
    del study["horizon"]
    scenario = {"actual": "all", "backtest": months} | ({} if is_seasonal else OVERALL)
    run(project, study, {"trial": scenario}, jobs)
    ours = query(project, "FROM stock_policy").pivot(
        index="item", columns="period", values="order_up_to"
    )
    rows = query(project, "SELECT item, date, sum(quantity) AS total FROM consumption GROUP BY ALL")
    demand = rows.pivot(index="item", columns="date", values="total").reindex(ours.index).fillna(0)
    past, future = np.split(demand.to_numpy(), [-months], axis=1)
    items = query(project, "FROM items").set_index("item").reindex(ours.index)
    lead, price = (items["lead_time"] / MONTH).round().to_numpy(), items["price"].to_numpy()
    theirs = (
        baseline.seasonal_levels(past, lead, 0.95, months)
        if is_seasonal
        else baseline.allocated_levels(past, lead, price, 0.95, months)
    )
    names = ("each", "seasonal rule") if is_seasonal else ("overall", "allocated gamma")
    for label, level in zip(names, (ours.fillna(0).to_numpy(), theirs), strict=True):
        served, stock = baseline.replayed(future, lead, level)
        yield label, f"{served:.1%}", f"{stock @ price:,.0f}"


def stability(data: Path, name: str, project: Project, jobs: int) -> Iterator[Row]:
    study = copied(data, name, project) | {"holdout": None}
    plan, keys = study["scenarios"]["plan"], ["warehouse", "item"]
    stock = pd.read_csv(project.data / "stock.csv")
    for label, scenario in {"today's bases": plan | {"as_is": True}, "the plan's": plan}.items():
        levels = [stock]
        for end in ("2025-11-30", "2025-12-31"):
            loaded = stock[[*keys, "quantity", "on_order"]].merge(
                levels[-1][[*keys, "reorder_point", "order_up_to"]], how="outer"
            )
            loaded.fillna({"quantity": 0}).to_csv(project.data / "stock.csv", index=False)
            run(
                project, study | {"history": study["history"] | {"end": end}}, {"a": scenario}, jobs
            )
            levels.append(query(project, FIRST_LEVELS))
        rows = len(levels[1].merge(levels[2], how="outer", on=keys))
        yield label, rows, f"{1 - len(levels[1].merge(levels[2])) / rows:.1%}"


TRIALS = {
    holdout: (
        list(HELD_OUT),
        "target | served | of items stocked | stock | own levels | their stock | lines | "
        "gaps below min_order",
    ),
    peers: (["raf_spares", "prescriptions"], "levels | served | stock at month ends"),
    stability: (["north_sea"], "network | rows | changed"),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--trial", choices=[trial.__name__ for trial in TRIALS])
    parser.add_argument("--only", choices=[*HELD_OUT, "north_sea"])
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the projects")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        for trial, (names, columns) in TRIALS.items():
            chosen = [name for name in names if arguments.only in (None, name)]
            if not chosen or arguments.trial not in (None, trial.__name__):
                continue
            print(f"\n| data | {columns} |\n|---|---|{'--:|' * columns.count('|')}")
            for name in chosen:
                project = Project((arguments.keep or Path(scratch)) / trial.__name__ / name)
                for row in trial(arguments.data, name, project, arguments.jobs):
                    print(f"| {name} | {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
