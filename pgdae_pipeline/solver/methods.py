"""The one way in: run a method on an instance, and check the plan before anyone sees it."""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from pgdae_pipeline.model.checker import check_plan
from pgdae_pipeline.model.instance import Instance
from pgdae_pipeline.model.result import Result, Status
from pgdae_pipeline.model.settings import Method, Settings
from pgdae_pipeline.solver.idle import without_idle
from pgdae_pipeline.solver.lp.textbook import Textbook
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.progress import OutOfTime, Progress, log
from pgdae_pipeline.solver.reasons.elastic import elastic_reason
from pgdae_pipeline.solver.reasons.outsize_item import outsize_item
from pgdae_pipeline.solver.reasons.quick import quick_reason
from pgdae_pipeline.solver.search import search
from pgdae_pipeline.solver.sequential import solve_sequential
from pgdae_pipeline.solver.translation.arrays import network_of
from pgdae_pipeline.solver.translation.result_fields import plan_fields, writing_seconds
from pgdae_pipeline.solver.warm_up import warm_up


def solve(instance: Instance, settings: Settings, cores: Callable[[], int] = lambda: 1) -> Result:
    """An error does not escape: it comes back as the status `failed`, with its message.

    `cores` is asked again as the solve goes, so that cores that fall idle can join it.
    """
    warm_up()
    started = monotonic()
    blank = Result(instance=instance.name, method=settings.method, status=Status.FAILED)
    try:
        result = Result.model_validate(dict(blank) | _outcome(instance, settings, cores))
        if result.has_plan and (faults := check_plan(instance, result)):
            raise ArithmeticError(f"the plan failed the checker: {'; '.join(faults[:3])}")
    except Exception as error:
        log.debug("the solve failed", exc_info=True)
        result = blank.model_copy(update={"message": f"{type(error).__name__}: {error}"})
    if not result.has_plan and (hint := outsize_item(instance)):
        result = result.model_copy(update={"message": f"{result.message} {hint}"})
    return result.model_copy(update={"seconds": monotonic() - started})


def _outcome(instance: Instance, settings: Settings, cores: Callable[[], int]) -> dict[str, object]:
    progress = Progress(settings.time_limit, settings.gap, cores=cores)
    method = Method.parse(settings.method)
    if refusal := method.refusal(instance):
        raise ValueError(refusal)
    network = network_of(instance, method)
    progress.money_unit = network.money_unit
    progress.deadline -= min(writing_seconds(network), settings.time_limit / 2)
    reason = quick_reason(instance, network)
    if settings.method == "sequential":
        message = reason or solve_sequential(network, progress)
        if progress.plan is None:
            return {"status": Status.NO_SOLUTION, "message": message}
        fields = plan_fields(instance, network, progress.plan)
        return fields | {"status": Status.FEASIBLE, "message": message}
    if reason:
        return {"status": Status.INFEASIBLE, "message": reason}

    with suppress(OutOfTime):
        if method.shape == "2012":
            Textbook(without_idle(network), progress).solve()
        else:
            search(without_idle(network), progress)
    if progress.infeasible:
        reason = elastic_reason(instance, network, progress.seconds_left)
        return {"status": Status.INFEASIBLE, "message": reason}
    return _unrefuted(instance, network, progress)


def _unrefuted(instance: Instance, network: Network, progress: Progress) -> dict[str, object]:
    bound = min(progress.bound, progress.cost) * network.money_unit
    stop = "The time limit came" if progress.ran_out else "The search ran out of ways to go on"
    if progress.plan is None:
        message = f"{stop} before a plan was found or ruled out."
        return {"status": Status.NO_SOLUTION, "message": message, "bound": bound}
    fields = plan_fields(instance, network, progress.plan) | {"bound": bound, "gap": progress.gap}
    if progress.finished:
        return fields | {"status": Status.OPTIMAL}
    return fields | {"status": Status.FEASIBLE, "message": f"{stop} before the gap was closed."}
