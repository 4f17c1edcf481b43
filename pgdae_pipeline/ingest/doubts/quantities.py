"""Quantities that cannot be added up as they are."""

import numpy as np
import pandas as pd

from pgdae_pipeline.ingest import vocabulary
from pgdae_pipeline.ingest.doubts.findings import Findings
from pgdae_pipeline.ingest.formats.cells import Cells
from pgdae_pipeline.ingest.spelling import fold, loose, quoted

# For each item, a unit of measure as it is written, and the file that has it.
Measures = dict[str, tuple[str, str]]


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


def doubt_meanings(findings: Findings, earlier: Measures) -> None:
    """Columns that we do not read may show that the rows are not all of one kind.

    `earlier` has the items' units of measure in other tables, and gains those of this one.
    """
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
        elif vocabulary.names_a_measure(header) or any(
            fold(text) in vocabulary.MEASURES for text in cells.texts.tolist()
        ):
            measures[header] = cells
    # SAP lists the base unit beside the unit of entry. One that is steady is likely the quantity's.
    found = {header: _measures_used(frame, cells) for header, cells in measures.items()}
    if not found:
        return
    header = min(found, key=lambda header: found[header].duplicated("item").sum())
    pairs = found[header]
    if pairs.duplicated("item").any():
        _mixed_within(findings, header, pairs)
    elif "quantity" not in raw.wanted.options.factor:
        _mixed_between(findings, header, pairs, earlier)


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


def _measure(text: str) -> str | None:
    return vocabulary.MEASURES.get(fold(text), fold(text)) or None


def _measures_used(frame: pd.DataFrame, cells: Cells) -> pd.DataFrame:
    """The first row of each item in each measure: its item, and the measure's `text`."""
    codes = pd.factorize(pd.Series(map(_measure, cells.texts.tolist()), dtype="str"))[0]
    rows = pd.DataFrame({"item": frame["item"], "measure": codes[cells.codes], "text": cells.codes})
    pairs = rows[rows["measure"] >= 0].sort_index().drop_duplicates(["item", "measure"])
    return pairs.assign(text=cells.texts.array.take(pairs["text"].to_numpy()))


def _mixed_within(findings: Findings, header: str, pairs: pd.DataFrame) -> None:
    is_other = pairs.duplicated("item")
    others = pairs["item"][is_other]
    own = pairs["text"][pairs["item"] == others.iloc[0]].tolist()
    cause = f"quantities in different units of measure ({header} {quoted(own)}) are added up"
    if (count := others.nunique()) > 1:
        cause += f" for {count:,} items, such as this one"
    findings.warn(is_other, "item", cause, _cure_for_measures(findings, header, own))


def _mixed_between(findings: Findings, header: str, pairs: pd.DataFrame, earlier: Measures) -> None:
    file = findings.raw.parts[0].grid.wanted.file
    entries = list(zip(pairs["item"].tolist(), pairs["text"].tolist(), strict=True))
    differs = [
        _measure(earlier.setdefault(item, (text, file))[0]) != _measure(text)
        for item, text in entries
    ]
    if any(differs):
        item, text = entries[differs.index(True)]
        other, source = earlier[item]
        cause = f"its unit of measure is {text!r} here, but {other!r} in {source}"
        remedy = _cure_for_measures(findings, header, [text])
        findings.warn(pd.Series(differs, pairs.index), "item", cause, remedy)


def _cure_for_measures(findings: Findings, header: str, measures: list[str]) -> str:
    example = ", ".join(f"{text}: ..." for text in measures)
    return f"Set {findings.raw.wanted.setting('factor.quantity')} to {{{header}: {{{example}}}}}."
