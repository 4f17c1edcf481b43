"""Time and peak memory from raw files to instances, on synthetic tables.

python benchmarks/ingest.py [--rows N ...] [--style NAME ...]
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

STYLES = ("plain", "brazilian", "ragged", "parquet")
ITEMS, SUPPLIERS, CUSTOMERS, OFFSHORE_UNITS, WAREHOUSES = 20_000, 749, 546, 27, 10
DAYS = 1096
STUDY = """\
scenarios:
  sampled: {sampled: {warehouses: 50, units: 50}}
  network: {actual: all}
"""


def write_project(folder: Path, rows: int, style: str) -> None:
    """Four rows in five are offshore, so that the filter leaves most of the work to do."""
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(1)

    def labels(prefix: str, count: int) -> pd.Index:
        return pd.Index([f"{prefix}{number:05}" for number in range(count)])

    def draw(choices: pd.Index, count: int) -> pd.Index:
        return choices[random.integers(len(choices), size=count)]

    units, items = labels("Estação ", CUSTOMERS), labels("", ITEMS)
    suppliers, warehouses = labels("S", SUPPLIERS), labels("W", WAREHOUSES)
    days = pd.date_range("2022-01-01", periods=DAYS)
    ordered = draw(days, rows // 50)
    is_offshore = np.arange(CUSTOMERS) < OFFSHORE_UNITS
    lanes = pd.MultiIndex.from_product([warehouses, units[is_offshore]])
    weights = np.where(is_offshore, 0.8 / OFFSHORE_UNITS, 0.2 / (CUSTOMERS - OFFSHORE_UNITS))
    tables = {
        "fields": {"unit": units, "environment": np.where(is_offshore, "offshore", "onshore")},
        "warehouses": {"warehouse": warehouses, "order_cost": 64},
        "suppliers": {"supplier": suppliers, "resupply_cost": random.uniform(0.1, 0.2, SUPPLIERS)},
        "items": {"item": items, "supplier": draw(suppliers, ITEMS), "holding_cost": 0.06},
        "freight": {
            "warehouse": lanes.get_level_values(0),
            "unit": lanes.get_level_values(1),
            "cost": random.uniform(0.1, 0.3, len(lanes)),
        },
        "deliveries": {
            "supplier": draw(suppliers, len(ordered)),
            "item": draw(items, len(ordered)),
            "warehouse": draw(warehouses, len(ordered)),
            "ordered_on": ordered,
            "received_on": ordered + pd.to_timedelta(random.integers(1, 9, len(ordered)), "D"),
        },
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    (folder / "study.yaml").write_text(STUDY, encoding="utf-8")

    consumption = pd.DataFrame(
        {
            "date": draw(days, rows),
            "unit": units[random.choice(CUSTOMERS, rows, p=weights)],
            "item": draw(items, rows),
            "quantity": random.lognormal(5, 1.5, rows).round(2),
        }
    )
    target = folder / "consumption.csv"
    if style == "parquet":
        consumption.to_parquet(target.with_suffix(".parquet"))
    elif style == "brazilian":
        # With a time of day, nearly every date is a different text.
        clock = pd.date_range("2000-01-01", periods=86_400, freq="s").strftime(" %H:%M:%S")
        consumption["date"] = draw(days.strftime("%d/%m/%Y"), rows) + draw(clock, rows)
        consumption.to_csv(target, index=False, sep=";", decimal=",", encoding="cp1252")
    else:
        consumption.to_csv(target, index=False)
    if style == "ragged":
        # A row of another width needs the slower reader.
        with target.open("a", encoding="utf-8") as file:
            file.write("Total\n")


def measure(folder: Path) -> tuple[float, float, float, float]:
    """Seconds to read, seconds in all, CPU seconds, and peak GB. Imports are not timed."""
    from pgdae_pipeline.study.preparation import Preparation

    start, cpu_start = time.perf_counter(), time.process_time()
    preparation = Preparation(folder)
    assert preparation.clean
    read = time.perf_counter() - start
    scenarios = preparation.scenarios
    assert preparation.accounts.tallies["consumption"][0].rows
    assert [len(scenario.instance.units) for scenario in scenarios] == [50, OFFSHORE_UNITS]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_bytes = peak if sys.platform == "darwin" else peak * 1024
    return read, time.perf_counter() - start, time.process_time() - cpu_start, peak_bytes / 1e9


def in_fresh_process(function: Callable[..., Any], *arguments: object) -> Any:
    """A child starts with its parent's peak memory, so this process does no heavy work."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[500_000, 5_000_000])
    parser.add_argument("--style", choices=STYLES, nargs="+", default=STYLES)
    arguments = parser.parse_args()
    print("| file | rows | reading, s | to instances, s | CPU, s | peak memory, GB |")
    print("|---|--:|--:|--:|--:|--:|")
    for style in arguments.style:
        for rows in arguments.rows:
            with tempfile.TemporaryDirectory() as name:
                in_fresh_process(write_project, Path(name), rows, style)
                read, total, cpu, peak = in_fresh_process(measure, Path(name))
            figures = f"{read:.1f} | {total:.1f} | {cpu:.1f} | {peak:.2f}"
            print(f"| {style} | {rows:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
