"""Triangular distributions fitted to a minimum, mean and maximum, and draws from them."""

import hashlib
import math
from collections.abc import Collection
from dataclasses import dataclass

from pgdae_pipeline.study.precision import mean, rounded

DRAWN_DIGITS = 6


@dataclass(frozen=True)
class Triangular:
    minimum: float
    mean: float  # of the observations
    maximum: float

    @classmethod
    def fit(cls, observations: Collection[float]) -> "Triangular":
        return cls(rounded(min(observations)), mean(observations), rounded(max(observations)))

    @property
    def mode(self) -> float:
        matching = rounded(3 * self.mean - self.minimum - self.maximum)
        return min(max(matching, self.minimum), self.maximum)

    @property
    def fitted_mean(self) -> float:
        return mean([self.minimum, self.mode, self.maximum])

    @property
    def is_clamped(self) -> bool:
        """Whether the observations are too skewed for any triangle to have their mean."""
        return not math.isclose(self.fitted_mean, self.mean, rel_tol=1e-8)

    def quantile(self, probability: float) -> float:
        low, mode, high = self.minimum, self.mode, self.maximum
        if low == high:
            return low
        if probability * (high - low) < mode - low:
            value = low + math.sqrt(probability * (high - low) * (mode - low))
        else:
            value = high - math.sqrt((1 - probability) * (high - low) * (high - mode))
        return min(max(rounded(value, DRAWN_DIGITS), low), high)


def uniform(*key: int | str) -> float:
    """A number in [0, 1) that depends on the key alone.

    A hash has no state for one draw to pass to the next, and unlike a library's generator it
    gives the same numbers in every release.
    """
    digest = hashlib.sha256("/".join(map(str, key)).encode()).digest()
    return (int.from_bytes(digest[:8], "big") >> 11) / 2**53
