"""No rounding may pass for a proof, however loose the gap or odd the numbers."""

import os
import signal
from threading import Timer

import pytest

from benchmarks.families import generate
from pgdae_pipeline import solve
from pgdae_pipeline.model.settings import Method
from pgdae_pipeline.solver.lp import matrix
from pgdae_pipeline.solver.translation.arrays import network_of
from tests.solver.cases import case
from tests.solver.cross_examination import TREES, alone, cross_examine


@pytest.mark.parametrize("gap", [0.2, 0.05, 0.005, 1e-4])
def test_with_no_demand_nothing_is_proved_above_doing_nothing(gap):
    result = solve(case("no_demand"), gap=gap)
    assert result.status == "optimal"
    assert result.bound <= 3_000_000 <= result.objective * (1 + 1e-12)
    network = network_of(case("no_demand"), Method.parse("minlp"))
    for name in TREES:
        assert 2_000_000 < alone(name, network, gap, nodes=2)[0] <= 3_000_000 * (1 + 1e-9)


# In the next three, a site opens late and must stay open. The last needs a mere trace of stock.
@pytest.mark.parametrize("seed", [*range(60), 868, 2542, 3699, 7335])
def test_no_tree_proves_more_than_a_plan_costs(seed):
    assert cross_examine(seed)[1] == []


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_highs_in_the_middle_of_a_milp(monkeypatch):
    run_aside, running = matrix._run_aside, []

    def interrupted(highs):
        running.append(highs)
        Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        run_aside(highs)

    monkeypatch.setattr(matrix, "_run_aside", interrupted)
    monkeypatch.setattr(matrix, "STOPPING_SECONDS", 100)
    with pytest.raises(KeyboardInterrupt):
        solve(generate("pooling", 5, 10, 6, seed=1), "pwl20_2012", time_limit=200)
    assert running[0].getModelStatus().name == "kInterrupt"
