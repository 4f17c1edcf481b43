"""With no safety stock the model is a MILP, and HiGHS's own search can take turns with the trees.

HiGHS cannot be resumed once it is stopped. So it runs in a thread that waits between its turns,
and only one of the two threads works at a time.
"""

from threading import Semaphore, Thread
from time import monotonic
from typing import Any

import highspy
import numpy as np

from pgdae_pipeline.solver.curves import Floats
from pgdae_pipeline.solver.lp.matrix import STOPPING_SECONDS
from pgdae_pipeline.solver.lp.textbook import Textbook
from pgdae_pipeline.solver.network import Network
from pgdae_pipeline.solver.progress import Progress

TURN_SECONDS = 0.2


class PlainMilp:
    """It gives the trees its plans, and takes theirs."""

    def __init__(self, network: Network, progress: Progress) -> None:
        self.textbook, self.progress = Textbook(network, progress), progress
        self.bound, self.visited, self.can_go_on = 0.0, 0, True
        self._highs = highs = self.textbook.matrix.highs
        self._found: Floats | None = None
        self._proved, self._told, self._turn_ends, self._stopped = 0.0, np.inf, 0.0, False
        self._its_turn, self._our_turn = Semaphore(0), Semaphore(0)
        highs.setOptionValue("time_limit", max(progress.seconds_left, 1e-3))
        highs.cbMipInterrupt.subscribe(self._pause)
        highs.cbMipImprovingSolution.subscribe(self._note)
        highs.cbMipUserSolution.subscribe(self._tell)
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    def step(self) -> None:
        progress = self.progress
        self.visited, self._turn_ends = self.visited + 1, monotonic() + TURN_SECONDS
        self._its_turn.release()
        while not self._our_turn.acquire(timeout=0.05) and progress.seconds_left > 0:
            pass
        found, self._found = self._found, None
        if found is not None:
            progress.offer(self.textbook.plan(found), "plain MILP")
        self.bound = max(self.bound, min(self._proved, progress.cost))
        progress.prove(self.bound, "plain MILP")

    def close(self) -> None:
        self._stopped = True
        self._its_turn.release()
        self._thread.join(STOPPING_SECONDS)

    def _run(self) -> None:
        highs = self._highs
        try:
            self._its_turn.acquire()
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self._found = self.textbook.matrix.values
                self._proved = highs.getInfo().mip_dual_bound
            elif highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                self._proved = np.inf if self.progress.plan is None else 0.0
            highs.resetThreadScheduler(False)  # or Windows hangs as the thread ends
        finally:
            self.can_go_on = False
            self._our_turn.release()

    def _pause(self, event: Any) -> None:
        if np.isfinite(bound := event.data_out.mip_dual_bound):
            self._proved = bound
        if monotonic() > self._turn_ends and not self._stopped:
            self._our_turn.release()
            self._its_turn.acquire()
        event.interrupt(self._stopped)

    def _note(self, event: Any) -> None:
        self._found = np.array(event.data_out.mip_solution)

    def _tell(self, event: Any) -> None:
        plan = self.progress.plan
        if plan is not None and plan.cost < min(self._told, event.data_out.mip_primal_bound):
            self._told = plan.cost
            event.data_in.setSolution(*self.textbook.whole_numbers(plan))
            event.data_in.repairSolution()
