"""The safety stock curves g: a warehouse must hold `spread * g(v)`, for v from 0 to `whole`."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from pgdae_pipeline.model.settings import Method

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Curve(ABC):
    """A concave, rising curve through the origin. Every bound rests on these three facts."""

    @abstractmethod
    def height(self, v: Floats) -> Floats:
        """g(v)."""

    @abstractmethod
    def variance(self, height: Floats) -> Floats:
        """The v at which g reaches `height`."""

    @abstractmethod
    def tangent(self, v: Floats) -> tuple[Floats, Floats]:
        """Intercept and slope of a line on or above g that touches it at v."""

    @abstractmethod
    def reach(self, stock: Floats, demand: Floats, spread: Floats, weight: Floats) -> Floats:
        """The share w at which `demand * w + spread * g(weight * w)` uses up `stock` > 0."""

    def split(self, v: float, low: float, high: float) -> float:
        """The point near v at which to cut the range from `low` to `high` in two."""
        return v

    def chord(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Intercept and slope of the line that lies on or below g from `low` to `high`."""
        slope = (self.height(high) - self.height(low)) / np.where(high > low, high - low, 1.0)
        return self.height(low) - slope * low, slope


class Root(Curve):
    """The true square root (4.5)."""

    def height(self, v: Floats) -> Floats:
        return np.sqrt(np.maximum(v, 0.0))

    def variance(self, height: Floats) -> Floats:
        return height**2

    def tangent(self, v: Floats) -> tuple[Floats, Floats]:
        height = self.height(v)
        with np.errstate(divide="ignore"):
            return height / 2, 0.5 / height

    def reach(self, stock: Floats, demand: Floats, spread: Floats, weight: Floats) -> Floats:
        b = spread * np.sqrt(weight)
        with np.errstate(divide="ignore"):
            return (2 * stock / (b + np.sqrt(b**2 + 4 * demand * stock))) ** 2


class Chords(Curve):
    """The root's chords between `knots`; the last one runs on past its end."""

    def __init__(self, knots: Floats) -> None:
        self.knots = knots
        self.heights = np.sqrt(knots)
        self.intercepts, self.slopes = Root().chord(knots[:-1], knots[1:])

    def _segment(self, ends: Floats, values: Floats) -> Indices:
        return np.searchsorted(ends[1:-1], values)

    def height(self, v: Floats) -> Floats:
        intercept, slope = self.tangent(v)
        return intercept + slope * np.maximum(v, 0.0)

    def variance(self, height: Floats) -> Floats:
        r = self._segment(self.heights, height)
        return (height - self.intercepts[r]) / self.slopes[r]

    def tangent(self, v: Floats) -> tuple[Floats, Floats]:
        r = self._segment(self.knots, v)
        return self.intercepts[r], self.slopes[r]

    def reach(self, stock: Floats, demand: Floats, spread: Floats, weight: Floats) -> Floats:
        left = stock[..., None] - spread[..., None] * self.intercepts
        rate = demand[..., None] + (spread * weight)[..., None] * self.slopes
        with np.errstate(divide="ignore"):
            return np.max(left / rate, axis=-1)

    def split(self, v: float, low: float, high: float) -> float:
        inside = self.knots[(self.knots > low) & (self.knots < high)]
        return float(inside[np.argmin(np.abs(inside - v))]) if inside.size else v


class Thesis2012(Chords):
    """The lines that the thesis evidently ran with. Not concave: for the textbook MILP only."""

    def __init__(self, knots: Floats, units: int) -> None:
        super().__init__(knots)
        self.intercepts = np.append(self.intercepts[1:], 0.0)
        self.slopes = np.append(self.slopes[1:], 1 / self.heights[-1]) / units

    def height(self, v: Floats) -> Floats:
        # The curve jumps at each knot, and a solver that sits on one takes the lower side.
        near = 1e-6 * self.knots[-1]
        sides = (self._segment(self.knots, v + step) for step in (-near, near))
        return np.minimum(*(self.intercepts[r] + self.slopes[r] * v for r in sides))


def curve_for(method: Method, whole: float, units: int) -> Curve:
    if method.shape == "root":
        return Root()
    steps = np.linspace(0, 1, method.segments + 1)
    if method.shape == "2012":
        return Thesis2012(whole * steps, units)
    return Chords(whole * (steps**2 if method.shape == "quadratic" else steps))
