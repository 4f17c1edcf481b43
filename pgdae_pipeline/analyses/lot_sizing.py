"""Classic rules for when to order, given a known requirement in each period.

Each rule returns the quantity to order in every period. None knows of order or storage limits.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from math import fsum, inf, sqrt

Rule = Callable[[Sequence[float], float, float], list[float]]


def economic_order_quantity(flow: float, order_cost: float, holding_cost: float) -> float | None:
    """sqrt(2 P D / M) for a steady flow D per period. None where holding is free."""
    return sqrt(2 * order_cost * flow / holding_cost) if holding_cost > 0 else None


def lot_for_lot(needs: Sequence[float], order_cost: float, holding_cost: float) -> list[float]:
    """Order each period's need in that period."""
    return list(needs)


def periodic_order_quantity(
    needs: Sequence[float], order_cost: float, holding_cost: float
) -> list[float]:
    """Cover as many periods as the economic order quantity lasts, to the nearest whole one."""

    def span(_: Sequence[float]) -> int:
        mean = fsum(needs) / len(needs)
        quantity = economic_order_quantity(mean, order_cost, holding_cost)
        return len(needs) if quantity is None else max(1, int(quantity / mean + 0.5))

    return _in_lots(needs, span)


def silver_meal(needs: Sequence[float], order_cost: float, holding_cost: float) -> list[float]:
    """Lengthen each lot until its cost per period would rise."""

    def span(rest: Sequence[float]) -> int:
        costs = (order_cost + holding_cost * held for held in _part_periods(rest))
        return _before_first_rise(cost / periods for periods, cost in enumerate(costs, 1))

    return _in_lots(needs, span)


def least_unit_cost(needs: Sequence[float], order_cost: float, holding_cost: float) -> list[float]:
    """Lengthen each lot until its cost per item unit would rise."""

    def span(rest: Sequence[float]) -> int:
        lots = zip(_part_periods(rest), accumulate(rest), strict=True)
        return _before_first_rise((order_cost + holding_cost * held) / size for held, size in lots)

    return _in_lots(needs, span)


def part_period_balancing(
    needs: Sequence[float], order_cost: float, holding_cost: float
) -> list[float]:
    """Choose the lot whose holding cost comes closest to the order cost."""

    def span(rest: Sequence[float]) -> int:
        return _before_first_rise(
            abs(holding_cost * held - order_cost) for held in _part_periods(rest)
        )

    return _in_lots(needs, span)


def wagner_whitin(needs: Sequence[float], order_cost: float, holding_cost: float) -> list[float]:
    """The cheapest orders, by dynamic programming from the last period back."""
    # Both lists are indexed by the number of periods that remain.
    cheapest, spans = [0.0], [0]
    for remaining in range(1, len(needs) + 1):
        rest = needs[-remaining:]
        cost, span = (cheapest[-1], 1)
        if rest[0] > 0:
            cost, span = min(
                (order_cost + holding_cost * held + cheapest[remaining - periods], periods)
                for periods, held in enumerate(_part_periods(rest), 1)
            )
        cheapest.append(cost)
        spans.append(span)
    return _in_lots(needs, lambda rest: spans[len(rest)])


RULES: dict[str, Rule] = {
    "wagner_whitin": wagner_whitin,
    "silver_meal": silver_meal,
    "periodic_order_quantity": periodic_order_quantity,
    "least_unit_cost": least_unit_cost,
    "part_period_balancing": part_period_balancing,
    "lot_for_lot": lot_for_lot,
}


def _in_lots(needs: Sequence[float], span: Callable[[Sequence[float]], int]) -> list[float]:
    """Order at each uncovered need, for as many of the remaining periods as `span` says."""
    orders = [0.0] * len(needs)
    start = 0
    while start < len(needs):
        end = start + (span(needs[start:]) if needs[start] > 0 else 1)
        orders[start] = fsum(needs[start:end])
        start = end
    return orders


def _part_periods(needs: Sequence[float]) -> Iterator[float]:
    """Item units × periods held by one order that covers the first 1, 2, ... needs."""
    return accumulate(wait * need for wait, need in enumerate(needs))


def _before_first_rise(scores: Iterator[float]) -> int:
    length, last = 0, inf
    for score in scores:
        if score > last:
            break
        length, last = length + 1, score
    return length
