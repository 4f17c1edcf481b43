"""Solve on Dask workers. Requests and results travel as JSON, so workers need no shared disk."""

import logging
import time
import uuid
from concurrent.futures import CancelledError
from functools import cache
from typing import Any

from pgdae_pipeline import __version__
from pgdae_pipeline.model.result import Result
from pgdae_pipeline.model.settings import SOLVER_VERSION
from pgdae_pipeline.pipeline.solving.pool import LocalSolvers, SolverLost
from pgdae_pipeline.pipeline.solving.worker import Request

CONNECT_SECONDS = 10.0
# How long a cluster may be without workers, at the start or later, before solves fail.
WORKER_SECONDS = 60.0
POLL_SECONDS = 5.0
# Solves in flight: enough to keep every thread fed, and room for workers that join later.
SLOTS_PER_THREAD, MIN_SLOTS = 2, 32


class ClusterError(Exception):
    """The cluster cannot be used. The text says why."""


class ClusterSolvers:
    """A connection to a Dask scheduler whose workers all run this release."""

    def __init__(self, address: str) -> None:
        self._client = _connect(address)
        self._worker_seen = time.monotonic()
        try:
            self._check_workers(address)
        except BaseException:
            self.close()
            raise
        self.slots = max(MIN_SLOTS, SLOTS_PER_THREAD * sum(self._client.nthreads().values()))

    def solve(self, request: Request) -> Result:
        try:
            # Keys share a prefix and hold no user's text: Dask groups and logs tasks by them.
            key = f"solve-{uuid.uuid4().hex}"
            future = self._client.submit(_solve, request.model_dump_json(), release(), key=key)
            return Result.model_validate_json(self._wait(future))
        except SolverLost:
            raise
        except (Exception, CancelledError) as error:
            raise SolverLost(f"the cluster lost this solve: {error!r}") from error

    def close(self) -> None:
        self._client.close()

    def _wait(self, future: Any) -> str:
        while True:
            try:
                return future.result(timeout=POLL_SECONDS)
            except TimeoutError:
                if self._client.nthreads():
                    self._worker_seen = time.monotonic()
                elif time.monotonic() - self._worker_seen > WORKER_SECONDS:
                    raise SolverLost("the cluster has no workers left") from None

    def _check_workers(self, address: str) -> None:
        try:
            self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise ClusterError(
                f"the Dask scheduler at {address} has no workers. Start one: dask worker {address}"
            ) from None
        try:
            found = self._client.run(release)
        except Exception as error:
            raise ClusterError(
                f"a worker of {address} cannot run {release()} ({error!r}). "
                "Install that release on every worker."
            ) from error
        if others := [
            f"{name} runs {other}" for name, other in found.items() if other != release()
        ]:
            raise ClusterError(
                f"every worker must run {release()}, but {'; '.join(others)}. "
                "Install the same release there."
            )


def release() -> str:
    """What must be equal on caller and workers. Workers are asked for it by this name."""
    return f"pgdae {__version__} (solver version {SOLVER_VERSION})"


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError("--scheduler needs Dask: pip install 'pgdae[cluster]'") from None
    # What goes wrong is reported once, in our own words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ClusterError(
            f"cannot reach a Dask scheduler at {address} ({error}). Check that it is running, "
            "or leave out --scheduler to solve on this machine."
        ) from error


@cache
def _worker_solvers() -> LocalSolvers:
    return LocalSolvers()


def _solve(request: str, caller: str) -> str:
    """Runs on a worker, which may have joined after the check at the start."""
    if caller != release():
        raise SolverLost(f"a worker runs {release()}, not {caller}")
    return _worker_solvers().solve(Request.model_validate_json(request)).model_dump_json()
