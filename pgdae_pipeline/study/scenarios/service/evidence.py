"""The tables as the arrays from which an instance's stock levels are set."""

import zlib
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.service.arrays import Flags, Floats, Integers, scrambled
from pgdae_pipeline.service.case import Evidence, Uses
from pgdae_pipeline.service.demand.exposure import Traits
from pgdae_pipeline.service.demand.history import History
from pgdae_pipeline.service.lead_times import LeadTimes, whole_days
from pgdae_pipeline.service.ordering import SupplierRules
from pgdae_pipeline.study.declaration.blocks import Options
from pgdae_pipeline.study.history.aggregation import Aggregates
from pgdae_pipeline.study.history.by_item import PAIR
from pgdae_pipeline.study.history.offshore import only
from pgdae_pipeline.study.scenarios.actual.provenance import Source
from pgdae_pipeline.study.scenarios.actual.units import Timeline
from pgdae_pipeline.study.scenarios.service.calendars import Buckets, clock_of, falling_days
from pgdae_pipeline.study.scenarios.service.current import current_levels

# Decimals kept of a day's total, so that a return cancels its issue whatever the rows' order.
DECIMALS = 9


def evidence_of(
    uses: Uses,
    unchanged: Instance,
    sources: Sequence[Source],
    aggregates: Aggregates,
    timeline: Timeline,
    options: Options,
) -> Evidence:
    """`unchanged` is the instance as the tables give it, before the scenario's changes."""
    instance = uses.instance
    buckets = Buckets.of(aggregates, timeline.starts[0])
    history = _history(uses, aggregates, buckets)
    pairs = pair_index(uses)
    usual = aggregates.by_item.uses.set_index(PAIR)["mean"].reindex(pairs).fillna(0.0).clip(lower=0)

    before = Uses(unchanged)
    # A use that a change added has no row in the tables' instance, and so takes this last one.
    row = pair_index(before).get_indexer(pairs)

    is_whole = np.ones(len(instance.every_item), dtype=bool)
    entries = history.daily.tocoo()
    is_whole[uses.item_of[entries.coords[0][entries.data % 1 != 0]]] = False
    frames = aggregates.offshore.frames
    rules = frames["items"].set_index("item").reindex(uses.item_ids)[["min_order", "pack_size"]]
    return Evidence(
        prices=prices_of(instance, aggregates),
        rules=SupplierRules(*rules.to_numpy(float, na_value=0.0).T),
        current=current_levels(uses, frames["stock"], options.erp, is_whole),
        clock=clock_of(timeline, buckets, options.review_days),
        history=history,
        usual=usual.to_numpy(),
        is_forecast=_is_forecast(uses, before, sources),
        deviation_before=np.sqrt(np.append(before.variance, 0.0)[row]),
        traits=Traits.of(is_whole, _ranking(uses, aggregates)),
        leads=_lead_times(uses, aggregates, options.seed),
    )


def pair_index(uses: Uses) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(pd.DataFrame(list(uses.number), columns=PAIR, dtype="str"))


def use_of_rows(uses: Uses, rows: pd.DataFrame) -> Integers:
    """-1 for a row whose unit does not have that item in the instance."""
    return pair_index(uses).get_indexer(pd.MultiIndex.from_frame(rows[PAIR])).astype(np.int64)


def prices_of(instance: Instance, aggregates: Aggregates) -> Floats:
    """By item; NaN where there is none."""
    prices = aggregates.offshore.frames["items"].set_index("item")["price"]
    return prices.reindex([item.id for item in instance.every_item]).to_numpy(float)


def _is_forecast(uses: Uses, before: Uses, sources: Sequence[Source]) -> Flags:
    """[use, period]: a forecast or a stand-in gave the demand, or a change added the use."""
    flags = np.zeros(uses.demand.shape, dtype=bool)
    flags[[pair not in before.number for pair in uses.number]] = True
    period = {label: t for t, label in enumerate(uses.instance.periods)}
    for row in sources:
        pair = str(row.item), str(row.unit)
        if row.parameter == "demand" and row.source != "history" and pair in uses.number:
            flags[uses.number[pair], period[row.period] if row.period else slice(None)] = True
    return flags


def _ranking(uses: Uses, aggregates: Aggregates) -> Floats:
    prices = prices_of(uses.instance, aggregates)
    if np.isnan(prices).all():
        return uses.at_sites("holding_cost").mean(axis=1)
    return np.nan_to_num(prices, nan=float(np.nanmedian(prices)))


def _history(uses: Uses, aggregates: Aggregates, buckets: Buckets) -> History:
    edges, units = buckets.edges, uses.instance.units
    service, counted = aggregates.offshore.service_dates(), aggregates.history.counted
    first, last = np.array([[day.toordinal() for day in service[unit.id]] for unit in units]).T
    days = np.minimum(edges[1:], last[:, None] + 1) - np.maximum(edges[:-1], first[:, None])
    has_history: Flags = np.array([bool(counted[unit.id]) for unit in units])
    coverage = (days.clip(0) / np.diff(edges) * has_history[:, None])[uses.unit_of]

    rows = only(aggregates.offshore.frames["consumption"], "item", uses.item_ids)
    use, day = use_of_rows(uses, rows), falling_days(rows["date"], buckets.grain)
    k = np.flatnonzero((use >= 0) & (day >= edges[0]) & (day < edges[-1]))
    k = k[coverage[use[k], np.searchsorted(edges, day[k], side="right") - 1] > 0]
    if buckets.grain is None:
        k = k[(day[k] >= first[uses.unit_of[use[k]]]) & (day[k] <= last[uses.unit_of[use[k]]])]
    entries = rows["quantity"].to_numpy(float)[k], (use[k], day[k] - edges[0])
    daily = sparse.csr_array(entries, shape=(len(coverage), edges[-1] - edges[0]))
    daily.data = daily.data.round(DECIMALS)
    return History(daily, edges - edges[0], coverage, buckets.grain is not None)


def _lead_times(uses: Uses, aggregates: Aggregates, seed: int) -> LeadTimes:
    """The deliveries that gave each lead time, stretched to the instance's where that differs."""
    deliveries, sites = aggregates.by_item.deliveries, uses.instance.warehouses
    days = deliveries["days"].to_numpy()
    there, anywhere, any_item = (
        deliveries.groupby(keys).indices for keys in (["item", "warehouse"], "item", "warehouse")
    )
    stated = set(aggregates.offshore.frames["items"].dropna(subset="lead_time")["item"])
    number: dict[tuple[int, float], int] = {}
    samples, sample_of = list[Integers](), list[int]()
    for item, means in zip(uses.item_ids, uses.lead_time.tolist(), strict=True):
        for site, mean in zip(sites, means, strict=True):
            others = None if item in stated else any_item.get(site.id)
            rows = there.get((item, site.id), anywhere.get(item, others))
            if (key := (id(rows), mean)) not in number:
                number[key] = len(samples)
                seen = np.ones(1) if rows is None or not days[rows].any() else np.sort(days[rows])
                samples.append(whole_days(seen * (mean / seen.mean())))
            sample_of.append(number[key])
    items, places = (
        np.array([zlib.crc32(name.encode()) for name in names])
        for names in (uses.item_ids, [site.id for site in sites])
    )
    seeds = scrambled(np.uint64(seed), items[:, None], places).ravel() * 2**53
    return LeadTimes(samples, np.array(sample_of), seeds.astype(np.int64))
