"""The doubts that apply to each table."""

import pandas as pd

from pgdae_pipeline.ingest.doubts import (
    dates,
    lead_times,
    part_deliveries,
    quantities,
    repeats,
    scales,
    statuses,
    stock,
)
from pgdae_pipeline.ingest.doubts.findings import Earlier, Findings
from pgdae_pipeline.ingest.rows.raw_table import RawTable

MUCH = 0.05
_SERVICE_LEVELS = (0.85, 0.9, 0.92, 0.95, 0.96, 0.97, 0.975, 0.98, 0.99, 0.995, 0.999)
# A normal variable never gets this far from its mean.
_HIGHEST_Z = 50


def doubt_table(raw: RawTable, frame: pd.DataFrame, earlier: Earlier) -> Findings:
    """`frame` has the clean rows, by their raw numbers."""
    findings, table = Findings(raw, frame), raw.wanted.table
    _much_set_aside(findings)
    if table == "consumption":
        quantities.doubt_signs(findings)
    if table in ("consumption", "deliveries"):
        repeats.doubt_repeats(findings)
    if "date" in frame:
        dates.doubt_far_dates(findings)
    if table == "stock":
        stock.doubt_stock(findings)
    quantities.doubt_movements(findings)
    quantities.doubt_measures(findings, earlier)
    scales.doubt_scales(findings, earlier)
    statuses.doubt_statuses(findings)
    if table == "deliveries":
        lead_times.doubt_deliveries(findings)
        part_deliveries.doubt_part_deliveries(findings)
    if "lead_time" in frame:
        lead_times.doubt_stated(findings)
    if "safety_factor" in frame:
        _service_level_for_z(findings)
    return findings


def _much_set_aside(findings: Findings) -> None:
    raw = findings.raw
    if (lost := len(raw) - len(findings.frame)) > max(MUCH * len(raw), 1):
        cause = f"{lost:,} of its {len(raw):,} rows ({lost / len(raw):.0%}) are set aside"
        remedy = "Mend them, or take bad_rows out of the study to see the cure for each."
        findings.warnings.append(raw.parts[0].grid.wanted.problem(cause, remedy))


def _service_level_for_z(findings: Findings) -> None:
    z = findings.frame["safety_factor"]
    remedy = "Give z, which is 1.645 for 95%, or set service_level in the study instead."
    findings.stop(z >= _HIGHEST_Z, "safety_factor", "is a percentage where z belongs", remedy)
    cause = "looks like a service level, but is read as z, which promises less than 85%"
    findings.warn(z.isin(_SERVICE_LEVELS), "safety_factor", cause, remedy)
