"""What a history says about each stream: how often it has demand, how much, and the trend."""

from dataclasses import dataclass, replace

import numpy as np

from pgdae_pipeline.service.arrays import Columns, Flags, Floats, Integers, ratio
from pgdae_pipeline.service.demand.history import History

CLASSES = ("smooth", "erratic", "intermittent", "lumpy")
# Syntetos and Boylan's cut-offs: the mean interval between demands, and the CV² of their sizes.
INTERVAL_CUT, VARIATION_CUT = 1.32, 0.49
# Half-lives in days. Calibration learns how far to lean from the usual memory to the others.
SHORT_MEMORY, MEMORY, LONG_MEMORY = 90.0, 540.0, np.inf
# A run of empty buckets before the first demand that is this unlikely shows a new item.
NEW_ITEM_CHANCE = 0.01


@dataclass(frozen=True)
class Profile(Columns):
    """Each stream's demand, as lines that come by chance and vary in size."""

    chance: Floats  # of a line in a slot: a day or, where rows are totals, a bucket
    size: Floats  # the mean line
    variation: Floats  # the CV² of a line
    clustering: Floats  # a bucket's variance, over what independent slots would give
    lines: Floats  # how many lines these figures rest on, in effect
    kind: Integers  # an index of CLASSES
    signs: Floats  # [stream, sign]: the four of `_signs`, then how skewed the lines are

    @property
    def mean(self) -> Floats:
        """Per slot."""
        return self.chance * self.size

    @property
    def variance(self) -> Floats:
        """Per slot, over many slots."""
        return self.clustering * self.chance * self.size**2 * (self.variation + 1 - self.chance)

    def scaled(self, volume: Floats, spread: Floats | float = 1.0) -> "Profile":
        """With `volume` times as many such customers, and `spread` times the deviation."""
        chance = np.where(volume > 0, 1 - (1 - self.chance) ** volume, 0.0)
        size = ratio(self.mean * volume, chance, self.size)
        own = self.chance * self.size**2 * (self.variation + 1 - self.chance)
        variation = np.maximum(ratio(own * volume, chance * size**2) - 1 + chance, 0.0)
        wider = variation * np.square(spread)
        # What the sizes cannot carry of the change in deviation falls to the timing of lines.
        rest = ratio((variation + 1 - chance) * np.square(spread), wider + 1 - chance, 1.0)
        return replace(
            self, chance=chance, size=size, variation=wider, clustering=self.clustering * rest
        )


def profile_of(history: History, buckets: int | None = None) -> Profile:
    """From the first so many buckets, or all, with more weight on the later ones."""
    count, total, squares, logs = (sums[:, :buckets] for sums in history.sums)
    slots = history.slots[:buckets]
    open_slots = history.coverage[:, :buckets] * slots * _in_life(count > 0)
    weights = _weights(history, len(slots), MEMORY)

    lines, exposed = count @ weights, open_slots @ weights
    mean = ratio(total @ weights, exposed)
    chance = np.minimum(ratio(lines, exposed), 1.0)
    seen = ratio(lines**2, count @ weights**2)
    line = ratio(total @ weights, lines)
    errors = (total - mean[:, None] * open_slots) * (open_slots > 0)
    observed = ratio(errors**2 @ weights, exposed)
    if history.are_totals:
        # Taken from the errors, it leaves out what is due to units coming into service.
        own = np.maximum(ratio(observed * chance, mean**2) - 1 + chance, 0.0)
        clustering = np.ones_like(own)
    else:
        own = np.maximum(ratio(squares @ weights, lines * line**2, 1.0) - 1, 0.0)
        independent = ratio(mean**2 * (own + 1 - chance), chance)
        spans = ratio(exposed**2, open_slots**2 @ weights**2)
        fewer = np.minimum(spans, seen)
        trust = ((fewer - 1) / (fewer + 3)).clip(0)
        clustering = 1 + trust * (ratio(_unbiased(observed, spans), independent, 1.0) - 1)
    unbiased = _unbiased(own, seen)
    is_sparse = (open_slots > 0).sum(axis=1) > INTERVAL_CUT * (count > 0).sum(axis=1)
    variation = _borrowing(unbiased, seen, is_sparse)

    kind = 2 * is_sparse + (unbiased > VARIATION_CUT)
    typical = np.where(lines > 0, ratio(logs @ weights, lines) - np.log(line + (lines == 0)), 0.0)
    signs = np.column_stack([*_signs(history, count, total, open_slots), typical])
    return Profile(chance, ratio(mean, chance), variation, clustering, seen, kind, signs)


def _unbiased(variance: Floats, count: Floats) -> Floats:
    return variance * ratio(count, (count - 1).round(9))


def _weights(history: History, buckets: int, half_life: float) -> Floats:
    age = history.edges[buckets] - history.edges[1 : buckets + 1]
    return 0.5 ** (age / max(half_life, history.slot_days))


def _in_life(used: Flags) -> Flags:
    """Leaves out the buckets before a new item's first demand."""
    buckets = used.shape[1]
    if not buckets:
        return used
    first = used.argmax(axis=1)
    # The first demand is what ends the wait, so it says nothing of how often demand comes.
    frequency = (used.sum(axis=1) - 1).clip(0) / (buckets - first + 1)
    is_new = (1 - frequency) ** first < NEW_ITEM_CHANCE
    return np.arange(buckets) >= np.where(is_new, first, 0)[:, None]


def _borrowing(variation: Floats, lines: Floats, is_sparse: Flags) -> Floats:
    """A stream with few lines takes most of its variation from the streams that are like it."""
    evidence = (lines - 1).clip(0)
    usual = np.empty_like(variation)
    for like in (is_sparse, ~is_sparse):
        votes = np.minimum(evidence[like], 5)
        usual[like] = (variation[like] @ votes + VARIATION_CUT) / (votes.sum() + 1)
    borrowed = 1 / (1 + evidence**2 / 4)
    return borrowed * usual + (1 - borrowed) * variation


def _signs(history: History, count: Floats, total: Floats, open_slots: Floats) -> list[Floats]:
    """Logarithms of how the short and the long memory differ, in size and in frequency."""
    usual = _weights(history, count.shape[1], MEMORY)
    size, chance = ratio(total @ usual, count @ usual), ratio(count @ usual, open_slots @ usual)
    signs = []
    for half_life in (SHORT_MEMORY, LONG_MEMORY):
        weights = _weights(history, count.shape[1], half_life)
        # One line of the usual kind is added to each, so that a few lines make no trend.
        lines = count @ weights + 1
        signs.append(np.log(ratio(total @ weights + size, lines * size, 1.0)))
        signs.append(np.log(lines / (open_slots @ weights * chance + 1)))
    return signs
