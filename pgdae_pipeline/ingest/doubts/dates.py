"""Dates that lie years from the rest. One of them stretches the history, or moves the plan."""

import numpy as np

from pgdae_pipeline.ingest.doubts.findings import Findings

_LEAST_GAP = np.timedelta64(366, "D")


def doubt_far_dates(findings: Findings) -> None:
    dates = findings.frame["date"].to_numpy()
    counts = findings.frame["date"].value_counts().sort_index()
    days = counts.index.to_numpy()
    gaps = np.diff(days)
    if len(gaps) < 2:
        return
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    stretches = np.cumsum([0, *((gaps > _LEAST_GAP) & (gaps > 4 * usual))])
    sizes = np.bincount(stretches, counts.to_numpy())
    # A mistyped header of a wide table dates a whole column.
    is_few = (sizes <= max(0.01 * len(dates), 3)) | (np.bincount(stretches) == 1)
    is_stray = (is_few & (sizes < sizes.max() / 3))[stretches]
    if not is_stray.any():
        return
    rows, rest = np.isin(dates, days[is_stray]), days[~is_stray].astype("datetime64[D]")
    cause = (
        f"lies more than a year from the other dates, which run from {rest[0]} to {rest[-1]} "
        f"({rows.sum():,} such in all)"
    )
    remedy = f"Correct it, or leave it out with {findings.raw.wanted.setting('where')}."
    findings.warn(rows, "date", cause, remedy)
    findings.far_date = findings.warnings[-1]
