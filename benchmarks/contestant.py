"""One timed solve, in a process of its own. It prints a JSON line whenever it has news.

Usage: python -m benchmarks.contestant minlp|scip|textbook FILE SECONDS GAP THREADS
"""

import json
import logging
import sys
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

import pyscipopt

from benchmarks.scip import scip_model
from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.model.settings import Method, Settings
from pgdae_pipeline.solver.lp.textbook import Textbook
from pgdae_pipeline.solver.methods import solve
from pgdae_pipeline.solver.progress import OutOfTime, Progress, log
from pgdae_pipeline.solver.translation.arrays import network_of
from pgdae_pipeline.solver.warm_up import warm_up

INFINITE = 1e19


class News:
    def __init__(self) -> None:
        self.started = monotonic()
        self.last: tuple[float, float] | None = None

    def tell(self, cost: float, bound: float) -> None:
        if (cost, bound) != self.last:
            self.last = cost, bound
            known = {"cost": cost if cost < INFINITE else None, "bound": max(0.0, min(bound, cost))}
            print(json.dumps(known | {"seconds": monotonic() - self.started}), flush=True)


def run_minlp(instance: Instance, seconds: float, gap: float, news: News, threads: int) -> None:
    class Listener(logging.Handler):
        def emit(self, record: Any) -> None:
            if hasattr(record, "cost"):
                news.tell(record.cost, record.bound)

    log.addHandler(Listener())
    log.setLevel(logging.DEBUG)
    result = solve(instance, Settings(time_limit=seconds, gap=gap), lambda: threads)
    news.last = None
    news.tell(result.objective or INFINITE, result.bound or 0.0)


def run_scip(instance: Instance, seconds: float, gap: float, news: News) -> None:
    model, _ = scip_model(instance)
    # SCIP divides its gap by the bound, and we by the cost.
    left = max(0.0, seconds - (monotonic() - news.started))
    model.setParams({"limits/time": left, "limits/gap": gap / (1 - gap), "lp/threads": 1})
    # Units with no demand are all alike, and its presolve would spend the whole time on that.
    model.setParam("misc/usesymmetry", 0)

    def tell(*_: object) -> None:
        # Clearing its tree at the end raises the bound to the cost, which proves nothing.
        if not ended:
            news.tell(model.getPrimalbound(), model.getDualbound())

    ended = False
    events = pyscipopt.SCIP_EVENTTYPE
    model.attachEventHandlerCallback(tell, [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED])
    model.optimize()
    news.last = None
    tell()
    ended = True


def run_textbook(instance: Instance, seconds: float, gap: float, news: News) -> None:
    network = network_of(instance, Method.parse("pwl20"))
    progress, money = Progress(seconds, gap), network.money_unit

    def tell(event: Any) -> None:
        news.tell(event.data_out.mip_primal_bound * money, event.data_out.mip_dual_bound * money)

    with suppress(OutOfTime):
        textbook = Textbook(network, progress)
        textbook.matrix.highs.cbMipInterrupt.subscribe(tell)
        textbook.solve()
    news.last = None
    news.tell(progress.cost * money, progress.bound * money)


if __name__ == "__main__":
    name, file, seconds, gap, threads = sys.argv[1:]
    instance = Instance.model_validate_json(Path(file).read_bytes())
    if name == "minlp":
        warm_up()  # like the imports, this is not timed
        run_minlp(instance, float(seconds), float(gap), News(), int(threads))
    else:
        peer = {"scip": run_scip, "textbook": run_textbook}[name]
        peer(instance, float(seconds), float(gap), News())
