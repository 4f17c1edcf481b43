"""Values that another column scales: by a price unit, a currency or a unit of time."""

import re

from pgdae_pipeline.ingest import vocabulary
from pgdae_pipeline.ingest.doubts.findings import UNKNOWN, Earlier, Findings
from pgdae_pipeline.ingest.formats.cells import Cells
from pgdae_pipeline.ingest.headers.telling import Tells
from pgdae_pipeline.ingest.schema import is_money
from pgdae_pipeline.ingest.spelling import fold, quoted

# A column with more values than this holds amounts, whatever it is called.
_MOST_VALUES = 25


def doubt_scales(findings: Findings, earlier: Earlier) -> None:
    for header, cells in findings.telling(Tells.PRICE_UNIT):
        # Odoo's price_unit is the price itself.
        if not cells.matching(r".*[.,][0-9]?[1-9]0?").any():
            factors = [count and 1 / count for count in _price_units(cells.texts.tolist())]
            cause = f"is read as the price of one, though its price unit ({header}) is"
            _scaled(findings, "price", header, cells, factors, cause)
    for header, cells in findings.telling(Tells.TIME_UNIT):
        days = [vocabulary.TIME_UNITS.get(fold(text) or "d") for text in cells.texts.tolist()]
        cause = f"is read as days, though its unit of time ({header}) is"
        _scaled(findings, "lead_time", header, cells, days, cause)
    # SAP lists the company's currency beside the document's, and the amount may be in either.
    currencies = [own for own in findings.telling(Tells.CURRENCY) if _currencies(own[1])]
    if currencies:
        _currency(findings, *max(currencies, key=lambda own: len(_currencies(own[1]))), earlier)


def _price_units(texts: list[str]) -> list[int | None]:
    """The item units in each text, as in 100, 1.000 or per 100 EA. Those of a box are unknown."""
    figures = [re.sub(r"^\D+|\D+$", "", text) for text in texts]
    # 1.000 beside 100.000 has three decimals, but beside 100 it is a thousand.
    has_decimals = len(texts) > 1 and all(re.search(r"[.,]000$", own) for own in figures if own)
    fraction = r"[.,]0+$" if has_decimals else r"[.,]00?$"
    has_letters = bool({"c", "e"}.intersection(map(fold, texts)))

    def count(text: str, figure: str) -> int | None:
        if figure:
            return int(re.sub(r"\D", "", re.sub(fraction, "", figure))[:12]) or 1
        word = fold(text).removeprefix("per")
        measure = vocabulary.MEASURES.get(word)
        # M is a metre, unless it stands among the trade's letters.
        is_one = measure and measure not in vocabulary.PACKS and not (has_letters and word == "m")
        return 1 if is_one or word in ("", "e") else vocabulary.COUNTS.get(word)

    return list(map(count, texts, figures))


def _scaled(
    findings: Findings, name: str, header: str, cells: Cells, factors: list, cause: str
) -> None:
    """`factors` has what each of the texts multiplies by, or None if that is not known."""
    is_stated = len(set(factors)) == 1 and _has_one_factor(findings, name)
    if is_stated or len(factors) > _MOST_VALUES:
        return
    is_other = [factor != 1 for factor in factors]
    rows = cells.where(is_other) & findings.frame[name].notna().to_numpy()
    both = zip(cells.texts.tolist(), factors, strict=True)
    by_text = {text: 1 if own == 1 else own or UNKNOWN for text, own in both}
    cause += f" {quoted(cells.texts[is_other])} ({rows.sum():,} such in all)"
    cure = findings.cure_by_factor([name], header, by_text)
    findings.warn(rows, name, cause, f"To convert it, {cure}.")


def _has_one_factor(findings: Findings, *names: str) -> bool:
    """A factor that is one number may already be the right one for all rows."""
    return any(isinstance(findings.raw.wanted.options.factor.get(name), float) for name in names)


def _currencies(cells: Cells) -> set[str]:
    """None in a column such as Amount in local currency."""
    if cells.matching(".*[0-9].*").any():
        return set()
    return {_code(text) for text in cells.texts.tolist() if text not in vocabulary.NOTHING}


def _code(text: str) -> str:
    return vocabulary.CURRENCY_SIGNS.get(text.upper(), text.upper())


def _currency(findings: Findings, header: str, cells: Cells, earlier: Earlier) -> None:
    frame, wanted = findings.frame, findings.raw.parts[0].grid.wanted
    names = [name for name in frame if is_money(name) and frame[name].notna().any()]
    texts = cells.texts.tolist()
    counts = {
        text: int((cells.codes == n).sum())
        for n, text in enumerate(texts)
        if text not in vocabulary.NOTHING
    }
    is_converted = len(_currencies(cells)) == 1 and _has_one_factor(findings, *names)
    if not names or is_converted:
        return
    earlier.currency = earlier.currency or (max(counts, key=counts.__getitem__), wanted.file)
    usual, source = earlier.currency
    is_other = [text in counts and _code(text) != _code(usual) for text in texts]
    rows = cells.where(is_other) & frame[names].notna().any(axis=1).to_numpy()
    cause = (
        f"is read as {usual}, the currency of {source}, though its {header} is "
        f"{quoted(cells.texts[is_other])} ({rows.sum():,} such in all)"
    )
    rates = {text: UNKNOWN if other else 1 for text, other in zip(texts, is_other, strict=True)}
    cure = findings.cure_by_factor(names, header, rates)
    findings.warn(rows, names[-1], cause, f"To convert it, {cure}, with the rates of exchange.")
