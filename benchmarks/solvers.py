"""`minlp` beside SCIP and the textbook MILP, with the same limits and one thread each."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatch
from itertools import chain
from pathlib import Path
from statistics import geometric_mean
from time import monotonic, sleep

import psutil

from benchmarks.families import generate
from benchmarks.published import read_published
from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.study.preparation import Preparation

ROOT = Path(__file__).parent.parent
CONTESTANTS = ("minlp", "scip", "textbook")
SINGLE_SOURCED = ("pooling_10x27x6", "thesis_20x50x3")
MARKS = (1e-2, 1e-3, 1e-4)
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Race:
    instance: Instance
    seconds: float = 60.0
    gap: float = 1e-4
    threads: int = 1


@dataclass(frozen=True)
class Run:
    race: Race
    contestant: str
    news: list[dict[str, float]]
    megabytes: float
    aborted: bool

    def time_to(self, gap: float) -> float | None:
        """When a plan was first within `gap` of the bound."""
        close = (n for n in self.news if n["cost"] and n["bound"] >= n["cost"] * (1 - gap))
        return next((n["seconds"] for n in close), None)

    def row(self) -> str:
        last = self.news[-1] if self.news else {}
        cost, bound = last.get("cost"), last.get("bound")
        times = [self.time_to(1.0), *map(self.time_to, MARKS), last.get("seconds")]
        cells = [
            self.race.instance.name,
            self.contestant + " (aborted)" * self.aborted,
            f"{cost:,.2f}" if cost else "-",
            f"{bound:,.2f}" if bound else "-",
            f"{1 - (bound or 0) / cost:.4%}" if cost else "-",
            *("-" if time is None else f"{time:.2f}" for time in times),
            f"{self.megabytes:,.0f}",
        ]
        return f"| {' | '.join(cells)} |"


def races(seeds: list[int]) -> list[Race]:
    """Seed 0 stands for the stored files."""
    found = []
    if 0 in seeds:
        found.append(Race(read(ROOT / "tests" / "cases" / "prototype.json"), gap=1e-6))
    for path in sorted((ROOT / "benchmarks" / "instances").glob("*.json")):
        family, size = path.stem.split("_")
        sites, units, periods = map(int, size.split("x"))
        for seed in seeds:
            instance = generate(family, sites, units, periods, seed) if seed else read(path)
            found.append(Race(instance, 300.0 if family == "large" else 60.0))
            if path.stem in SINGLE_SOURCED:
                changes = {"name": f"single_{instance.name}", "single_sourcing": True}
                found.append(Race(instance.model_copy(update=changes)))
    return found + [Race(generate("uneven", 8, 150, 12, seed), 15.0) for seed in seeds if seed]


def own_races(path: Path) -> list[Race]:
    """An instance file, a published problem, or every instance of a project."""
    if path.is_dir():
        return [Race(one.instance, 15.0) for one in Preparation(path / "data_raw").scenarios]
    return [Race(read(path)) if path.suffix == ".json" else Race(read_published(path), 30.0)]


def contestants_for(race: Race) -> tuple[str, ...]:
    """The textbook MILP solves the same problem only where there is no safety stock."""
    certain = not any(site.safety_factor for site in race.instance.warehouses)
    return CONTESTANTS if certain else CONTESTANTS[:2]


def read(path: Path) -> Instance:
    return Instance.model_validate_json(path.read_bytes())


def run(race: Race, contestant: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        file, output = Path(folder, "instance.json"), Path(folder, "news.jsonl")
        file.write_text(race.instance.model_dump_json(), encoding="utf-8")
        command = [sys.executable, "-m", "benchmarks.contestant", contestant, str(file)]
        with output.open("wb") as stream:
            process = psutil.Popen(
                [*command, str(race.seconds), str(race.gap), str(race.threads)],
                stdout=stream,
                stderr=subprocess.DEVNULL,
                cwd=ROOT,
                env=os.environ | ONE_THREAD,
            )
            peak = _watch(process, 1.2 * race.seconds + 10)
        lines = output.read_text(encoding="utf-8").splitlines()
    news = [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]
    return Run(race, contestant, news, peak / 1e6, process.returncode != 0)


def _watch(process: psutil.Popen, seconds: float) -> int:
    """Wait for the process, ending it if it overruns. Returns its peak resident memory."""
    peak, deadline = 0, monotonic() + seconds
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, process.memory_info().rss)
            if monotonic() > deadline:
                process.kill()
        sleep(0.05)
    return peak


def speedup(runs: list[Run]) -> float | None:
    """SCIP's time to 0.01% over `minlp`'s on the thesis family; a time-out counts as the limit."""
    times: dict[str, list[float]] = {"minlp": [], "scip": [], "textbook": []}
    for one in runs:
        if one.race.instance.name.startswith("thesis"):
            times[one.contestant].append(one.time_to(1e-4) or one.race.seconds)
    if not (times["minlp"] and times["scip"]):
        return None
    return geometric_mean(times["scip"]) / geometric_mean(times["minlp"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=["*"], metavar="GLOB", help="instance names")
    parser.add_argument("--seeds", nargs="*", type=int, default=[0, 101, 102], help="0: the files")
    parser.add_argument("--contestants", nargs="+", choices=CONTESTANTS)
    parser.add_argument("--files", nargs="+", type=Path, default=[], help=own_races.__doc__)
    parser.add_argument("--jobs", type=int, default=1, help="solves at a time")
    options = parser.parse_args()
    entries = [
        (race, contestant)
        for race in chain(*map(own_races, options.files), races(options.seeds))
        if any(fnmatch(race.instance.name, pattern) for pattern in options.only)
        for contestant in options.contestants or contestants_for(race)
    ]
    print("| instance | solver | cost | bound | gap | first plan | 1% | 0.1% | 0.01% | end | MB |")
    print("|---|---|" + "--:|" * 9)
    runs = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for one in pool.map(lambda entry: run(*entry), entries):
            print(one.row(), flush=True)
            runs.append(one)
    if ratio := speedup(runs):
        print(f"\nThesis family: minlp reaches 0.01% {ratio:.1f} times sooner than SCIP.")


if __name__ == "__main__":
    main()
