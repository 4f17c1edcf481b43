"""Service and stock on real histories: `python -m benchmarks.service DATA [--only NAME]`.

DATA holds real_files/raf_spares.xls and the project real_network/, which may not be passed on.
Each is back-tested by `pgdae run` at three service levels. The baseline then gets the same items
and sites, and is replayed twice: by its own monthly rule, and by the product's daily one.

With `--scaling`, it times only the fitting and the replay, on the spares and on ten times as many.
"""

import argparse
import shutil
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import yaml
from duckdb import DuckDBPyConnection
from scipy import sparse

from benchmarks import service_baseline as baseline
from benchmarks.pipeline import pgdae
from pgdae_pipeline.model.result import Result
from pgdae_pipeline.pipeline.snapshot import Snapshot
from pgdae_pipeline.policy.inputs import PolicyInputs
from pgdae_pipeline.policy.networks import planned_stores
from pgdae_pipeline.policy.plans import Plan
from pgdae_pipeline.project import Project
from pgdae_pipeline.service.backtest import Backtest
from pgdae_pipeline.service.policy import Policies
from pgdae_pipeline.service.replay import Levels
from pgdae_pipeline.service.routing import Routes
from pgdae_pipeline.service.supply import Supply
from pgdae_pipeline.store.connections import read_database
from pgdae_pipeline.store.solves import SolveStore
from pgdae_pipeline.study.preparation import Preparation

MONTH = 30.4375
LEVELS = (0.9, 0.95, 0.99)
BY_HISTORY = {"combine": "each", "safety_stock": "history"}
# One store, whose orders cost nothing, as the baseline orders after every issue.
ONE_STORE = {
    "fields.csv": "unit\nRAF\n",
    "warehouses.csv": "warehouse,order_cost\nStore,0\n",
    "freight.csv": "warehouse,unit,cost\nStore,RAF,0\n",
}
SPARES_TABLES = {
    "items": {
        "file": "raf_spares.xls",
        "columns": {"item": "Item Ref no", "lead_time": "Lead Time (months)", "price": "PRICE (£)"},
        "factor": {"lead_time": MONTH},
    },
    "consumption": {
        "file": "raf_spares.xls",
        "columns": {"item": "Item Ref no"},
        "defaults": {"unit": "RAF"},
    },
}
COLUMNS = (
    *("data", "asked", "served", "baseline", "formula", "stock", "baseline", "at month ends"),
    *("formula", "lines", "with no site", "safety stock, policy / plan"),
)

Study = dict[str, Any]


def spares(data: Path, folder: Path) -> tuple[Study, Study]:
    """Fills `folder`, and gives the study and its one scenario."""
    shutil.copyfile(data / "real_files" / "raf_spares.xls", folder / "raf_spares.xls")
    for name, text in ONE_STORE.items():
        (folder / name).write_text(text, encoding="utf-8")
    study = {"holding_rate": 0.2, "defaults": {"resupply_cost": 0}, "tables": SPARES_TABLES}
    return study, {"actual": "all", "backtest": 24}


def network(data: Path, folder: Path) -> tuple[Study, Study]:
    for path in (data / "real_network" / "data_raw").iterdir():
        shutil.copyfile(path, folder / path.name)
    study = yaml.safe_load((folder / "study.yaml").read_text(encoding="utf-8"))
    del study["history"], study["service_level"]
    return study, study["scenarios"]["summed"] | {"backtest": 12}


def write_study(project: Project, study: Study, scenario: Study, levels: tuple[float, ...]) -> None:
    scenarios = {f"{a:.0%}": scenario | BY_HISTORY | {"service_level": a} for a in levels}
    study = study | {"gap": 0.02, "time_limit": 300, "scenarios": scenarios}
    project.study.write_text(yaml.safe_dump(study), encoding="utf-8")


def compare(connection: DuckDBPyConnection, plan: Result, inputs: PolicyInputs) -> Iterator[str]:
    query = "FROM service_summary WHERE instance = ?"
    ours = connection.execute(query, [plan.instance]).df().iloc[0]
    asked = ours["lowest_service_level"]
    case, unseen = inputs.case, inputs.held_out
    assert unseen is not None
    stores, months = planned_stores(case, Plan.of(inputs, plan)), case.clock.periods
    supply = stores.supply
    backtest = Backtest(case, supply, unseen, stores.routes, supply.active)
    future = np.add.reduceat(backtest.demand.toarray(), case.clock.edges[:-1], axis=1)
    # Each site's history is that of its units, by their mean shares while it is in use.
    averaging = sparse.kron(sparse.diags(1 / supply.active.sum(axis=1)), np.ones((1, months)))
    past = averaging @ supply.shares @ case.evidence.history.sums[1]
    lead = np.ceil(case.uses.lead_time[supply.item, supply.site] / MONTH - 1e-6)
    level = baseline.levels(past, lead, asked, months)

    values, top = inputs.values[supply.item], np.repeat(level[:, None], months, axis=1)
    daily = backtest.replay(Levels(top - 1, top, supply.active))
    at_month_ends = baseline.replayed(future, lead, level)[1] * supply.active.mean(axis=1)
    # Service is of the lines that reach a site. No policy can serve the others.
    lines, lost = daily.lines.sum(), int(ours["unplanned_lines"])
    filled = (ours[key] * ours["lines"] for key in ("served", "formula_served"))
    served, formula_served = (count / lines for count in filled)
    yield f"{asked:.0%}"
    yield from (
        f"{share:.1%}" for share in (served, daily.lines_filled.sum() / lines, formula_served)
    )
    peers = daily.mean_stock @ values, at_month_ends @ values, ours["formula_stock_value"]
    yield from (f"{figure:,.0f}" for figure in (ours["stock_value"], *peers, lines, lost))
    yield f"{ours['policy_safety_value'] / ours['plan_safety_value']:.2f}"


def fit_and_replay(project: Project) -> float:
    """Seconds from the tables and the instance to the replayed policy, with no solve."""
    preparation = Preparation(project.data)
    (built,) = preparation.built.services.values()
    start = time.perf_counter()
    inputs = replace(built.inputs)
    case, unseen = inputs.case, inputs.held_out
    assert unseen is not None
    supply = Supply.serving(case.uses, np.zeros((1, 1), dtype=np.int64))
    policy = Policies(case, supply, inputs.sizing.calibration).by_history()
    routes = Routes.of(case.uses.instance, np.ones((1, case.clock.periods), dtype=bool))
    Backtest(case, supply, unseen, routes, supply.active).replay(policy.levels)
    return time.perf_counter() - start


def scaling(data: Path, project: Project) -> None:
    study, scenario = spares(data, project.data)
    write_study(project, study, scenario, (0.95,))
    frames = Preparation(project.data).clean.frames
    del study["tables"]
    (project.data / "raf_spares.xls").unlink()
    write_study(project, study, scenario, (0.95,))
    for copies in (1, 10):
        for table in SPARES_TABLES:
            rows = frames[table].dropna(axis=1, how="all")
            parts = (rows.assign(item=rows["item"] + f"-{copy}") for copy in range(copies))
            pd.concat(parts).to_parquet(project.data / f"{table}.parquet", index=False)
        print(f"{copies * len(frames['items']):,} items: {fit_and_replay(project):.1f} s")


def main() -> None:
    sets = {"raf_spares": spares, "real_network": network}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=sets)
    parser.add_argument("--scaling", action="store_true")
    parser.add_argument("--jobs", default=2)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the projects")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        if arguments.scaling:
            project = Project(Path(scratch))
            project.data.mkdir()
            return scaling(arguments.data, project)
        print(f"| {' | '.join(COLUMNS)} |\n|---{'|--:' * (len(COLUMNS) - 1)}|")
        for title in [arguments.only] if arguments.only else sets:
            folder = (arguments.keep or Path(scratch)) / title
            project = Project(folder)
            project.data.mkdir(parents=True, exist_ok=True)
            write_study(project, *sets[title](arguments.data, project.data), LEVELS)
            pgdae("run", "--project", folder, "--jobs", arguments.jobs)
            with read_database(project) as connection:
                study, solves = Snapshot(project), SolveStore(project)
                for task in study.tasks:
                    plan, inputs = solves.load(task).result, study.built.services[task.name].inputs
                    print(f"| {title} | {' | '.join(compare(connection, plan, inputs))} |")
    return None


if __name__ == "__main__":
    main()
