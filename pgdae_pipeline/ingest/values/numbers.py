"""Numbers as people and accounting systems write them."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pgdae_pipeline.ingest.schema import Column
from pgdae_pipeline.ingest.values.readings import Fault, Parsed, Undecided, decide

# The patterns run in Arrow, so they keep to the syntax that RE2 and Python share.
_CURRENCY = r"(?:R|US|U|A|C)?\$|[€£¥]|BRL|USD|EUR|GBP"
_MARKS = {"point": (".", ","), "comma": (",", ".")}
_EXAMPLES = {"point": "1234.5 or 1,234.5", "comma": "1234,5 or 1.234,5"}


def parse_numbers(
    texts: pd.Series, native: np.ndarray, column: Column, stated: str | None
) -> Parsed:
    """Read a column's distinct texts with the `stated` decimal mark, or the one that they show."""
    bare = texts
    dressed = ~texts.str.fullmatch(r"-?[0-9.,]*").to_numpy() & ~native
    if dressed.any():
        _refuse_mixed_currencies(texts[dressed])
        bare = texts.copy()
        bare[dressed] = _undress(texts[dressed], is_angle=column.maximum <= 180)
    readings = {mark: _read(pa.array(bare), mark) for mark in _MARKS}
    if stated is None:
        # 1.645 is no safety factor of 1,645, nor -22.123 a latitude of -22,123.
        limit = 1000 if column.maximum < 1000 else np.inf
        evidence = {
            mark: np.where(~native & (abs(values) < limit), values, np.nan)
            for mark, values in readings.items()
        }
        stated = decide(evidence, "decimal", "decimal point and decimal comma")
    # Adding zero turns -0.0 into 0.0, which would otherwise change a fingerprint.
    values = np.where(native, readings["point"], readings[stated]) + 0.0
    unread = np.isnan(values) & (texts != "").to_numpy()
    negative = (values < 0) & (column.minimum == 0)
    outside = (values < column.minimum) | (values > column.maximum)
    in_range = f"Give a number from {column.minimum:,.0f} to {column.maximum:,.0f}."
    faults = [
        Fault(unread, "is not a number", f"Write it like {_EXAMPLES[stated]}."),
        Fault(negative, "is negative", "Give zero or more."),
        Fault(outside & ~negative, "is out of range", in_range),
    ]
    return Parsed(pd.Series(np.where(outside, np.nan, values)), faults)


def _undress(texts: pd.Series, is_angle: bool) -> pd.Series:
    """Drop the currency, and put the sign in front."""
    for pattern, replacement in (
        ("[−–]", "-"),
        (rf"^([-+(]?) *(?:{_CURRENCY}) *(.*[0-9].*)$", r"\1\2"),
        (rf"^(.*[0-9]\)?) *(?:{_CURRENCY}{'|°' if is_angle else ''}) *([-)]?)$", r"\1\2"),
        (r"^\( *(.*[0-9]) *\)$", r"-\1"),
        (r"^(.*[0-9]) *-$", r"-\1"),
        (r"^(?:\+|(-)) *([0-9.,])", r"\1\2"),
    ):
        texts = texts.str.replace(pattern, replacement, regex=True)
    return texts


def _refuse_mixed_currencies(texts: pd.Series) -> None:
    currencies = (r"R\$|BRL", r"(?:^|[^RAC])\$|USD", "€|EUR", "£|GBP", "¥", r"A\$", r"C\$")
    found = [has.idxmax() for sign in currencies if (has := texts.str.contains(sign)).any()]
    if len(found) > 1:
        raise Undecided("mixes currencies", found, None, "Convert the amounts to one currency.")


def _read(texts: pa.Array, mark: str) -> np.ndarray:
    """Each text's value under a decimal mark, or NaN."""
    point, comma = _MARKS[mark]
    fraction = f"{re.escape(point)}[0-9]"
    plain = f"(?:[0-9]+(?:{fraction}*)?|{fraction}+)(?:[eE][-+]?[0-9]+)?"
    groups = "|".join(f"(?:{sign}[0-9]{{3}})+" for sign in (re.escape(comma), " ", "['’]"))
    grouped = f"[1-9][0-9]{{0,2}}(?:{groups})(?:{fraction}*)?"
    is_number = pc.match_substring_regex(texts, f"^-?(?:{plain}|{grouped})$")
    digits = pc.if_else(is_number, texts, None)
    for sign, replacement in ((comma, ""), (" ", ""), ("'", ""), ("’", ""), (point, ".")):
        digits = pc.replace_substring(digits, sign, replacement)
    return digits.cast(pa.float64()).to_numpy(zero_copy_only=False)
