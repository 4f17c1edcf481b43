"""The sample's random draws."""

from collections.abc import Sequence
from datetime import date, timedelta
from random import Random
from typing import TypeVar

from pgdae_pipeline.study.precision import rounded

SEED = 2012

T = TypeVar("T")


class Dice:
    """Draws made from `Random.random` alone, whose sequence Python promises to keep."""

    def __init__(self, purpose: str) -> None:
        self._next = Random(f"{SEED}/{purpose}").random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self._next()

    def magnitude(self, low: float, high: float) -> float:
        """As likely in any one order of magnitude as in another, to three digits."""
        return rounded(low * (high / low) ** self._next(), 3)

    def chance(self, probability: float) -> bool:
        return self._next() < probability

    def noise(self) -> float:
        """Bell-shaped, with mean 0 and deviation 1, and never beyond 3."""
        return 2 * (self._next() + self._next() + self._next()) - 3

    def one_of(self, choices: Sequence[T]) -> T:
        return choices[int(self._next() * len(choices))]

    def shuffled(self, choices: Sequence[T]) -> list[T]:
        return sorted(choices, key=lambda _: self._next())

    def day(self, first: date, last: date) -> date:
        return first + timedelta(days=self.one_of(range((last - first).days + 1)))
