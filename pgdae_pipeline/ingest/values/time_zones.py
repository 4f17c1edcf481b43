"""Times in UTC. Their local day may be the one before or after."""

import pandas as pd

from pgdae_pipeline.ingest.values.patterns import fullmatch

IN_UTC = r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9:.]+ ?(?:Z|UTC|\+00(?::?00)?)"
# Where spreadsheets and databases write "never", a shift would make a real date of it.
_STAND_IN = r"(?:[^12]|1[^9]|1900-01-01|1970-01-01).*"


def local_days(texts: pd.Series, zone: str) -> pd.Series:
    """The texts, with each time in UTC as its day in `zone`."""
    times = _times(texts)
    days = times.dt.tz_convert(zone).dt.tz_localize(None).to_numpy().astype("datetime64[D]")
    return texts.mask(
        texts.index.isin(times.index), pd.Series(days.astype(str), times.index, dtype="str")
    )


def doubt_about_utc(texts: pd.Series) -> str | None:
    """Why the days of these texts may not be the local ones."""
    times = _times(texts)
    if times.empty:
        return None
    hours = times.dt.hour
    # Summer time moves a local midnight by an hour.
    if hours.max() - hours.min() > 1:
        return "its times are in UTC, so those near midnight may count for another day"
    if hours.min() > 12:
        return (
            f"its times are all about {times.iloc[0]:%H:%M} UTC: if that is a local midnight, "
            "every row counts for the day before"
        )
    return None


def _times(texts: pd.Series) -> pd.Series:
    """The times in UTC. There are none if all are midnight, as those are plain dates."""
    own = texts[fullmatch(texts, IN_UTC)]
    own = own[~fullmatch(own, _STAND_IN)].str.slice(0, 16)
    times = pd.to_datetime(own, format="ISO8601", utc=True, errors="coerce").dropna()
    return times if (times != times.dt.normalize()).any() else times[:0]
