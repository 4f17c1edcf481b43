"""Levels by what waiting costs, and with borrowing, against the simulator."""

from dataclasses import replace

import numpy as np
import pytest

from pgdae_pipeline.inventory.basis import Basis
from pgdae_pipeline.inventory.case import Target
from pgdae_pipeline.inventory.current import CurrentLevels
from pgdae_pipeline.inventory.waiting import Waiting
from pgdae_pipeline.levels.pools.margins import margins_of
from pgdae_pipeline.levels.setting.by_cost import setter_for
from tests.inventory.cases import MONTH, backtest_of, case_of, sizing_of, streams_of

ITEMS, PERIODS = 300, 24
NONE = np.zeros(ITEMS, dtype=bool)
COST = Target(NONE, is_least_cost=True)
PRICES = np.geomspace(20, 5000, ITEMS)
DICE = np.random.default_rng(29)
# Three units, with about three requests a year between them, of one or two.
DEMAND = (DICE.random((ITEMS, 3, 72 * MONTH)) < 1 / 360) * DICE.integers(
    1, 3, (ITEMS, 3, 72 * MONTH)
)


def waiting(cost, days=np.inf):
    return Waiting(*np.broadcast_arrays(1.0 * cost, 1.0 * days, 300.0, 0.2 * PRICES))


@pytest.fixture(scope="module")
def fit():
    return sizing_of(case_of(DEMAND[..., : -PERIODS * MONTH], 2, 90, daily=True, prices=PRICES)).fit


@pytest.fixture(scope="module")
def planned(fit):
    def plan(sites=1, periods=2, target=COST, cost=20, **keys):
        keys = {
            "waiting": waiting(cost),
            "target": target,
            "freight": 5 * (sites > 1) or None,
        } | keys
        past = DEMAND[..., : -PERIODS * MONTH]
        case = case_of(
            past,
            periods,
            90,
            daily=True,
            review=7,
            prices=PRICES,
            sites=sites,
            holding_rate=1 / 60,
            **keys,
        )
        streams = streams_of(case, np.arange(3)[:, None] % sites)
        return setter_for(case, streams, fit), case, streams

    return plan


def tops(setter):
    return setter.by_history().levels.order_up_to[:, 0].reshape(ITEMS, -1)


def replayed(case, streams, levels):
    outcome = backtest_of(case, streams, DEMAND[..., -PERIODS * MONTH :], daily=True).replay(levels)
    holding = outcome.mean_stock @ PRICES[streams.item] / 60 * PERIODS
    shortages = outcome.days_waited @ case.evidence.waiting.cost[streams.item]
    return outcome, holding + shortages + outcome.emergency_cost.sum() + outcome.loan_cost.sum()


@pytest.mark.parametrize(("sites", "days"), [(1, np.inf), (1, 10), (3, np.inf)])
def test_the_levels_cost_least_in_a_replay_and_do_what_is_expected(planned, sites, days):
    setter, case, streams = planned(sites, PERIODS, waiting=waiting(20, days))
    levels = setter.by_history().levels
    outcome, cost = replayed(case, streams, levels)
    for other in (tops(planned(sites, cost=c)[0]).reshape(-1, 1) for c in (2, 200)):
        high = other.repeat(PERIODS, axis=1)
        moved = replace(levels, reorder_point=(high - 1).clip(0), order_up_to=high)
        assert cost < 0.92 * replayed(case, streams, moved)[1]
    expected = setter.performance(levels)
    served = (expected.lines * expected.served).sum() / expected.lines.sum()
    assert served == pytest.approx(outcome.requests_served.sum() / outcome.requests.sum(), abs=0.03)
    # Beyond what a history can show, the tail is that of real spares, which is longer than this.
    assert 0.9 < expected.days_waited.sum() / outcome.days_waited.sum() < 2
    assert expected.mean_stock.mean() == pytest.approx(outcome.mean_stock.mean(), rel=0.08)
    assert expected.loan_cost.sum() == pytest.approx(outcome.loan_cost.sum(), rel=0.3)


def test_stock_follows_the_price_of_waiting_and_an_emergency_purchase_lowers_it(planned):
    free, cheap, dear = (tops(planned(cost=cost)[0]) for cost in (0, 2, 200))
    assert not free.any() and (cheap <= dear).all() and cheap[-1] == 0 < cheap[0]
    assert tops(planned(waiting=waiting(200, 5))[0]).sum() < 0.85 * dear.sum()


def test_the_last_one_saves_what_it_costs(planned):
    setter = planned()[0]
    margins = margins_of(setter.pools, levels := setter.by_history().levels)
    k = levels.order_up_to[:, 0] > 0
    assert (margins.last_one_saving[k] >= margins.last_one_cost[k]).all()
    assert margins.last_one_saving[k] == pytest.approx(20 * margins.last_one_days[k])
    assert margins.yearly_requests.mean() == pytest.approx(3, rel=0.1)


def test_an_item_with_no_price_for_waiting_is_aimed_as_under_each(planned):
    cost = np.where(np.arange(ITEMS) % 2, 2.0, np.nan)
    mixed, each = tops(planned(cost=cost)[0]), tops(planned(target=Target(NONE))[0])
    assert (mixed[::2] == each[::2]).all() and (mixed[1::2] != each[1::2]).any()


@pytest.mark.parametrize("sites", [1, 3])
def test_a_floor_and_a_budget_hold(planned, sites):
    setter = planned(sites, target=replace(COST, least_service_level=0.9), cost=0.01)[0]
    choice = setter.by_history()
    is_used = choice.basis[:, 0] < Basis.STOPPED
    assert setter.performance(choice.levels).served[is_used, 0].min() > 0.8

    def value(target):
        setter, _, streams = planned(sites, target=target, cost=2000)
        return (
            setter.performance(setter.by_history().levels).mean_stock.mean(1) @ PRICES[streams.item]
        )

    budget = value(COST) / 2
    assert 0.9 * budget <= value(replace(COST, budget=budget)) <= budget


def test_a_dear_spare_lies_at_one_base_and_a_cheap_one_at_all(planned):
    stocking = (tops(planned(3, cost=5)[0]) > 0).sum(axis=1)
    assert stocking[-30:].mean() < 1.5 and stocking[:30].mean() > 2.7


@pytest.mark.parametrize("target", [Target(NONE), Target(NONE, is_overall=True)])
def test_borrowing_serves_what_is_asked_with_less_stock(planned, target):
    setter, case, streams = planned(3, PERIODS, target, cost=np.nan)
    outcome = replayed(case, streams, setter.by_history().levels)[0]
    assert 0.93 <= outcome.requests_served.sum() / outcome.requests.sum() <= 0.985
    assert outcome.served_from_own_base.sum() < outcome.requests_served.sum()
    apart = planned(3, target=target, freight=None)[0]
    assert tops(setter).sum(axis=1) @ PRICES < 0.7 * tops(apart).sum(axis=1) @ PRICES


def test_the_other_bases_allow_for_the_planners_levels(planned):
    high = np.tile([20.0, np.nan, np.nan], (ITEMS, 1))
    setter = planned(3, overrides=CurrentLevels(high - 1, high, high < 0))[0]
    assert (tops(setter)[:, 0] == 20).all() and not tops(setter)[-30:, 1:].any()
    assert (setter.by_history().basis[::3] == Basis.OVERRIDE).all()


def test_a_change_must_pay_from_todays_stock(planned):
    best = tops(planned()[0])

    def changed(high, position=None, **keys):
        today = CurrentLevels((high - 1).clip(0), high, high < 0)
        return (tops(planned(current=today, position=position, **keys)[0]) != high).mean()

    assert changed(best) == 0 and changed(best + 1, change_cost=30.0) < 0.4
    assert changed(4 * best + 4, change_cost=30.0) > 0.7
    assert changed(4 * best + 4, 40 * best + 40, change_cost=30.0) < 0.3
    assert changed(4 * best + 4, change_cost=1e6) == 0
    assert changed(0 * best, target=Target(NONE), change_cost=1e6) == 1


def test_freight_that_no_level_can_save_does_not_hold_a_change_back(planned):
    fixed, high = np.tile([np.nan, 0, 0], (ITEMS, 1)), np.tile([4.0, 0, 0], (ITEMS, 1))
    today, overrides = (CurrentLevels((h - 1).clip(0), h, h < 0) for h in (high, fixed))
    near, far = (
        tops(planned(3, current=today, overrides=overrides, freight=freight)[0])[:100, 0]
        for freight in (5, 500)
    )
    assert (near > 4).mean() > 0.3 and (far == near).all()


def test_a_regular_issue_needs_little_more_than_its_use_in_a_lead_time():
    past = np.zeros((1, 1, 36 * MONTH))
    past[0, 0, 10::45] = np.resize([1, 2], 24)
    case = case_of(past, 1, 90, daily=True)
    high = setter_for(case, streams_of(case), sizing_of(case).fit).by_history().levels.order_up_to
    # Three requests can come before an order does.
    assert 5 <= high[0, 0] <= 6


def test_a_sites_levels_draw_on_all_the_items_requests(planned):
    together, apart = (tops(planned(n, target=Target(NONE), freight=None)[0]) for n in (1, 3))
    assert (apart.max(axis=1) > together[:, 0]).mean() < 0.02
