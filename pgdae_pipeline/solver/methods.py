"""The one way in: run a method on an instance, and check the plan before anyone sees it."""

from contextlib import suppress
from time import monotonic

from pgdae_pipeline.model.checker import check_plan
from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.model.result import Result, Status
from pgdae_pipeline.model.settings import Method, Settings
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.progress import OutOfTime, Progress, log
from pgdae_pipeline.solver.rows import plan_fields
from pgdae_pipeline.solver.search import search
from pgdae_pipeline.solver.sequential import solve_sequential
from pgdae_pipeline.solver.textbook import solve_textbook


def solve(instance: Instance, settings: Settings) -> Result:
    """An error does not escape: it comes back as the status `failed`, with its message."""
    started = monotonic()
    blank = Result(instance=instance.name, method=settings.method, status=Status.FAILED)
    try:
        result = Result.model_validate(dict(blank) | _outcome(instance, settings))
        if result.has_plan and (faults := check_plan(instance, result)):
            raise ArithmeticError(f"the plan failed the checker: {'; '.join(faults[:3])}")
    except Exception as error:
        log.debug("the solve failed", exc_info=True)
        result = blank.model_copy(update={"message": f"{type(error).__name__}: {error}"})
    return result.model_copy(update={"seconds": monotonic() - started})


def _outcome(instance: Instance, settings: Settings) -> dict[str, object]:
    progress = Progress(settings.time_limit, settings.gap)
    method = Method.parse(settings.method)
    network = Network.of(instance, method)
    progress.money_unit = money = network.money_unit
    message = ""
    with suppress(OutOfTime):
        if settings.method == "sequential":
            message = solve_sequential(network, progress)
        elif (network.in_service & ~network.lanes.any(axis=0)).any():
            progress.prove(float("inf"), "lanes")
        elif method.shape == "2012":
            solve_textbook(network, progress)
        else:
            search(network, progress)
    log.debug("nodes %s", getattr(progress, "nodes", 0))
    if progress.infeasible:
        return {"status": Status.INFEASIBLE, "message": "Order or storage limits fall short."}
    if progress.plan is None:
        return {"status": Status.NO_SOLUTION, "message": message or "Time ran out."}
    fields = plan_fields(instance, network, progress.plan) | {"objective": progress.cost * money}
    if settings.method == "sequential":
        return fields | {"status": Status.FEASIBLE, "message": message}
    return fields | {
        "status": Status.OPTIMAL if progress.finished else Status.FEASIBLE,
        "bound": min(progress.bound, progress.cost) * money,
        "gap": progress.gap,
    }
