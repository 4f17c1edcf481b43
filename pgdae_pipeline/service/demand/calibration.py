"""Corrects the model of exposure by what it would have got wrong in the history's later part.

The history is cut at several days. From each cut, the model is fitted to what came before and
set against the lines that followed. Regressions on those errors move and widen the model, and
what errors remain give each class of demand its own tail. With few lines, theory prevails.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pgdae_pipeline.service.arrays import Floats, Integers
from pgdae_pipeline.service.clock import Clock
from pgdae_pipeline.service.demand.exposure import Exposure, Traits
from pgdae_pipeline.service.demand.history import DemandHistory
from pgdae_pipeline.service.demand.pattern import Patterns
from pgdae_pipeline.service.demand.profile import CLASSES
from pgdae_pipeline.service.demand.trials import LEAST_BUCKETS, Trials, trials_of
from pgdae_pipeline.service.lead_times import LeadTimes

# What theory counts for, in independent lines: in the regressions, and in the tails.
THEORY_LINES, TAIL_LINES = 30.0, 15.0
# Under so many lines, the regressions fit their own trials well enough to flatter them.
PLENTY_OF_LINES, FOLDS = 1000.0, 5
LEAST_DAYS, LEAST_LINES = 360, 3.0  # for the levels to count as checked
# Standard errors by which a tail errs towards service, as few lines may have been lucky.
CAUTION = 0.5
# Tails are tabulated at these normal scores.
SCORES = np.linspace(-4.5, 4.5, 181)


@dataclass(frozen=True)
class Regression:
    """Linear in terms that are held to the range in which they were seen."""

    slopes: Floats
    low: Floats
    high: Floats

    def __call__(self, terms: Floats) -> Floats:
        return terms.clip(self.low, self.high) @ self.slopes


@dataclass(frozen=True)
class Calibration:
    """With no regressions and normal tails, it is the model as theory gives it."""

    lines: float  # the independent lines that it rests on
    days: int  # of history
    tails: Floats  # [class, score]: the error that is as rare as each of SCORES
    shift: Regression | None = None
    stretch: Regression | None = None

    @classmethod
    def none(cls) -> "Calibration":
        return cls(0.0, 0, np.tile(SCORES, (len(CLASSES), 1)))

    def corrected(self, exposure: Exposure) -> tuple[Floats, Floats]:
        """The centre and width of the straightened exposure."""
        if self.shift is None or self.stretch is None:
            return exposure.centre, exposure.width
        centre = exposure.centre + self.shift(exposure.centre_terms)
        return centre, exposure.width * np.exp(self.stretch(exposure.width_terms))

    @property
    def is_trusted(self) -> bool:
        """Whether the history saw every season, and had some demand to try the model on."""
        return self.days >= LEAST_DAYS and self.lines >= LEAST_LINES

    def error_at(self, kind: Integers, chance: Floats) -> Floats:
        """The error that each line stays within with this chance."""
        score = special.ndtri(chance).clip(SCORES[0], SCORES[-1])
        apart = 2 * np.ptp(SCORES) * np.arange(len(CLASSES))
        return np.interp(score + apart[kind], (SCORES + apart[:, None]).ravel(), self.tails.ravel())

    def chance_within(self, kind: Integers, error: Floats) -> Floats:
        """The inverse of `error_at`."""
        error = error.clip(self.tails[:, 0][kind], self.tails[:, -1][kind])
        apart = 2 * np.ptp(self.tails) * np.arange(len(CLASSES))
        chances = np.tile(special.ndtr(SCORES), len(CLASSES))
        return np.interp(error + apart[kind], (self.tails + apart[:, None]).ravel(), chances)


def calibrate(
    history: DemandHistory, patterns: Patterns, leads: LeadTimes, traits: Traits, clock: Clock
) -> Calibration:
    """`leads` and `traits` are those of the history's streams."""
    if len(history.edges) - 1 <= LEAST_BUCKETS or not len(history.lines[0]):
        return Calibration.none()
    trials = trials_of(history, patterns, leads, traits, clock)
    if not len(trials.actual):
        return Calibration.none()
    lines = float(trials.weight.sum())
    fitted = Calibration(lines, int(history.edges[-1]), SCORES, *_regressions(trials))
    errors = _errors(fitted, trials)
    overall = _tail(errors, trials.weight, SCORES)
    kinds = [trials.exposure.kind == kind for kind in range(len(CLASSES))]
    tails = [_tail(errors[own], trials.weight[own], overall) for own in kinds]
    chance = special.ndtr(SCORES)
    wary = chance + CAUTION * np.sqrt(chance * (1 - chance) / (lines + TAIL_LINES))
    scores = np.minimum(special.ndtri(wary.clip(max=1 - 1e-9)), SCORES + CAUTION / 2)
    # The slight tilt keeps a tail rising, so that it can be read both ways.
    wary_tails = np.array([np.interp(scores, SCORES, tail) for tail in tails]) + 1e-6 * SCORES
    return replace(fitted, tails=wary_tails)


def _errors(fitted: Calibration, trials: Trials) -> Floats:
    """In widths. Where lines are few, each item's are those of regressions on other items."""
    centre, width = fitted.corrected(trials.exposure)
    errors = (trials.actual - centre) / width
    folds = np.unique(trials.item, return_inverse=True)[1] % FOLDS
    if fitted.lines < PLENTY_OF_LINES and folds.any():
        for own in (folds == fold for fold in np.unique(folds)):
            shift, stretch = _regressions(replace(trials, weight=trials.weight * ~own))
            blind = replace(fitted, shift=shift, stretch=stretch)
            centre, width = blind.corrected(trials.exposure[own])
            errors[own] = (trials.actual[own] - centre) / width
    return errors


def _regressions(trials: Trials) -> tuple[Regression, Regression]:
    """Ridge regressions for the centre and the width in turn, each weighted by the other."""
    exposure = trials.exposure
    error, weight = trials.actual - exposure.centre, trials.weight
    x, v = exposure.centre_terms, exposure.width_terms
    mean = np.average(v, axis=0, weights=weight) * (np.arange(v.shape[1]) > 0)
    centred = v - mean
    logs = np.zeros(v.shape[1])
    for _ in range(8):
        width = exposure.width * np.exp(centred @ logs)
        slopes = _ridge(x / width[:, None], error / width, weight, THEORY_LINES)
        # Sizes of errors, not their squares, so that one wild line cannot set the width.
        sizes = (np.abs(error - x @ slopes) / width).clip(max=6) / np.sqrt(2 / np.pi)
        logs = _ridge(centred, centred @ logs + (sizes - 1).clip(max=4), weight, THEORY_LINES / 4)
    logs[0] -= mean @ logs
    return (
        Regression(slopes, x.min(axis=0).clip(max=0), x.max(axis=0).clip(min=0)),
        Regression(logs, v.min(axis=0), v.max(axis=0)),
    )


def _ridge(terms: Floats, target: Floats, weight: Floats, penalty: float) -> Floats:
    weighted = terms.T * weight
    normal = weighted @ terms + penalty * np.eye(terms.shape[1])
    return np.linalg.solve(normal, weighted @ target).astype(float)


def _tail(errors: Floats, weight: Floats, prior: Floats) -> Floats:
    """The errors' quantiles at SCORES, leaning on `prior` where few errors lie further out."""
    if not len(errors):
        return prior
    order = np.argsort(errors)
    lines = weight.sum()
    reached = special.ndtri(
        ((weight[order].cumsum() - weight[order] / 2) / lines).clip(1e-12, 1 - 1e-12)
    )
    # Past the last score that a line or two vouch for, the tail goes on as the prior does.
    limit = max(-special.ndtri(min(1.0 / lines, 0.5)), 0.0)
    inside = SCORES.clip(-limit, limit)
    own = np.interp(inside, reached, errors[order]) + prior - np.interp(inside, SCORES, prior)
    trust = lines / (lines + TAIL_LINES)
    return trust * own + (1 - trust) * prior
