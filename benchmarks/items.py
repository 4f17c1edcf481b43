"""`minlp` on networks of many items, one at a time on two threads, each until its target gap."""

import argparse
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

from benchmarks.solvers import ROOT, Race, read, run
from benchmarks.spares import generate

THREADS = 2
# The gap to prove and the seconds allowed, by family and items. 4,350 is set beside 435.
TARGETS = {
    ("spares", 15): (0.005, 60),
    ("spares", 100): (0.01, 120),
    ("spares", 435): (0.01, 300),
    ("tight", 100): (0.02, 120),
    ("one_base", 100): (0.02, 120),
}
SCALING_GAP, SCALING_SECONDS, OWN_TARGET = 0.02, 1200, (0.005, 120)


def races(seeds: list[int], files: list[Path], only: list[str]) -> Iterator[Race]:
    """Seed 0 stands for the stored files."""
    entries = [
        (family, (10, 27, 6, items), seed, *target)
        for seed in seeds
        for (family, items), target in TARGETS.items()
    ]
    if fresh := next(filter(None, seeds), None):
        entries.append(("spares", (1, 4, 24, 5000), fresh, 1e-4, 60))
        entries += [
            ("spares", (10, 27, 6, items), fresh, SCALING_GAP, SCALING_SECONDS)
            for items in (435, 4350)
        ]
    for family, size, seed, gap, seconds in entries:
        name = f"{family}_{'x'.join(map(str, size))}"
        if any(fnmatch(name, pattern) for pattern in only):
            stored = ROOT / "benchmarks" / "instances" / "items" / f"{name}.json"
            instance = generate(family, *size, seed) if seed else read(stored)
            yield Race(instance, seconds, gap, THREADS)
    for file in files:
        yield Race(read(file), OWN_TARGET[1], OWN_TARGET[0], THREADS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=["*"], metavar="GLOB", help="instance names")
    parser.add_argument("--seeds", nargs="*", type=int, default=[0, 101, 102], help="0: the files")
    parser.add_argument("--files", nargs="*", type=Path, default=[], help="your own instances")
    options = parser.parse_args()
    print("| instance | target | cost | gap | first plan | end | MB |\n|---|---|" + "--:|" * 5)
    for race in races(options.seeds, options.files, options.only):
        one = run(race, "minlp")
        last = one.news[-1]
        cells = [race.instance.name, f"{race.gap:.2%} in {race.seconds} s"]
        if last["cost"]:
            cells += [f"{last['cost']:,.0f}", f"{1 - last['bound'] / last['cost']:.2%}"]
            cells.append(f"{one.time_to(1.0):.1f}")
        else:
            cells += ["-"] * 3
        print(f"| {' | '.join(cells)} | {last['seconds']:.1f} | {one.megabytes:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
