"""Regular expressions over a column's texts. They keep to the syntax that RE2 and Python share."""

import re

import numpy as np
import pandas as pd

# Arrow is the faster over many texts, but compiles the pattern anew on each call.
_FEW = 2000


def fullmatch(texts: pd.Series | pd.Index, pattern: str) -> np.ndarray:
    if len(texts) > _FEW:
        return np.asarray(texts.str.fullmatch(pattern), dtype=bool)
    matches = map(re.compile(pattern).fullmatch, texts.tolist())
    return np.array([match is not None for match in matches], dtype=bool)
