"""Ordering in lots: how far below the order-up-to level the stock position is after a review."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pgdae_pipeline.service.arrays import Flags, Floats, ratio
from pgdae_pipeline.service.demand.profile import Profile

# The gap is cut at these fractions; finely near its end, where the misses happen.
STEPS = np.array([0.0, 0.35, 0.65, 0.85, 0.96, 1.0])
RENEWALS = np.arange(1, 5)


@dataclass(frozen=True)
class Lots:
    gap: Floats  # order-up-to level less reorder point
    depths: Floats  # [stream, step]: how far down the position may be
    chances: Floats


def lots_of(lot: Floats, profile: Profile, slots: float, is_whole: Flags) -> Lots:
    """The gap that makes the mean order `lot`, with so many slots from review to review.

    Demand overshoots the reorder point before a review sees it, so the gap is less than the lot.
    """
    slots = max(slots, 1.0)
    mean, variance = profile.mean * slots, profile.variance * slots
    overshoot = ratio(variance + mean**2, 2 * mean)
    gap = np.where(mean > 0, np.maximum(lot - overshoot, 0.0), 0.0)
    gap = np.where(is_whole, np.floor(gap + 1), gap)
    depths, chances = np.zeros((2, len(gap), len(STEPS)))
    chances[:, 0] = 1.0

    k = np.flatnonzero(gap > is_whole)
    busy = 1 - (1 - profile.chance[k]) ** slots
    step = mean[k] / busy
    variation = np.maximum((variance[k] + mean[k] ** 2) / busy / step**2 - 1, 1e-4)
    edges = (gap[k] - is_whole[k] / 2)[:, None] * STEPS
    visits, moment = _renewals(edges / step[:, None], variation[:, None])
    chances[k] = np.diff(1 + visits, prepend=0.0) / (1 + visits[:, -1:])
    within = ratio(np.diff(moment), np.diff(visits)) * step[:, None]
    depths[k, 1:] = np.minimum(within.clip(edges[:, :-1], edges[:, 1:]), (gap - is_whole)[k, None])
    return Lots(gap, depths, chances)


def _renewals(span: Floats, variation: Floats) -> tuple[Floats, Floats]:
    """How many gamma steps of mean 1 end within a span, and the sum of where they end.

    The first few are exact, since steady demand lands on its multiples. The rest fall evenly.
    """
    even_from, x = RENEWALS[-1] + 0.5, span / variation
    far = np.maximum(span, even_from)
    visits = sum(special.gammainc(n / variation, x) for n in RENEWALS)
    moment = sum(n * special.gammainc(n / variation + 1, x) for n in RENEWALS)
    return visits + far - even_from, moment + (far**2 - even_from**2) / 2
