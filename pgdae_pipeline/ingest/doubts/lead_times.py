"""Lead times that cannot be right. One of them can make a mean many times too long."""

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.doubts.findings import Findings

# Where spreadsheets, databases and Unix begin to count, and what clerks type for "never".
_NO_DATE_BEFORE, _NO_DATE_FROM = pd.Timestamp("1971-01-01"), pd.Timestamp("2099-01-01")
_ABSURD_DAYS = 1826
_LONG_DAYS = 730
_FEW = 30
_FILLERS = (999, 9999, 99999)


def doubt_deliveries(findings: Findings) -> None:
    frame, wanted = findings.frame, findings.raw.wanted
    limit, setting = wanted.options.max_lead_time, wanted.setting("max_lead_time")
    for rows, *_ in findings.left_out:
        frame = frame.drop(rows)
    days = (frame["received_on"] - frame["ordered_on"]) / pd.Timedelta(days=1)
    # A list of open orders with their quantities is there for its own sake.
    is_open = days.isna() & frame["quantity"].isna()
    if is_open.mean() > 0.5 and is_open.sum() > 2:
        cause = f"{is_open.sum():,} of {len(days):,} orders are open, and give no lead time"
        findings.warn(is_open, "received_on", cause, "Check that this is the date of receipt.")
    days = days.dropna()

    def leave_out(rows: pd.Series, reason: str, key: str | None) -> pd.Series:
        findings.left_out.append((rows.index[rows].to_numpy(), reason, key))
        return days[~rows]

    for name in ("ordered_on", "received_on"):
        dates = frame[name][days.index]
        is_placeholder = (dates < _NO_DATE_BEFORE) | (dates >= _NO_DATE_FROM)
        cause = f"stands for no date, so it gives no lead time ({is_placeholder.sum():,} in all)"
        findings.warn(
            is_placeholder, name, cause, "Such rows are left out; give the date if known."
        )
        days = leave_out(is_placeholder, "a date that stands for no date", None)
    if days.empty:
        return
    if (is_instant := days == 0).mean() > 0.25 and is_instant.sum() > 2:
        cause = f"{is_instant.sum():,} of {len(days):,} orders arrived on the day they were placed"
        remedy = "If they were booked on arrival, they shorten the lead time: filter them out."
        findings.warn(is_instant, "ordered_on", cause, remedy)
    if limit is not None:
        is_over = days > limit
        if is_over.mean() > 0.2:
            cause = f"{is_over.sum():,} of {len(days):,} deliveries are left out as too long"
            findings.warn(is_over, "ordered_on", cause, f"To keep them, raise {setting}.")
        leave_out(is_over, "a lead time above the stated limit", wanted.key("max_lead_time"))
        return
    is_absurd = (days > _ABSURD_DAYS) & (days > 10 * days.quantile(0.25, interpolation="lower"))
    cause = f"gives a lead time of over five years, and is left out ({is_absurd.sum():,} in all)"
    findings.warn(
        is_absurd, "ordered_on", cause, f"Correct the dates, or to keep it set {setting}."
    )
    days = leave_out(is_absurd, "a lead time of over five years", wanted.key("max_lead_time"))
    remedy = f"Check the dates. Set {setting} to the most days that a true delivery takes."
    if days.quantile(0.5, interpolation="lower") > _LONG_DAYS:
        cause = f"most lead times are of years: their median is {days.median():,.0f} days"
        findings.warn(days > _LONG_DAYS, "ordered_on", cause, remedy)
    elif (is_far := _far_above(days, frame["item"][days.index])).any():
        worst = days[is_far].idxmax()
        cause = (
            f"gives a lead time of {days[worst]:,.0f} days, far above the usual for its item "
            f"or for the table ({is_far.sum():,} such in all)"
        )
        if (mean := days.mean()) > 1.05 * (usual := days[~is_far].mean()):
            cause += f", so that the mean is {mean:,.1f} days and not {usual:,.1f}"
        findings.warn(days.index.to_series() == worst, "ordered_on", cause, remedy)


def doubt_stated(findings: Findings) -> None:
    days = findings.frame["lead_time"].dropna()
    if days.empty:
        return
    # Items differ widely by nature, so only a value of years is doubted among them.
    is_far = _far_above(days) & ((days > _LONG_DAYS) | (findings.raw.wanted.table != "items"))
    is_far |= days.isin(_FILLERS) | (days > _ABSURD_DAYS)
    cause = f"is a lead time far from any usual one ({is_far.sum():,} in all)"
    remedy = f"Give days. If it means none, list it under {findings.raw.wanted.setting('empty')}."
    findings.warn(is_far, "lead_time", cause, remedy)
    if "lead_time" not in findings.raw.wanted.options.replace:
        is_zero = days == 0
        cause = f"a lead time of 0 is read as delivery at once ({is_zero.sum():,} in all)"
        cure = findings.cure(replace={"lead_time": {0: ""}})
        remedy = f"If it means that none is set, {cure}; if it is true, write 0 for ''."
        findings.warn(is_zero, "lead_time", cause, remedy)


def _far_above(days: pd.Series, items: pd.Series | None = None) -> pd.Series:
    """Far above the same item's other lead times, or above nearly all.

    Imported items take many times as long as local ones, so a long list needs a wider fence.
    """
    everything = pd.Series(0, days.index)
    is_far = _outliers(days, everything)
    if len(days) > _FEW:
        is_far &= (days > 4 * days.quantile(0.9)) | (days > _LONG_DAYS)
    return is_far if items is None else is_far | _outliers(days, items)


def _outliers(days: pd.Series, groups: pd.Series) -> pd.Series:
    """Lead times are skewed, so the fence is set on their logarithms."""

    def median_of(values: pd.Series) -> pd.Series:
        return values.groupby(groups).transform("quantile", 0.5, interpolation="lower")

    median = median_of(days)
    excess = np.log1p(days) - np.log1p(median)
    # Unlike a quartile, this spread holds with nearly half of the values wrong.
    is_outside = (excess > 6 * median_of(excess.abs())) | (days > _LONG_DAYS)
    return is_outside & (days > 5 * median) & (days > median + 60)
