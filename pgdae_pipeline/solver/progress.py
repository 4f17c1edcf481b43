"""What a solve knows so far: its best plan, its proven bound and its time left."""

import logging
from collections.abc import Callable
from time import monotonic
from typing import NoReturn

from pgdae_pipeline.solver.plan import Plan

log = logging.getLogger("pgdae_pipeline.solver")

# Double precision and HiGHS's tolerances prove nothing finer.
FINEST_GAP = 1e-9
# A plan may undercut a sound bound by this part, as it may miss its limits by a hair.
ROUNDING = 1e-5


class OutOfTime(Exception):
    """Ends a solve from any depth. Nothing is lost, as `Progress` holds all that counts."""


class Progress:
    """Costs are in the network's money unit; `bound` is infinite once no plan can exist."""

    def __init__(
        self,
        seconds: float,
        gap: float,
        money_unit: float = 1.0,
        cores: Callable[[], int] = lambda: 1,
        *,
        quiet: bool = False,
    ) -> None:
        """A `quiet` one is for a part of a solve, whose costs would mislead in the log."""
        self.cores, self.quiet = cores, quiet
        self.started = monotonic()
        self.deadline = self.started + seconds
        self.tolerance = max(gap, FINEST_GAP)
        self.money_unit = money_unit
        self.ran_out = False
        self.plan: Plan | None = None
        self.cost = float("inf")
        self.bound = 0.0  # no cost is negative
        self._logged_gap = float("inf")

    @property
    def seconds_left(self) -> float:
        return self.deadline - monotonic()

    @property
    def gap(self) -> float:
        if self.plan is None:
            return float("inf")
        return max(0.0, 1 - self.bound / self.cost) if self.cost > 0 else 0.0

    @property
    def cutoff(self) -> float:
        """A bound this high proves the best plan, with a little room for rounding."""
        return self.cost * (1 - 0.999 * self.tolerance)

    @property
    def infeasible(self) -> bool:
        return self.plan is None and self.bound == float("inf")

    @property
    def finished(self) -> bool:
        return self.gap <= self.tolerance or self.infeasible

    def check_time(self, needed: float = 0.0) -> None:
        """End the solve unless more than `needed` seconds are left."""
        if self.seconds_left <= needed:
            self.run_out()

    def run_out(self) -> NoReturn:
        self.ran_out = True
        raise OutOfTime

    def offer(self, plan: Plan | None, source: str) -> bool:
        """Keep the plan if it is the best so far."""
        if plan is None or plan.cost >= self.cost:
            return False
        if plan.cost < self.bound * (1 - ROUNDING) - ROUNDING:
            raise ArithmeticError(
                "a plan costs less than the bound, so the bound cannot be trusted"
            )
        self.plan, self.cost = plan, plan.cost
        self._log(source)
        return True

    def prove(self, bound: float, source: str) -> None:
        """Record that no plan costs less than `bound`."""
        if bound > self.bound:
            self.bound = bound
            self._log(source)

    def _log(self, source: str) -> None:
        if self.quiet:
            return
        notable = self.gap < 0.8 * self._logged_gap
        if notable:
            self._logged_gap = self.gap
        log.log(
            logging.INFO if notable else logging.DEBUG,
            "%6.1f s  cost %.2f  bound %.2f  gap %.4f%%  (%s)",
            monotonic() - self.started,
            self.cost * self.money_unit,
            min(self.bound, self.cost) * self.money_unit,
            100 * self.gap,
            source,
            extra={"cost": self.cost * self.money_unit, "bound": self.bound * self.money_unit},
        )
