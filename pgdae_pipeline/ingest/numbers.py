"""Numbers as people and accounting systems write them."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from pgdae_pipeline.ingest.readings import Fault, Parsed, Undecided, decide
from pgdae_pipeline.ingest.schema import Column

# The patterns run in Arrow, so they keep to the syntax that RE2 and Python share.
_CURRENCY = r"(?:R|US|U|A|C)?\$|[€£¥]|BRL|USD|EUR|GBP"
_MARKS = {"point": (".", ","), "comma": (",", ".")}
_EXAMPLES = {"point": "1234.5 or 1,234.5", "comma": "1234,5 or 1.234,5"}


def parse_numbers(
    texts: pd.Series, native: np.ndarray, column: Column, stated: str | None
) -> Parsed:
    """Read a column's distinct texts with the `stated` decimal mark, or the one that they show."""
    bare = texts.copy()
    dressed = ~texts.str.fullmatch(r"-?[0-9.,]*") & ~native
    if dressed.any():
        _refuse_mixed_currencies(texts[dressed])
        bare[dressed] = _undress(texts[dressed], is_angle=column.maximum <= 180)
    readings = {mark: _read(bare, mark) for mark in _MARKS}
    if stated is None:
        # 1.645 is no safety factor of 1,645, nor -22.123 a latitude of -22,123.
        evidence = {mark: values[~native] for mark, values in readings.items()}
        if column.maximum < 1000:
            evidence = {mark: v.where(v.abs() < 1000) for mark, v in evidence.items()}
        stated = decide(evidence, "decimal", "decimal point and decimal comma")
    # Adding zero turns -0.0 into 0.0, which would otherwise change a fingerprint.
    values = readings[stated].mask(native, readings["point"]) + 0.0
    unread = values.isna() & (texts != "")
    low, high = values < column.minimum, values > column.maximum
    faults = [Fault(unread, "is not a number", f"Write it like {_EXAMPLES[stated]}.")]
    if column.minimum == 0:
        faults.append(Fault(low, "is negative", "Give zero or more."))
    out_of_range = high if column.minimum == 0 else low | high
    remedy = f"Give a number from {column.minimum:,.0f} to {column.maximum:,.0f}."
    return Parsed(
        values.mask(low | high), [*faults, Fault(out_of_range, "is out of range", remedy)]
    )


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


def _read(texts: pd.Series, mark: str) -> pd.Series:
    point, comma = _MARKS[mark]
    fraction = f"{re.escape(point)}[0-9]"
    plain = f"(?:[0-9]+(?:{fraction}*)?|{fraction}+)(?:[eE][-+]?[0-9]+)?"
    groups = "|".join(f"(?:{sign}[0-9]{{3}})+" for sign in (re.escape(comma), " ", "['’]"))
    grouped = f"[1-9][0-9]{{0,2}}(?:{groups})(?:{fraction}*)?"
    digits = texts.where(texts.str.fullmatch(f"-?(?:{plain}|{grouped})"))
    for sign in (comma, " ", "'", "’"):
        digits = digits.str.replace(sign, "", regex=False)
    numbers = pa.array(digits.str.replace(point, ".", regex=False)).cast(pa.float64())
    return pd.Series(numbers.to_numpy(zero_copy_only=False), index=texts.index)
