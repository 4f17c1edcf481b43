"""Branch and bound on warm LPs: on orders, sites, single sources and each variance's range."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from pgdae_pipeline.solver.curves import Flags, Floats
from pgdae_pipeline.solver.matrix import Outcome
from pgdae_pipeline.solver.relaxation import Point, Relaxation

ORDER, SITE, VARIANCE, SOURCE = range(4)
WHOLE = 1e-9
LOOKAHEAD = 4


@dataclass(order=True, frozen=True)
class Node:
    """`lower` and `upper` are [ORDER | SITE | VARIANCE, i, t]."""

    bound: float
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    lanes: Flags = field(compare=False)
    # The branching that made it: (kind, i, t, side) and how far it moved the parent's solution.
    origin: tuple[tuple[int, int, int, int], float, float] | None = field(
        compare=False, default=None
    )


class Tree:
    def __init__(self, relaxation: Relaxation, find_plan: Callable[[Point], object]) -> None:
        self.relaxation, self.find_plan = relaxation, find_plan
        self.network, self.progress = network, _ = relaxation.network, relaxation.progress
        zeros = np.zeros(network.shape)
        may_open = zeros + network.may_open[:, None]
        lower = np.array([zeros, zeros + network.must_open[:, None], zeros])
        upper = np.array([may_open, may_open, network.most_variance])
        self.waiting = [Node(0.0, lower, upper, network.lanes)]
        # The least bound of all that was set aside within the tolerance.
        self.floor = np.inf
        self.gains = np.zeros((4, *network.shape, 2))
        self.trials = np.zeros_like(self.gains)
        self.visited = 0
        self.tried: set[bytes] = set()

    def run(self, until: float = 0.0) -> None:
        """Search until the gap closes, or only `until` seconds are left."""
        progress = self.progress
        while self.waiting and not progress.finished and progress.seconds_left > until:
            self.step()

    def step(self) -> None:
        progress = self.progress
        node = heapq.heappop(self.waiting)
        while True:
            children = self._expand(node)
            for child in children[1:]:
                heapq.heappush(self.waiting, child)
            least = min((n.bound for n in self.waiting[:1] + children[:1]), default=np.inf)
            progress.prove(min(least, self.floor), "tree")
            if not children:
                return
            node = children[0]
            if self.visited == 1 or node.bound - least > 0.5 * (progress.cutoff - least):
                heapq.heappush(self.waiting, node)
                return

    def _expand(self, node: Node) -> list[Node]:
        relaxation, progress = self.relaxation, self.progress
        if node.bound >= progress.cutoff:
            return self._set_aside(node.bound)
        self.visited += 1
        if self.visited % 50 == 0:
            relaxation.drop_slack_cuts()
        relaxation.confine(node.lower, node.upper, node.lanes)
        outcome = relaxation.solve(200, 1e-5) if self.visited == 1 else relaxation.solve(5, 0.05)
        if outcome is Outcome.INFEASIBLE:
            return []
        if outcome is Outcome.UNDECIDED:
            return self._set_aside(node.bound)
        point = relaxation.point()
        if node.origin:
            self._learn(*node.origin, point.cost)
        node = replace(node, bound=max(node.bound, point.cost))
        faults = self._faults(node, point)
        if node.bound < progress.cutoff:
            whole = not faults[[ORDER, SITE, SOURCE]].any()
            key = (point.ordered > 0.5).tobytes() + (point.open > 0.5).tobytes()
            due = self.visited & (self.visited - 1) == 0 or self.visited % 50 == 0
            if due or not faults.any() or (whole and key not in self.tried):
                self.tried.add(key)
                self.find_plan(point)
        if node.bound >= progress.cutoff or not faults.any():
            return self._set_aside(node.bound)
        return self._branch(self._tightened(node, point), point, faults)

    def _set_aside(self, bound: float) -> list[Node]:
        self.floor = min(self.floor, bound)
        return []

    def _faults(self, node: Node, point: Point) -> Floats:
        """[kind, i, t]: how far the point is from being a plan."""
        faults = np.zeros((4, *self.network.shape))
        faults[ORDER] = np.minimum(point.ordered, 1 - point.ordered)
        faults[SITE] = np.minimum(point.open, 1 - point.open)
        lack = self.network.safety_stock(point.variance) - point.stock
        inside = np.minimum(point.variance - node.lower[2], node.upper[2] - point.variance) > 1e-12
        faults[VARIANCE] = np.where(inside & (lack > 1e-7), lack, 0.0)
        if self.network.single_sourcing:
            faults[SOURCE] = np.minimum(point.shares, 1 - point.shares).max(axis=2)
            faults[VARIANCE] *= not np.any(faults[SOURCE] > WHOLE)
        return np.where(faults > WHOLE, faults, 0.0)

    def _tightened(self, node: Node, point: Point) -> Node:
        """Rule out values whose reduced cost alone exceeds the gap."""
        relaxation, room = self.relaxation, self.progress.cost - point.cost
        if not np.isfinite(room):
            return node
        columns = np.array([relaxation.ordered, relaxation.open, relaxation.variance])
        reduced = np.array(relaxation.matrix.highs.getSolution().col_dual)[columns]
        move = room / np.maximum(np.abs(reduced), 1e-12)
        move[:VARIANCE] = move[:VARIANCE] >= 1
        lower = np.where(reduced < -1e-6, np.maximum(node.lower, node.upper - move), node.lower)
        upper = np.where(reduced > 1e-6, np.minimum(node.upper, node.lower + move), node.upper)
        self.floor = min(self.floor, self.progress.cost)
        return replace(node, lower=lower, upper=upper)

    def _branch(self, node: Node, point: Point, faults: Floats) -> list[Node]:
        """Branch where both children promise the most, trying branches that have no record yet."""
        moves = np.stack([faults, faults], axis=-1)
        for kind, values in ((ORDER, point.ordered), (SITE, point.open)):
            moves[kind] = np.stack([values, 1 - values], axis=-1)
        usual = (self.gains.sum((1, 2, 3)) + 1) / (self.trials.sum((1, 2, 3)) + 1)
        rates = np.where(
            self.trials > 0, self.gains / np.maximum(self.trials, 1), usual[:, None, None, None]
        )
        least = 1e-3 * self.progress.tolerance * point.cost + 1e-12
        scores = np.maximum(rates * moves, least).prod(axis=-1) * (faults > 0)
        ranked = np.argsort(-scores, axis=None, kind="stable")[: np.count_nonzero(faults)]
        best: tuple[float, list[Node]] = (-1.0, [])
        for flat in ranked[:LOOKAHEAD]:
            kind, i, t = map(int, np.unravel_index(flat, scores.shape))
            children = [
                replace(child, origin=((kind, i, t, side), moves[kind, i, t, side], point.cost))
                for side, child in enumerate(self._children(node, point, kind, i, t))
            ]
            score = scores[kind, i, t]
            if self.trials[kind, i, t].min() < 1 and len(ranked) > 1:
                children = [self._tried(child) for child in children]
                rises = [min(child.bound, self.progress.cost) - node.bound for child in children]
                score = np.maximum(rises, least).prod()
                children.sort()
            else:
                children = children[
                    :: -1 if np.diff(rates[kind, i, t] * moves[kind, i, t]) < 0 else 1
                ]
            best = max(best, (score, children), key=lambda entry: entry[0])
        return [child for child in best[1] if child.bound < np.inf]

    def _tried(self, node: Node) -> Node:
        self.relaxation.confine(node.lower, node.upper, node.lanes)
        outcome = self.relaxation.matrix.solve()
        if outcome is Outcome.UNDECIDED:
            return node
        cost = self.relaxation.matrix.objective if outcome is Outcome.SOLVED else np.inf
        assert node.origin
        self._learn(*node.origin, cost)
        return replace(node, bound=max(node.bound, cost), origin=None)

    def _learn(self, key: tuple[int, ...], move: float, before: float, after: float) -> None:
        rise = min(after, self.progress.cost, 2 * before) - before
        self.gains[key] += max(rise, 0.0) / max(move, 1e-6)
        self.trials[key] += 1

    def _children(self, node: Node, point: Point, kind: int, i: int, t: int) -> list[Node]:
        if kind == SOURCE:
            j = np.minimum(point.shares[i, t], 1 - point.shares[i, t]).argmax()
            without, only = node.lanes.copy(), node.lanes.copy()
            without[i, t, j] = only[:, t, j] = False
            only[i, t, j] = True
            return [replace(node, lanes=without), replace(node, lanes=only)]
        below, above = node.upper.copy(), node.lower.copy()
        if kind == VARIANCE:
            low, high = node.lower[kind, i, t], node.upper[kind, i, t]
            at = self.network.curve.split(point.variance[i, t], low, high)
            below[kind, i, t] = above[kind, i, t] = at
        else:
            below[kind, i, t], above[kind, i, t] = 0, 1
        return [replace(node, upper=below), replace(node, lower=above)]
