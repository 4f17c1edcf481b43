"""The best plans and bounds of the solves under way."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pgdae_pipeline.pipeline.plain_text import percent

# The least time between two lines of a log about one solve.
LINE_SECONDS = 10.0


@dataclass(frozen=True)
class Incumbent:
    """A solve's best cost so far, which is infinite until there is a plan, and its bound."""

    instance: str
    method: str
    cost: float
    bound: float

    def __str__(self) -> str:
        name = f"{self.instance} by {self.method}"
        if math.isinf(self.cost):
            return f"{name}: no plan yet, bound {self.bound:,.2f}"
        gap = max(0.0, 1 - self.bound / self.cost) if self.cost > 0 else 0.0
        return f"{name}: cost {self.cost:,.2f}, gap {percent(gap, 3)}"


Watcher = Callable[[Sequence[Incumbent]], None]


def now_and_then(write: Callable[[str], None]) -> Watcher:
    """A watcher for a log: a line when a solve is first heard of, then few, and only news."""
    written: dict[tuple[str, str], tuple[float, str]] = {}

    def watch(incumbents: Sequence[Incumbent]) -> None:
        for incumbent in incumbents:
            solve, line = (incumbent.instance, incumbent.method), str(incumbent)
            when, last = written.get(solve, (-math.inf, ""))
            if line != last and time.monotonic() - when >= LINE_SECONDS:
                written[solve] = time.monotonic(), line
                write(line)

    return watch
