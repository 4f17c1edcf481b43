"""The peer for benchmarks/service.py: one gamma model for every item, with one widening for all.

Rows are streams and columns are months. Lead times are whole months, and each review orders what
the month before took. It shares no code with the product.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincc

Array = NDArray[np.float64]
WIDENINGS = 2 ** np.arange(-2, 5, 0.25)


def replayed(demand: Array, lead: Array, level: Array) -> tuple[float, Array]:
    """The share of months with demand that were served in full, and the mean month-end stocks."""
    running = np.pad(demand.cumsum(axis=1), ((0, 0), (1, 0)))
    made_good = (np.arange(demand.shape[1]) - lead[:, None]).clip(0).astype(int)
    net = level[:, None] - running[:, 1:] + np.take_along_axis(running, made_good, axis=1)
    return float((net >= -1e-9)[demand > 0].mean()), net.clip(0).mean(axis=1)


def levels(history: Array, lead: Array, service: float, months: int) -> Array:
    """Widened just enough to have met the target in the history's own last months."""
    known = history[:, :-months].any(axis=1)
    earlier, later = history[known, :-months], history[known, -months:]
    for widening in WIDENINGS:
        trial = _gamma_levels(earlier, lead[known], service, widening)
        if replayed(later, lead[known], trial)[0] >= service:
            break
    return _gamma_levels(history, lead, service, widening)


def _gamma_levels(history: Array, lead: Array, service: float, widening: float) -> Array:
    """The least whole level at which a month loses no more than 1 - service of its demand."""
    mean = history.mean(axis=1).clip(1e-9)
    dispersion = (history.var(axis=1, ddof=1) / mean).clip(1)
    scale = widening * dispersion * (1 + (lead + 1) / history.shape[1])

    def excess(level: Array, months: Array) -> Array:
        shape = (months * mean / scale).clip(1e-12)
        beyond = shape * scale * gammaincc(shape + 1, level / scale)
        return beyond - level * gammaincc(shape, level / scale)

    too_low, enough = np.zeros(len(mean)), np.ceil(10 * mean * (lead + 1) + 60 * scale)
    while (enough - too_low > 1).any():
        level = np.ceil((too_low + enough) / 2)
        is_short = excess(level, lead + 1) - excess(level, lead) > (1 - service) * mean
        too_low, enough = np.where(is_short, level, too_low), np.where(is_short, enough, level)
    return enough
