"""Solve in child processes, so that a crash or a hang costs only its own solve."""

import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from typing import Protocol

from pgdae_pipeline.model.result import Result
from pgdae_pipeline.pipeline.solving import worker
from pgdae_pipeline.pipeline.solving.worker import Request

# A solver that has not answered by OVERRUN_FACTOR × its limit + OVERRUN_SECONDS is ended.
OVERRUN_FACTOR = 1.5
OVERRUN_SECONDS = 30.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class SolverLost(Exception):
    """A solve gave no result at all."""


class Solvers(Protocol):
    """Somewhere to solve. Up to `slots` threads call `solve` at once."""

    slots: int

    def solve(self, request: Request) -> Result:
        """Wait for the result, or raise SolverLost."""

    def close(self) -> None:
        """Abandon all solves under way."""


class _Process:
    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `end`)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | _ONE_THREAD,
            # Ctrl-C is for the parent, which then ends its workers.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def solve(self, request: Request) -> Result:
        assert self._process.stdin and self._process.stdout
        limit = request.settings.time_limit
        allowed = min(OVERRUN_FACTOR * limit + OVERRUN_SECONDS, threading.TIMEOUT_MAX)
        overran = threading.Event()

        def stop() -> None:
            overran.set()
            self.kill()

        watchdog = threading.Timer(allowed, stop)
        watchdog.daemon = True
        watchdog.start()
        reply = b""
        with suppress(OSError):
            self._process.stdin.write(request.model_dump_json().encode() + b"\n")
            self._process.stdin.flush()
            reply = self._process.stdout.readline()
        watchdog.cancel()
        if reply.endswith(b"\n"):
            return Result.model_validate_json(reply)
        if overran.is_set():
            raise SolverLost(
                f"the solver was ended after {allowed:g} s, far past its limit of {limit:g} s"
            )
        raise SolverLost(self._cause_of_death())

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def end(self) -> None:
        self.kill()
        for stream in (self._process.stdin, self._process.stdout, self._errors):
            with suppress(OSError):
                assert stream
                stream.close()

    def _cause_of_death(self) -> str:
        code = self._process.wait()
        cause = f"killed by signal {-code}" if code < 0 else f"exit code {code}"
        if code == -9:
            cause += ", as when memory runs out"
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        return ": ".join([f"the solver process died ({cause})", *last_words])


class LocalSolvers:
    """One reusable solver process for each thread that is solving."""

    def __init__(self, slots: int | None = None) -> None:
        self.slots = slots or _usable_cores()
        self._guard = threading.Lock()
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._closed = False

    def solve(self, request: Request) -> Result:
        process = self._take()
        try:
            return process.solve(request)
        finally:
            with self._guard:
                self._busy.remove(process)
                if process.alive:
                    self._idle.append(process)
                else:
                    process.end()

    def close(self) -> None:
        with self._guard:
            self._closed = True
            for process in self._busy:
                process.kill()
            while self._idle:
                self._idle.pop().end()

    def _take(self) -> _Process:
        with self._guard:
            if self._closed:
                raise SolverLost("the run was stopped")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().end()
            try:
                process = self._idle.pop() if self._idle else _Process()
            except OSError as error:
                raise SolverLost(f"no solver process could be started: {error}") from error
            self._busy.add(process)
            return process


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
