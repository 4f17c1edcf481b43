"""Transfers at a price: each sender sells its stock, and each open shelf may buy it.

That drops only the rule that what is sent must equal what is received, so any prices give a bound.
"""

import numpy as np

from pgdae_pipeline.solver.compiled import Shelves, carriage, compiled, compiled_loop
from pgdae_pipeline.solver.courses.terms import Terms, holding_cost
from pgdae_pipeline.solver.curves import Flags, Floats

# The columns of a list of offers.
ASKED, AMOUNT, SENDER = range(3)


@compiled
def list_offers(shelves: Shelves, terms: Terms, s: int, t: int, offers: Floats) -> int:
    """Fill in what shelf s could receive in period t, cheapest first, and return the count.

    At the start that is each opening stock, the shelf's own included. Later it is only the
    cheapest offer, which has no limit.
    """
    sites, g, count = len(terms.storage), shelves.stage[t], 0
    if not terms.stock.size or (t and shelves.stage[t - 1] == g):
        return 0
    i = s % sites
    for sender in range(s - i, s - i + sites):
        price, place = terms.stock[sender, g] + carriage(shelves, s, sender - s + i, i), count
        if price == np.inf or (t and sender == s):
            continue
        while place and offers[place - 1, ASKED] > price:
            for column in range(3):
                offers[place, column] = offers[place - 1, column]
            place -= 1
        offers[place, ASKED], offers[place, SENDER] = price, sender
        offers[place, AMOUNT] = np.inf if t else shelves.initial_stock[sender]
        count += 1
    return min(count, 1) if t else count


@compiled
def sale_price(terms: Terms, s: int, g: int) -> float:
    """What shelf s gets for each one that it sends on; -inf where it cannot."""
    return terms.stock[s, g] if terms.stock.size and terms.stock[s, g] < np.inf else -np.inf


@compiled
def leftover_cost(shelves: Shelves, terms: Terms, s: int, last: int) -> float:
    """Of each one that is left if the site closes after period `last`: written off, or sold."""
    if last == len(shelves.stage) - 1:
        return 0.0
    return min(shelves.write_off[s], -sale_price(terms, s, shelves.stage[last + 1]))


@compiled
def sell_leftovers(
    shelves: Shelves, terms: Terms, s: int, last: int, stock: float, inflow: Floats
) -> None:
    if last < len(shelves.stage) - 1:
        g = shelves.stage[last + 1]
        if sale_price(terms, s, g) >= -shelves.write_off[s]:
            inflow[s, g] = -stock


@compiled_loop
def without_arbitrage(
    shelves: Shelves, terms: Terms, may_open: Flags, may_close: Flags, worth: Floats
) -> None:
    """Move the prices of stock so that no shelf gains by taking more than it needs after the start.

    Those offers have no limit, so both kinds of pricing count on it. A price is also raised where
    a lower one could not give a better bound. The flags are [i, t]; `worth[2, i]` is scratch.
    """
    for first in range(0, len(terms.stock), len(may_open)):
        if terms.stock.shape[1] > 1:
            _cap_prices(shelves, terms, first, worth[0], worth[1])
            _ease_prices(shelves, terms, first, may_open, may_close, worth[0])
        _floor_prices(shelves, terms, first, may_open, may_close, worth[0])


@compiled
def _cap_prices(shelves: Shelves, terms: Terms, first: int, cost: Floats, before: Floats) -> None:
    """Forwards: an item's stock sells for no more than it costs to have it there."""
    sites, stage = len(cost), shelves.stage
    prices = terms.stock[first : first + sites]
    for i in range(sites):
        cost[i] = np.inf
    for t, g in enumerate(stage):
        for sender in range(sites if t and stage[t - 1] < g else 0):
            if prices[sender, g] == np.inf:
                continue
            prices[sender, g] = min(prices[sender, g], before[sender])
            for i in range(sites):
                cost[i] = min(cost[i], before[sender] + carriage(shelves, first, sender, i))
        for i in range(sites):
            cheapest = min(cost[i], shelves.unit_cost[first + i, t])
            cost[i] = before[i] = cheapest + holding_cost(shelves, terms, first + i, t)


@compiled
def _ease_prices(
    shelves: Shelves, terms: Terms, first: int, may_open: Flags, may_close: Flags, cost: Floats
) -> None:
    """Forwards: halve the gain of buying an earlier offer, to sell it on later.

    The floors do the rest. By them alone, a later price that nobody pays would hold up the others.
    """
    sites, stage = len(cost), shelves.stage
    prices = terms.stock[first : first + sites]
    for i in range(sites):
        cost[i] = np.inf
    for t, g in enumerate(stage):
        begins = not t or stage[t - 1] < g
        for i in range(sites if begins else 0):
            if cost[i] < prices[i, g] < np.inf:
                prices[i, g] = (prices[i, g] + cost[i]) / 2
        for i in range(sites):
            for sender in range(sites if begins and (t or not may_close[i, t]) else 0):
                cost[i] = min(cost[i], prices[sender, g] + carriage(shelves, first, sender, i))
            cost[i] += holding_cost(shelves, terms, first + i, t) if may_open[i, t] else np.inf


@compiled
def _floor_prices(
    shelves: Shelves, terms: Terms, first: int, may_open: Flags, may_close: Flags, worth: Floats
) -> None:
    """Backwards: nor for less than a receiver could make of it by keeping it."""
    sites, stage = len(worth), shelves.stage
    prices = terms.stock[first : first + sites]
    for i in range(sites):
        worth[i] = 0.0
    for t in range(len(stage) - 1, -1, -1):
        g = stage[t]
        for i in range(sites):
            worth[i] -= holding_cost(shelves, terms, first + i, t) if may_open[i, t] else np.inf
        if t and stage[t - 1] == g:
            continue
        for sender in range(sites):
            # Below this it would sooner write the stock off, or keep it.
            least = -shelves.write_off[first + sender] if may_close[sender, t] else np.inf
            least = min(least, worth[sender]) if may_open[sender, t] and not t else least
            for i in range(sites):
                if (t and i != sender) or not (t or may_close[i, t]):
                    least = max(least, worth[i] - carriage(shelves, first, sender, i))
            prices[sender, g] = max(prices[sender, g], least)
        for i in range(sites):
            if may_close[i, t]:
                sold = sale_price(terms, first + i, g)
                worth[i] = max(worth[i], sold, -shelves.write_off[first + i])


@compiled_loop
def excess_demand(
    shelves: Shelves, terms: Terms, is_open: Flags, inflow: Floats, offers: Floats, excess: Floats
) -> None:
    """Fill in `excess[s, g]`: what the courses buy of each sender's stock, less what it sells."""
    sites, periods = is_open.shape
    for s in range(len(inflow)):
        for t in range(periods):
            g = shelves.stage[t]
            if t and shelves.stage[t - 1] == g:
                continue
            wanted, price = inflow[s, g], sale_price(terms, s, g)
            if not is_open[s % sites, t]:
                sold = shelves.initial_stock[s] if price >= -shelves.write_off[s] else 0.0
                excess[s, g] += wanted if t else -sold
                continue
            if not t and price > -np.inf:  # it sells all, and may buy its own back
                wanted += shelves.initial_stock[s]
                excess[s, g] -= shelves.initial_stock[s]
            for n in range(list_offers(shelves, terms, s, t, offers) if wanted > 0 else 0):
                taken = min(wanted, offers[n, AMOUNT])
                excess[int(offers[n, SENDER]), g] += taken
                wanted -= taken
