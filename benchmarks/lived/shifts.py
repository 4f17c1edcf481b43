"""A history in which some items' demand triples, and as many stop, from the first month lived."""

import numpy as np
import pandas as pd

KINDS = ("sizes", "requests")  # what triples
SHIFTED = 0.05  # the share of the items


def shifted(
    issues: pd.DataFrame, months: int, kind: str, seed: int, share: float = SHIFTED
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """Gives the issues, the items that tripled and those that stopped."""
    dice, end = np.random.default_rng(seed), issues["date"].max()
    items = dice.permutation(issues["item"].unique())
    count = round(share * len(items) / 2)
    tripled, stopped = items[:count].tolist(), items[count : 2 * count].tolist()
    days = pd.date_range(pd.date_range(end=end, periods=months, freq="MS")[0], end).date
    issues = issues[(issues["date"] < days[0]) | ~issues["item"].isin(stopped)]
    grows = (issues["date"] >= days[0]) & issues["item"].isin(tripled)
    if kind == "sizes":
        return issues.assign(quantity=issues["quantity"] * (1 + 2 * grows)), tripled, stopped
    more = pd.concat([issues[grows]] * 2)
    more["date"] = dice.choice(days, len(more))
    return pd.concat([issues, more], ignore_index=True), tripled, stopped
