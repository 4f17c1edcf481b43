"""The levels of given streams, for a service level or a budget.

## The levels

`stock_policy` has a row for each site, item and period in which the plan stocks or serves the item,
by either rule. The levels are whole numbers where the item's history is. By `formula`, they cover
the planned demand over the lead time and the review interval, plus z σ √L.

- **They look a lead time ahead,** to the season and the units of that time. Once an order on a
  period's first day could not arrive before the site closes, both are 0, even if locked, which
  orders only what is owed. In the period before, order nothing that is due after the closing. A
  site that starts to serve an item needs its first `order_up_to` on that day.
- **They order in economic lots,** or in the plan's where the plan fills a site's
  `storage_capacity`. By `history`, larger lots lower the reorder point, as stock is then low less
  often.
- **They obey the supplier.** An order is the least that reaches `order_up_to` and obeys `min_order`
  and `pack_size`. By `history` the levels lie far enough apart for the minimum, and the reorder
  point is lower for what whole packs add, unless the item is only issued in packs.
- **They keep within `items.shelf_life`,** under every rule and target. `order_up_to` is at most the
  demand in the lead time and the shelf life, but at least a usual line. The lots shrink first, and
  then the service. Locked levels and an unused spare's stay, and `min_order` or a pack may still
  bring more. A shelf life of 0 is none. In the plan it becomes a `max_order`: all units' use in the
  shelf life, or in the busiest period, and the safety stock.
- **An item whose `stocked` is false has none,** even if locked. Its demand stays in the plan, with
  no safety stock.
- **They know no limits.** The plan keeps within `storage_capacity` and `max_order` at its mean
  demand; the levels' peaks may not.

## Service for the least money

`overall` and `stock_budget` use marginal analysis (Sherbrooke). Each item at each site has a ladder
of 16 aims, from `least_service_level` to 99.5%, or to a tenth of the target's misses if that is
higher. At a price λ for a line served, it takes the aim with the most

    λ × lines served − price × mean stock

and λ rises until the target is met or the budget spent. No other choice of aims serves as many
lines with less stock.

- An item with its own level, its group's or locked levels keeps them, and its lines count in the
  total. One with no price is aimed at `service_level`.
- The total is of the lines that the history foretells. First requests, and the lines of items that
  have no use or are not stocked, are not in it.
- A target that cannot be met gets a warning with the nearest that can, and the levels aim at that.
  The figure is for a guess at the network, made before the solve.
- The aims share one target, so here one item's rows do move the others' levels. An outlier counts
  as capped for that, even under `keep`.
- Under `each`, `service_summary.overall_stock_value` is what `overall` would hold.

## What a level rests on

`stock_policy.basis` is one of these:

- `history`: the site's own units or, with borrowing, all bases'.
- `few lines`: one or two lines, with the variation of like items. For 95% that takes two to three
  times the largest issue, and more where such items have often grown. Check the dear ones, or let
  `overall` aim them lower.
- `other units`: a forecast, with the item's pattern at all units, as the site's own have under a
  fifth of that demand in their history.
- `short history`: less than a year, or fewer than three independent lines in all to calibrate on.
  There is a warning.
- `failure rate`: `items.failure_rate`, as it has no history.
- `stopped`: a history that has fallen silent. There is a warning.
- `formula`: z σ √L: by choice, or with a warning for an item that has a forecast and no history.
- `no use`: nothing: no unit of the site is expected to use the item.
- `kept`: today's levels: a change would not pay, or the item has no use.
- `locked`: today's levels, by `stock.locked`.
- `override`: the planner's own.
- `obsolete`: `items.obsolete` or `replaced_by`; both levels are 0.
- `not stocked`: `items.stocked`; both levels are 0.
- `shelf life`: what is used before it would expire.

## A change must pay

Today's levels stay, with the `basis` `kept`, unless new ones are expected to gain more than the
change costs. That is its moves, and `change_cost` for each row, which is the site's `order_cost`
unless the study states it.

- The gain is counted from today's stock, over about three years. A lower level saves nothing until
  the stock above it is used.
- It must hold even if the estimate of demand is off the worse way, by 0.7 of its standard error.
- Under `cost` or `overall`, and with borrowing, each changed row must also gain a share of the
  item's cost without freight, and more than a trifle. Under `cost`, a rise counts what it buys as
  dearer the slower the item is, since that stock stays if the next estimate no longer wants it.
- A purchase cannot be undone. So where today's levels are about to buy, lower ones need only save
  the `change_cost`, under `cost` and with borrowing.
- A request is no reason to stock less. A slow item's levels do not fall while the order that
  followed its latest request is on its way, unless there is a `stock_budget`, or that order is
  worth twenty times the mean item's maximum.
- Under a service target, levels that clearly miss it always change. For 95% that is below 93% where
  the evidence is good, and below 90% with a handful of lines.
- A move or a cancellation must save its `change_cost` too. Where a few weeks' demand would use up
  an excess, cancelling it must also pay for ordering it again. The nearer an order is to its due
  date, the less its cancellation is counted on.
"""
