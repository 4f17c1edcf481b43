"""The periods in which an actual network may change its sites and sources."""

from collections.abc import Iterable, Sequence

from pgdae_pipeline.study.declaration.blocks import Options
from pgdae_pipeline.study.periods import DAYS_IN_YEAR
from pgdae_pipeline.study.scenarios.actual.provenance import Provenance
from pgdae_pipeline.study.scenarios.actual.units import Timeline


def stages(
    options: Options,
    timeline: Timeline,
    shares: Iterable[Sequence[float]],
    provenance: Provenance,
) -> list[str] | None:
    """None where every period begins one. `shares` says when each unit is in service."""
    stated, calendar, count = options.stages, timeline.calendar, len(timeline.periods)
    if isinstance(stated, int):
        begins = set(range(0, count, stated))
    elif stated == "auto":
        begins = set(range(0, count, max(round(DAYS_IN_YEAR / calendar.days), 1)))
        begins |= {t for own in shares for t in range(1, count) if bool(own[t]) != bool(own[t - 1])}
    else:
        places = {day: calendar.period_of(day) - timeline.periods[0] for day in stated}
        begins = {0, *places.values()}.intersection(range(count))
        if not options.backtest:  # whose horizon is another
            outside = (str(day) for day, t in places.items() if t not in begins)
            provenance.doubt("no stage begins, as the date is outside the horizon,", *outside)
    labels = timeline.labels
    return [labels[t] for t in sorted(begins)] if len(begins) < count else None
