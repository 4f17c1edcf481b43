"""Ids that differ only by what a spreadsheet or an export changes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest.formats.cells import Rows
from pgdae_pipeline.ingest.rows.raw_table import RawTable
from pgdae_pipeline.ingest.spelling import loose
from pgdae_pipeline.ingest.values.patterns import fullmatch
from pgdae_pipeline.problems import Problem

# A spreadsheet makes this of a long number, and several ids then become one.
_ROUNDED = r"[1-9][.,][0-9]+E\+[0-9]{2}"


def twin_ids(
    raw: RawTable, column: str, ids: pd.Index, ranks: Rows, earlier: Mapping[str, str]
) -> list[Problem]:
    """`earlier` has the ids that other tables use, each with its file."""
    first = {loose(label): label for label in earlier}
    twins = {}
    for rank, label in sorted(enumerate(ids.tolist()), key=lambda entry: len(entry[1])):
        if label not in earlier and first.setdefault(loose(label), label) != label:
            twins[rank] = first[loose(label)]
    warnings = []
    if twins and column not in raw.wanted.options.loose_ids:
        row = int(np.isin(ranks, list(twins)).argmax())
        twin = twins[int(ranks[row])]
        source = f" in {earlier[twin]}" if twin in earlier else ""
        others = f" ({len(twins):,} such ids in all)" if len(twins) > 1 else ""
        cause = f"is read as another {column} than {twin!r}{source}{others}"
        remedy = f"If they are one, list {column} under {raw.wanted.setting('loose_ids')}."
        warnings.append(raw.problem(row, column, cause, remedy))
    if (rounded := np.flatnonzero(fullmatch(ids, _ROUNDED))).size:
        cause = "is a long id that a spreadsheet has rounded, so that several may have become one"
        remedy = "Export it again, with this column as text."
        warnings.append(raw.problem(int(np.isin(ranks, rounded).argmax()), column, cause, remedy))
    return warnings
