"""A small synthetic store that follows the advice: steady, and not deaf."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from benchmarks.lived.months import live
from benchmarks.lived.shifts import shifted

ITEMS, MONTHS = 40, 9


@pytest.mark.slow
def test_levels_change_where_demand_has_and_hardly_anywhere_else(tmp_path):
    dice, names = np.random.default_rng(30), [f"K{k:02}" for k in range(ITEMS)]
    item, day = np.nonzero(dice.random((ITEMS, 1369)) < 1 / 20)
    issues = pd.DataFrame(
        {
            "date": [date(2022, 1, 1) + timedelta(days) for days in day.tolist()],
            "unit": "U",
            "item": np.array(names)[item],
            "quantity": dice.integers(1, 4, len(day)),
        }
    )
    issues, tripled, stopped = shifted(issues, MONTHS, "sizes", seed=0, share=0.2)
    terms = {"lead_time": 30, "shortage_cost": 100, "emergency_days": 15}
    tables = {
        "items": pd.DataFrame({"item": names, "price": dice.uniform(200, 800, ITEMS), **terms}),
        "stock": pd.DataFrame(
            {"warehouse": "W", "item": names, "reorder_point": 7, "order_up_to": 10}
        ),
        "fields": pd.DataFrame({"unit": ["U"]}),
        "warehouses": pd.DataFrame({"warehouse": ["W"], "order_cost": 20}),
        "consumption": issues,
    }
    lived = live(tables, MONTHS, tmp_path, gap=0.1)
    first, last = (lived.stores[name].levels for name in ("first advice", "followed"))
    rise = {name: last["W", name][1] / first["W", name][1] for name in names}
    assert np.median([rise[name] for name in tripled]) > 1.5
    assert all(rise[name] < 0.5 for name in stopped)
    assert sum(rise[name] != 1 for name in set(names) - {*tripled, *stopped}) <= ITEMS / 5
    followed = lived.stores["followed"]
    assert followed.turned_back <= len(tripled) + 2 and followed.count["cancelled"] <= 2
    assert followed.cost < 0.9 * lived.stores["first advice"].cost
