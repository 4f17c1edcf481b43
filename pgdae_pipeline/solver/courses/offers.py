"""Transfers at a price: each sender sells its stock, and each open shelf may buy it.

That drops only the rule that what is sent must equal what is received, so any prices give a bound.
"""

import numpy as np

from pgdae_pipeline.solver.compiled import Shelves, compiled, compiled_loop
from pgdae_pipeline.solver.courses.terms import Terms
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
        route = 0.0 if sender == s and not t else shelves.route[sender - s + i, i]
        if route == np.inf or terms.stock[sender, g] == np.inf:
            continue
        price, place = terms.stock[sender, g] + route * shelves.bulk[s], count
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
    shelves: Shelves, may_open: Flags, may_close: Flags, prices: Floats, worth: Floats
) -> None:
    """Move the finite `prices[s, g]` so that no shelf gains by taking stock that it does not need.

    Both kinds of pricing count on that. The flags are [i, g], and `worth[2 × sites]` is scratch.
    """
    (sites, stages), stage, periods = may_open.shape, shelves.stage, len(shelves.stage)
    for first in range(0, len(prices), sites):
        own, bulk = prices[first : first + sites], shelves.bulk[first]
        # Forwards: stock sells for no more than it costs to have it there.
        for i in range(sites):
            worth[i] = np.inf
        for t in range(periods if stages > 1 else 0):
            g = stage[t]
            if t and stage[t - 1] < g:
                for i in range(sites):
                    if own[i, g] < np.inf:
                        own[i, g] = min(own[i, g], worth[i])
                for i in range(sites):
                    for sender in range(sites):
                        if own[sender, g] < np.inf and shelves.route[sender, i] < np.inf:
                            delivered = worth[sites + sender] + shelves.route[sender, i] * bulk
                            worth[i] = min(worth[i], delivered)
            for i in range(sites):
                cheapest = min(worth[i], shelves.unit_cost[first + i, t])
                worth[i] = worth[sites + i] = cheapest + shelves.holding[first + i]
        # Backwards: nor for less than any receiver could make of it by keeping it.
        for i in range(sites):
            worth[i] = 0.0
        for t in range(periods - 1, -1, -1):
            g = stage[t]
            for i in range(sites):
                worth[i] = worth[i] - shelves.holding[first + i] if may_open[i, g] else -np.inf
            if t and stage[t - 1] == g:
                continue
            for sender in range(sites):
                if t or not may_open[sender, g]:  # it would sooner write the stock off
                    own[sender, g] = max(own[sender, g], -shelves.write_off[first + sender])
                for i in range(sites):
                    route = 0.0 if i == sender and not t else shelves.route[sender, i]
                    if route < np.inf:
                        own[sender, g] = max(own[sender, g], worth[i] - route * bulk)
            for i in range(sites):
                if may_close[i, g]:
                    sold = own[i, g] if own[i, g] < np.inf else -np.inf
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
