"""Open orders of which a part has come. That part is on hand, and must not count twice."""

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.doubts.findings import Findings
from pgdae_pipeline.ingest.formats.cells import Cells
from pgdae_pipeline.ingest.headers.telling import Tells

_AMOUNT = r"[0-9][0-9 .,']*"


def doubt_part_deliveries(findings: Findings) -> None:
    frame, options = findings.frame, findings.raw.wanted.options
    # A column that the study names is taken to be the one for what is still to come.
    is_named = "quantity" in options.columns
    is_open = (frame["received_on"].isna() & frame["quantity"].notna()).to_numpy()
    cause = "counts in full as still to come, though {} says otherwise ({:,} open orders in all)"
    for header, cells in findings.telling(Tells.OUTSTANDING):
        ordered = frame["quantity"].to_numpy(dtype=float)
        agrees = np.isclose(_reading(cells, "."), ordered) | np.isclose(
            _reading(cells, ","), ordered
        )
        rows = is_open & cells.matching(_AMOUNT) & ~agrees
        remedy = f"To read that instead, {findings.cure(columns={'quantity': header})}."
        findings.warn(rows, "quantity", cause.format(header, rows.sum()), remedy)
        return
    for header, cells in () if is_named else findings.telling(Tells.RECEIVED):
        rows = is_open & cells.matching(_AMOUNT) & cells.matching(".*[1-9].*")
        remedy = "Export the quantity that is still to come, and name its header as "
        remedy += f"{findings.raw.wanted.setting('columns.quantity')}."
        findings.warn(rows, "quantity", cause.format(header, rows.sum()), remedy)


def _reading(cells: Cells, decimal_mark: str) -> np.ndarray:
    """NaN where a cell is no plain number."""
    digits = cells.texts.str.replace(f"[^0-9{decimal_mark}]", "", regex=True)
    numbers = pd.to_numeric(digits.str.replace(decimal_mark, "."), errors="coerce")
    return np.where(cells.matching(_AMOUNT), numbers.to_numpy(dtype=float)[cells.codes], np.nan)
