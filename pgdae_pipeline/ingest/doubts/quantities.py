"""Quantities that cannot be added up as they are."""

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest import vocabulary
from pgdae_pipeline.ingest.doubts.findings import Findings
from pgdae_pipeline.ingest.formats.cells import Cells
from pgdae_pipeline.ingest.spelling import fold, loose, quoted
from pgdae_pipeline.problems import Problem


def doubt_signs(findings: Findings) -> None:
    """A list of stock movements has its issues below zero, and they would pass for returns."""
    wanted, quantity = findings.raw.wanted, findings.frame["quantity"]
    setting = wanted.setting("factor.quantity")
    # One file among several may have the other sign.
    parts = findings.raw.part_numbers(quantity.index.to_numpy())
    for _, own in quantity.groupby(parts) if len(findings.raw.parts) > 1 else [(0, quantity)]:
        negative = own < 0
        count, moved = int(negative.sum()), int((own != 0).sum())
        if not count:
            continue
        share = -own[negative].sum() / own.abs().sum()
        cause = (
            f"{count:,} of {moved:,} quantities are negative, {share:.0%} by amount, "
            "and count as returns"
        )
        remedy = (
            f"If issues have a negative sign, set {setting} to -1, and keep only the issues and "
            "their reversals with where."
        )
        if "quantity" in wanted.options.factor:
            if share > 0.5 and wanted.options.factor["quantity"] != 1:
                findings.warn(
                    negative, "quantity", f"once multiplied, {cause}", f"Check {setting}."
                )
        elif count > max(moved / 2, 2) and share > 1 / 3:
            findings.stop(
                negative, "quantity", cause, f"{remedy} If they are returns, set it to 1."
            )
        elif count == moved or (count > 2 and share > 1 / 3):
            findings.warn(
                negative, "quantity", cause, f"{remedy} If they are returns, set it to 1."
            )


def doubt_overlap(findings: Findings) -> None:
    """Two exports that cover the same days would count those days twice."""
    raw, frame = findings.raw, findings.frame
    if len(raw.parts) < 2:
        return
    parts = pd.Series(raw.part_numbers(frame.index.to_numpy()), frame.index)
    # The frame is sorted, so equal rows are together.
    is_new = np.zeros(len(frame), dtype=bool)
    for name in frame:
        codes = pd.factorize(frame[name])[0]
        is_new[1:] |= codes[1:] != codes[:-1]
    repeats = parts > parts.groupby(is_new.cumsum()).transform("min")
    cause = (
        f"this row is also in another file or sheet, and counts twice ({repeats.sum():,} in all)"
    )
    findings.warn(repeats, None, cause, "If the exports overlap, cut them at the same day.")


def doubt_meanings(findings: Findings) -> None:
    """Columns that we do not read may show that the rows are not all of one kind."""
    raw, frame = findings.raw, findings.frame
    measures = {}
    for header in dict.fromkeys(header for part in raw.parts for header in part.telling):
        cells = Cells.stacked(
            [part.telling.get(header) or Cells.repeated("", len(part.lines)) for part in raw.parts]
        )
        cells, name = cells.take(frame.index.to_numpy()), fold(header)
        if name in vocabulary.STATE_HEADERS:
            _void_rows(findings, header, cells)
        elif "quantity" not in frame:
            continue
        elif name in vocabulary.MOVEMENT_HEADERS:
            _movements(findings, header, cells)
        elif name in vocabulary.MEASURE_HEADERS or any(
            fold(text) in vocabulary.MEASURES for text in cells.texts.tolist()
        ):
            measures[header] = cells
    # SAP lists the base unit beside the unit of entry. One that is steady is likely the quantity's.
    mixed = [_mixed_measures(findings, header, cells) for header, cells in measures.items()]
    if mixed and all(mixed):
        findings.warnings += mixed[0]


def _void_rows(findings: Findings, header: str, cells: Cells) -> None:
    is_void = np.array([fold(text) in vocabulary.VOID_STATES for text in cells.texts.tolist()])
    rows, states = pd.Series(cells.where(is_void), findings.frame.index), cells.texts[is_void]
    cause = (
        f"rows whose {header} is {quoted(states)} are read like the others ({rows.sum():,} in all)"
    )
    rule = f"{{{header}: {{not: [{', '.join(states)}]}}}}"
    findings.warn(rows, None, cause, f"Set {findings.raw.wanted.setting('where')} to {rule}.")


def _movements(findings: Findings, header: str, cells: Cells) -> None:
    kinds = sorted({loose(text): text for text in cells.texts.tolist() if text}.values())
    if len(kinds) > 1:
        cause = f"movements of the types {quoted(kinds)} all count as consumption"
        remedy = (
            f"List the types of issues and their reversals under "
            f"{findings.raw.wanted.setting(f'where.{header}')}."
        )
        findings.warnings.append(
            findings.raw.parts[0].grid.wanted.problem(cause, remedy, None, header)
        )


def _mixed_measures(findings: Findings, header: str, cells: Cells) -> list[Problem]:
    frame, texts = findings.frame, cells.texts.tolist()
    same = [vocabulary.MEASURES.get(fold(text), fold(text)) or None for text in texts]
    codes, distinct = pd.factorize(pd.Series(same, dtype="str"))
    if len(distinct) < 2:
        return []
    rows = pd.DataFrame({"item": frame["item"], "measure": codes[cells.codes], "text": cells.codes})
    pairs = rows[rows["measure"] >= 0].sort_index().drop_duplicates(["item", "measure"])
    others = pairs[pairs.duplicated("item")]
    if others.empty:
        return []
    own = [texts[code] for code in pairs["text"][pairs["item"] == others["item"].iloc[0]]]
    cause = f"quantities in different units of measure ({header} {quoted(own)}) are added up"
    if (count := others["item"].nunique()) > 1:
        cause += f" for {count:,} items, such as this one"
    example = ", ".join(f"{text}: ..." for text in own)
    remedy = f"Set {findings.raw.wanted.setting('factor.quantity')} to {{{header}: {{{example}}}}}."
    return [findings.raw.problem(int(others.index[0]), "item", cause, remedy)]
