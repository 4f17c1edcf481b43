"""The open lines of the deliveries, reconciled with what the stock table says is on order."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pgdae_pipeline.problems import Problem
from pgdae_pipeline.study.declaration.places import listing

SHELF = ["warehouse", "item"]
DECIMALS = 9


@dataclass(frozen=True)
class OrderBook:
    """The stock table's `on_order` counts where it is filled in. The lines count elsewhere."""

    stock: pd.DataFrame  # rows that only the lines give come last, with the next index numbers
    disagreements: pd.DataFrame  # warehouse, item, on_order, and the lines' sum as detailed
    uncounted: pd.MultiIndex  # warehouse and item of the lines that neither table gives a quantity

    @classmethod
    def of(cls, stock: pd.DataFrame, deliveries: pd.DataFrame) -> "OrderBook":
        lines = open_lines(deliveries)
        sums = lines[lines["quantity"] > 0].groupby(SHELF)["quantity"].sum().round(DECIMALS)
        unlisted = sums.index.difference(pd.MultiIndex.from_frame(stock[SHELF]))
        if len(unlisted):
            added = unlisted.to_frame(index=False).assign(quantity=0.0)
            stock = pd.concat([stock, added], ignore_index=True)
        shelves = pd.MultiIndex.from_frame(stock[SHELF])
        detailed = pd.Series(sums.reindex(shelves).to_numpy(float), stock.index)
        vague = pd.MultiIndex.from_frame(lines[SHELF][lines["quantity"].isna()])
        rest = stock["on_order"] - detailed
        differs = (rest < -1e-6) | (rest > 1e-6) & ~shelves.isin(vague)
        disagreements = stock[[*SHELF, "on_order"]].assign(detailed=detailed)[differs]
        uncounted = vague.difference(shelves[stock["on_order"].notna()])
        stock = stock.assign(on_order=stock["on_order"].fillna(detailed))
        return cls(stock, disagreements, uncounted)

    def warnings(self, stock_file: str, deliveries_file: str) -> Iterator[Problem]:
        found = [
            f"{item} at {site} ({stated:,.12g} against {detailed:,.12g})"
            for site, item, stated, detailed in self.disagreements.itertuples(index=False)
        ]
        cause = f"on_order differs from the open lines of {deliveries_file}, and is what counts"
        remedy = "Correct one of them, or leave on_order empty to go by the lines."
        if found:
            yield Problem(stock_file, f"{cause}: {listing(found)}", remedy=remedy)
        if found := [f"{item} at {site}" for site, item in self.uncounted]:
            cause = "an open line has no quantity, so it counts for nothing and may be bought again"
            remedy = "Give its quantity, or the stock table's on_order."
            yield Problem(deliveries_file, f"{cause}: {listing(found)}", remedy=remedy)


def order_lines(stock: pd.DataFrame, deliveries: pd.DataFrame) -> pd.DataFrame:
    """warehouse, item, open quantity, due_on, ordered_on and order, adding up to each `on_order`.

    If the lines come to more, the earliest are taken to have come in. If they come to less, the
    rest is one line, with the dates of the latest that has no quantity.
    """
    totals = stock[[*SHELF, "on_order"]][stock["on_order"] > 0]
    lines = open_lines(deliveries).merge(totals, on=SHELF)
    lines = lines.sort_values(["due_on", "ordered_on", "quantity", "order"], ascending=False)
    stated = lines[lines["quantity"] > 0]
    later = stated.groupby(SHELF)["quantity"].cumsum() - stated["quantity"]
    stated = stated.assign(quantity=np.minimum(stated["quantity"], stated["on_order"] - later))
    stated = stated[stated["quantity"] > 0]
    rest = totals.join(stated.groupby(SHELF)["quantity"].sum(), on=SHELF)
    rest["quantity"] = rest["on_order"] - rest["quantity"].fillna(0.0)
    vague = lines[lines["quantity"].isna()].drop_duplicates(SHELF)
    rest = rest.merge(vague[[*SHELF, "due_on", "ordered_on", "order"]], how="left", on=SHELF)
    columns = [*SHELF, "quantity", "due_on", "ordered_on", "order"]
    every = pd.concat([stated[columns], rest[columns]]).round({"quantity": DECIMALS})
    return every[every["quantity"] > 0].sort_values(columns, ignore_index=True)


def open_lines(deliveries: pd.DataFrame) -> pd.DataFrame:
    """The lines of which something is to come, with that as their quantity if it is known.

    One with neither a quantity nor a due date says nothing about today's stock.
    """
    rest = (deliveries["quantity"] - deliveries["received"].fillna(0.0)).round(DECIMALS)
    is_awaited = deliveries["received_on"].isna()
    is_open = (rest > 0) & (is_awaited | deliveries["received"].notna())
    is_vague = rest.isna() & is_awaited & deliveries["due_on"].notna()
    return deliveries.assign(quantity=rest)[is_open | is_vague]
