"""Arithmetic that gives the same bits whatever the order of rows, the file type or the machine.

An instance's fingerprint decides whether it is solved again, so its last digit matters.
"""

import math
from collections.abc import Collection

DIGITS = 10


def rounded(value: float, digits: int = DIGITS) -> float:
    """`value` to so many significant digits, and never a negative zero."""
    return float(f"{value:.{digits}g}") + 0.0


def mean(values: Collection[float]) -> float:
    return rounded(math.fsum(values) / len(values))


def deviation(values: Collection[float]) -> float:
    """The sample standard deviation of two or more values."""
    if min(values) == max(values):
        return 0.0
    centre = math.fsum(values) / len(values)
    squares = math.fsum((value - centre) * (value - centre) for value in values)
    return rounded(math.sqrt(squares / (len(values) - 1)))
