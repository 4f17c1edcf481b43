"""`minlp` on networks of many items, one at a time on two threads, each until its target gap."""

import argparse
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

from benchmarks import rare_spares, spares
from benchmarks.solvers import ROOT, Race, Run, read, run
from pgdae_pipeline.study.preparation import Preparation

THREADS = 2
# A family, its sites × units × periods × items, the gap to prove and the seconds allowed.
STORED = [
    ("spares", (10, 27, 6, 15), 0.005, 60),
    ("spares", (10, 27, 6, 100), 0.01, 120),
    ("spares", (10, 27, 6, 435), 0.01, 300),
    ("tight", (10, 27, 6, 100), 0.02, 120),
    ("one_base", (10, 27, 6, 100), 0.02, 120),
]
SEEDED = [
    ("rare", (7, 90, 12, 1000), 0.01, 60),
    ("rare_one_base", (7, 90, 12, 1000), 0.03, 120),
    ("rare", (7, 90, 36, 1000), 0.03, 120),
    ("rare_free", (7, 90, 12, 1000), 0.1, 120),
]
FIRST_SEED_ONLY = [
    ("rare", (7, 90, 12, 5000), 0.02, 300),
    ("spares", (1, 4, 24, 5000), 1e-4, 60),
    ("spares", (10, 27, 6, 435), 0.02, 1200),
    ("spares", (10, 27, 6, 4350), 0.02, 1200),
]
# Small enough for SCIP to have a plan; both then have one thread.
BESIDE_SCIP = [("rare", (7, 90, 12, items), 0.01, 60) for items in (5, 20)]
OWN_GAP, OWN_SECONDS = 0.005, 120


def races(seeds: list[int], only: list[str]) -> Iterator[Race]:
    """Seed 0 stands for the stored files."""
    fresh = [seed for seed in seeds if seed]
    for entries, their_seeds in (
        (STORED, seeds),
        (SEEDED, fresh),
        (FIRST_SEED_ONLY, fresh[:1]),
        (BESIDE_SCIP, fresh[:1]),
    ):
        for family, size, gap, seconds in entries:
            name = f"{family}_{'x'.join(map(str, size))}"
            generate = (rare_spares if family in rare_spares.FAMILIES else spares).generate
            stored = ROOT / "benchmarks" / "instances" / "items" / f"{name}.json"
            for seed in their_seeds if any(fnmatch(name, pattern) for pattern in only) else ():
                instance = generate(family, *size, seed) if seed else read(stored)
                yield Race(instance, seconds, gap, 1 if entries is BESIDE_SCIP else THREADS)


def own_races(path: Path) -> Iterator[Race]:
    """An instance file, or every scenario of a project with its own limit and gap."""
    if not path.is_dir():
        yield Race(read(path), OWN_SECONDS, OWN_GAP, THREADS)
        return
    for one in Preparation(path / "data_raw").scenarios:
        yield Race(one.instance, one.settings[0].time_limit, one.settings[0].gap, THREADS)


def row(one: Run) -> str:
    race, last = one.race, one.news[-1] if one.news else {"cost": 0.0, "seconds": 0.0}
    cells = [race.instance.name, one.contestant, f"{race.gap:.2%} in {race.seconds:g} s"]
    if last["cost"]:
        cells += [f"{last['cost']:,.0f}", f"{1 - last['bound'] / last['cost']:.2%}"]
        cells.append(f"{one.time_to(1.0):.1f}")
    else:
        cells += ["-"] * 3
    return f"| {' | '.join(cells)} | {last['seconds']:.1f} | {one.megabytes:,.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=["*"], metavar="GLOB", help="instance names")
    parser.add_argument("--seeds", nargs="*", type=int, default=[0, 101, 102], help="0: the files")
    parser.add_argument("--files", nargs="*", type=Path, default=[], help="instances or projects")
    options = parser.parse_args()
    print("| instance | by | target | cost | gap | first plan | end | MB |")
    print("|---|---|---|" + "--:|" * 5)
    for some in (races(options.seeds, options.only), *map(own_races, options.files)):
        for race in some:
            for contestant in ("minlp", "scip") if race.threads == 1 else ("minlp",):
                print(row(run(race, contestant)), flush=True)


if __name__ == "__main__":
    main()
