import random
from itertools import accumulate, product

import pytest

from pgdae_pipeline.analyses.lot_sizing import RULES, economic_order_quantity, wagner_whitin


def stocks(orders, needs):
    return list(accumulate(order - need for order, need in zip(orders, needs, strict=True)))


def cost(orders, needs, order_cost, holding_cost):
    placed = sum(order > 0 for order in orders)
    return order_cost * placed + holding_cost * sum(stocks(orders, needs))


def random_problems():
    draw = random.Random(1958)
    for _ in range(150):
        needs = [draw.choice([0, draw.randint(1, 90)]) for _ in range(draw.randint(1, 7))]
        yield needs, draw.choice([0, 20, 150]), draw.choice([0, 0.5, 2])


def every_sound_plan(needs):
    for starts in product([False, True], repeat=len(needs) - 1):
        orders, last = [needs[0]] + [0] * len(starts), 0
        for period, starts_lot in enumerate(starts, 1):
            last = period if starts_lot else last
            orders[last] += needs[period]
        yield orders


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_meets_every_need_and_orders_only_when_it_must(rule):
    for needs, *costs in random_problems():
        orders = RULES[rule](needs, *costs)
        assert min(stocks(orders, needs)) == stocks(orders, needs)[-1] == 0
        assert all(need > 0 for order, need in zip(orders, needs, strict=True) if order)


def test_wagner_whitin_is_the_cheapest_of_all_plans():
    for needs, *costs in random_problems():
        least = min(cost(orders, needs, *costs) for orders in every_sound_plan(needs))
        assert cost(wagner_whitin(needs, *costs), needs, *costs) == pytest.approx(least)


def test_economic_order_quantity():
    assert economic_order_quantity(100, 50, 1) == 100
    assert economic_order_quantity(100, 50, 0) is None
