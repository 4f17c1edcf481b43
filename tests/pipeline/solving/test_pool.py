"""The sharing of cores, seen from inside real worker processes."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil

from pgdae_pipeline.ingest.documents.instance_file import load_instance
from pgdae_pipeline.model.settings import Settings
from pgdae_pipeline.pipeline.solving import pool
from pgdae_pipeline.pipeline.solving.request import Request
from tests.locations import CASES
from tests.pipeline.projects import wait_for

# In the place of the solver: logs its cores as its cost, until a file has its instance's name.
COUNTING_WORKER = """
import logging, os, sys, time, types
from pgdae_pipeline.model.result import Result
from pgdae_pipeline.pipeline.solving import worker
def solve(instance, settings, cores):
    while not os.path.exists(instance.name):
        logging.getLogger("pgdae_pipeline.solver").debug("", extra={"cost": cores(), "bound": 0})
        time.sleep(0.02)
    return Result(instance=instance.name, method="minlp", status="no_solution")
sys.modules["pgdae_pipeline.solver.methods"] = types.SimpleNamespace(solve=solve)
worker.PROGRESS_SECONDS = 0.05
worker._serve()
"""


def test_idle_cores_go_to_solves_of_several_items_once_no_solve_waits(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "WORKER", [sys.executable, "-c", COUNTING_WORKER])
    cores, solving, others = {}, {}, len(psutil.Process().children())

    def start(name, case):
        instance = load_instance(CASES / case).model_copy(update={"name": str(tmp_path / name)})
        request = Request(instance, Settings(), lambda cost, _: cores.update({name: cost}))
        solving[name] = threads.submit(solvers.solve, request)
        wait_for(lambda: name in cores)

    def finish(name):
        (tmp_path / name).touch()
        assert solving[name].result().instance.endswith(name)
        del cores[name]

    with ThreadPoolExecutor(4) as threads, closing(pool.LocalSolvers(4, expected=4)) as solvers:
        start("large", "items/shared_sites.json")
        start("first", "zero_lead_time.json")
        finish("first")
        start("single", "zero_lead_time.json")
        assert cores == {"large": 1, "single": 1}
        start("other", "items/shared_sites.json")
        wait_for(lambda: sum(cores.values()) == 4)
        assert cores["single"] == 1
        finish("single")
        assert len(psutil.Process().children()) == others + 2
        wait_for(lambda: cores == {"large": 2, "other": 2})
        finish("other")
        wait_for(lambda: cores == {"large": 4})
        finish("large")
