"""With no safety stock, HiGHS's own search takes turns with the trees."""

import threading
from contextlib import closing

import pytest

from benchmarks.families import generate
from benchmarks.scip import scip_model
from pgdae_pipeline import solve
from pgdae_pipeline.model.settings import Method
from pgdae_pipeline.solver import search
from pgdae_pipeline.solver.lp import plain_milp
from pgdae_pipeline.solver.lp.plain_milp import PlainMilp
from pgdae_pipeline.solver.plans.planner import Planner
from pgdae_pipeline.solver.progress import Progress
from pgdae_pipeline.solver.reasons.quick import quick_reason
from pgdae_pipeline.solver.translation.arrays import network_of
from tests.solver.random_instances import WHOLE_UNITS, random_instance


def certain(instance, **changes):
    sites = [site.model_copy(update={"safety_factor": 0}) for site in instance.warehouses]
    return instance.model_copy(update={"warehouses": tuple(sites)} | changes)


@pytest.mark.parametrize("seed", [*range(8), *range(WHOLE_UNITS, WHOLE_UNITS + 8)])
def test_alone_it_ends_where_scip_does(seed, monkeypatch):
    monkeypatch.setattr(plain_milp, "TURN_SECONDS", 0)
    instance = certain(random_instance(seed, (4, 6, 4)))
    network, progress = network_of(instance, Method.parse("minlp")), Progress(120, 1e-6)
    model, _ = scip_model(instance)
    model.optimize()
    if not quick_reason(instance, network):
        Planner(network, progress).first()
        with closing(PlainMilp(network, progress)) as milp:
            while milp.can_go_on:
                milp.step()
        assert progress.finished
    if model.getStatus() == "infeasible":
        assert progress.plan is None
    else:
        assert progress.cost * network.money_unit == pytest.approx(model.getObjVal(), rel=1e-5)


def test_ctrl_c_between_its_turns_leaves_no_thread(monkeypatch):
    step, turns = PlainMilp.step, []

    def interrupted(milp):
        step(milp)
        turns.append(milp)
        raise KeyboardInterrupt

    monkeypatch.setattr(PlainMilp, "step", interrupted)
    monkeypatch.setattr(plain_milp, "TURN_SECONDS", 0)
    monkeypatch.setattr(plain_milp, "STOPPING_SECONDS", 100)
    monkeypatch.setattr(search.Contender, "is_due", lambda contender, _: contender.share == 1)
    instance, before = generate("pooling", 10, 27, 6, seed=1), threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        solve(certain(instance, single_sourcing=True), gap=0, time_limit=200)
    assert turns[0].textbook.matrix.highs.getModelStatus().name == "kInterrupt"
    assert threading.active_count() <= before
