"""Branch, cut and price. The LP steers the search, but only a safe bound ends a part of it."""

import heapq
import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..budget import OutOfTime
from .branching import StrongBranching
from .formulation import Formulation, Point, Row, Split
from .incumbent import MOST_NEAR_TIES, TOO_FINE, Incumbent
from .pool import NEAR, CutPool
from .pricing import LivingColumns, Multipliers, Priced
from .record import Part
from .relaxation import Relaxation, Stuck
from .scale import Scale

_CUTS_A_ROUND = 100
_ROUNDS_BETWEEN_PRICING = 8
_NODE_STALL = 2, 0.15
_ROOT_SHARE = 0.02
_MOST_NEAR_TIES = 50 * MOST_NEAR_TIES
"""Here each costs only a few linear programmes."""

Model = TypeVar("Model", bound=Formulation)
Improve = Callable[[Point], Any]
"""Gives a solution or None, and may take a hint from the relaxation."""


class Bound(NamedTuple):
    """A step of the proof. Without multipliers, the `decisions` leave one solution, which has been priced."""

    multipliers: Multipliers | None
    margin: float = 0.0
    """By how much it ends its part of the search."""
    decisions: tuple[Row, ...] = ()


class _Node(NamedTuple):
    bound: float
    reason: Multipliers | None
    """What shows that bound, if a certificate is wanted."""
    decisions: tuple[Row, ...]
    cuts: list[Row]
    """Those that held up its parent's bound."""
    part: Part


class _Progress:
    """Cutting has stalled when the last `rounds` have closed no more than this `share` of the gap."""

    def __init__(self, rounds: int, share: float) -> None:
        self._share, self._values = share, deque[float](maxlen=rounds + 1)

    def note(self, value: float, restart_on_fall: bool) -> None:
        if restart_on_fall and self._values and value < self._values[-1] - 1e-9 * abs(value):
            self._values.clear()  # New columns have lowered the value, which is no sign of a stall.
        self._values.append(value)

    def has_stalled(self, gap: float) -> bool:
        return len(self._values) == self._values.maxlen and self._values[-1] - self._values[0] <= self._share * gap


class BranchAndCut(Generic[Model]):
    """Raises the bound of `best` until it is proven. `best` needs a solution or a finite ceiling."""

    def __init__(self, model: Model, best: Incumbent, improve: Improve | None = None) -> None:
        self.model, self.best, self.improve = model, best, improve
        self.proof = Part()
        """Complete once the search is `finished`, if the budget asks for a certificate."""
        self.finished = False
        self._living, self._pool, self._branching = LivingColumns(model), CutPool(model), StrongBranching()
        self._relaxation = Relaxation(model, self._fitting_scale(), best.budget)
        self._near_ties: set[bytes] = set()
        self._steps = self._search()

    def run(self, nodes: int | None = None) -> str:
        """Search to the end, or for so many more `nodes`. Returns why it gave up, if not for lack of time."""
        try:
            for _ in itertools.islice(self._steps, nodes):
                pass
        except OutOfTime:
            pass
        except Stuck as reason:
            return str(reason)
        return ""

    def _search(self) -> Iterator[None]:
        """Follow the more hopeful half down to a leaf, which keeps the LP warm, then go on from the lowest bound."""
        root = _Node(-math.inf, None, (), [], self.proof)
        nothing = Multipliers(np.zeros(len(self.model.sides[0])), [], np.zeros(0))
        if self._ends(root, priced := self._living.safe_bound(nothing)):
            self._raise_bound(math.inf)
            return
        self._fix(priced)
        self._require_time()
        columns, cuts = self.model.start(self.best.solution)
        self._require_time()
        self._add_columns(columns)
        self._require_time()
        order = itertools.count()
        waiting: list[tuple[float, int, _Node]] = []
        node: _Node | None = root._replace(cuts=cuts)
        while node is not None:
            children = self._explore(node)
            for child in children[1:]:
                heapq.heappush(waiting, (child.bound, next(order), child))
            node = children[0] if children else heapq.heappop(waiting)[2] if waiting else None
            self._raise_bound(min([node.bound if node else math.inf, *(entry[0] for entry in waiting[:1])]))
            if not self.finished:  # What is left then only notes its bounds for the certificate.
                yield

    def _require_time(self) -> None:
        """On a large instance, each step before the first LP takes seconds."""
        if self.best.budget.out_of_time():
            raise OutOfTime

    def _raise_bound(self, bound: float) -> None:
        self.finished = bound > self.best.cutoff
        self.best.raise_bound(bound)

    def _explore(self, node: _Node) -> list[_Node]:
        """The node's halves, the more hopeful first, or none if it holds no better solution."""
        if self._is_outdone(node):
            return []
        relaxation = self._relaxation
        relaxation.decide(node.decisions)
        relaxation.add_cuts(node.cuts)
        if (tightened := self._tighten(node)) is None:
            return []
        point, priced = tightened
        binding = {row.form for row in priced.multipliers.rows}
        cuts = [cut for cut in relaxation.cuts() if cut.form in binding]
        if splits := self.model.splits(point, [cut.form for cut in cuts]):
            split, values = self._branching.choose(relaxation, splits, self.best.cutoff)
        elif pin := self._next_pin(node, point):
            split, values = pin, [1.0, 0.0]
        else:
            self._note(node.part, Bound(None, decisions=node.decisions))
            return []
        if priced.bound > node.bound:
            node = node._replace(bound=priced.bound, reason=priced.multipliers if self.best.budget.certify else None)
        parts = node.part.divide(split) if self.best.budget.certify else (node.part, node.part)
        halves = [
            node._replace(decisions=(*node.decisions, row), cuts=cuts, part=part)
            for row, part in zip(split, parts, strict=True)
        ]
        return halves if values[0] <= values[1] else halves[::-1]

    def _tighten(self, node: _Node) -> tuple[Point, Priced] | None:
        """Add cuts and columns while that pays. Returns the last point and its bound, or None if the node has ended."""
        relaxation, is_root = self._relaxation, not node.decisions
        progress = _Progress(self.model.patience, _ROOT_SHARE) if is_root else _Progress(*_NODE_STALL)
        pricings = 0
        for solves in itertools.count():
            if (point := self._solve(node)) is None:
                return None
            value, is_whole = relaxation.value, self.model.is_whole(point)
            progress.note(value, restart_on_fall=is_root)
            has_stalled = progress.has_stalled(gap=min(self.best.cutoff - value, value - self.model.offset))
            cuts = [] if has_stalled and not is_whole else self._separate(point)
            is_pricing_due = is_root and solves % _ROUNDS_BETWEEN_PRICING == 0
            if cuts and not is_pricing_due:
                self._add_cuts(cuts)
                continue

            before = self.best.cost, len(relaxation.columns)
            if is_whole and not cuts:
                self.best.offer(self.model.solution(point))
            elif self.improve and (is_root or not pricings) and (solution := self.improve(point)) is not None:
                self.best.offer(solution)
            priced, pricings = self._living.safe_bound(relaxation.duals()), pricings + 1
            wanted = self._attractive(priced)
            if self._ends(node, priced) or self._is_outdone(node):
                return None
            self._fix(priced if is_root else None)
            if not cuts and not len(wanted) and before == (self.best.cost, len(relaxation.columns)):
                return point, priced
            self._add_cuts(cuts)
            self._add_columns(wanted)

    def _solve(self, node: _Node) -> Point | None:
        """The optimum of the relaxation, or None once a safe bound has ended the node."""
        relaxation, cutoff = self._relaxation, self.best.cutoff
        while (point := relaxation.solve(cutoff)) is None:
            priced = self._living.safe_bound(self._far_along(ray) if (ray := relaxation.ray()) else relaxation.duals())
            if self._ends(node, priced):
                return None
            if len(wanted := self._attractive(priced)):
                self._add_columns(wanted)
            elif math.isinf(cutoff):
                raise Stuck("HiGHS calls a relaxation infeasible, but its multipliers do not show that")
            else:
                cutoff = math.inf
                if ray:
                    relaxation.forget_basis()
        return point

    def _far_along(self, ray: Multipliers) -> Multipliers:
        """Multipliers whose bound passes the cutoff, unless a column that the relaxation lacks stands in the way."""
        growth = self._living.growth(ray, self._relaxation.holds)
        length = 4 * self._relaxation.scale.cap / growth if growth > 0 else 0.0
        return Multipliers(length * ray.of_equations, ray.rows, length * ray.of_rows)

    def _ends(self, node: _Node, priced: Priced) -> bool:
        if priced.bound > self.best.cutoff:
            self._note(node.part, Bound(priced.multipliers, priced.bound - self.best.cutoff, node.decisions))
            return True
        return False

    def _is_outdone(self, node: _Node) -> bool:
        """Whether a solution has turned up that is as good as the bound with which the node began."""
        if node.bound > self.best.cutoff:
            self._note(node.part, Bound(node.reason, decisions=node.decisions))
            return True
        return False

    def _fix(self, at_root: Priced | None) -> None:
        """End the columns that the root's bounds rule out against the best solution, and keep the scale fit for it."""
        if at_root:
            self.best.raise_bound(at_root.bound)
            self._living.learn(at_root)
            self._note(self.proof, Bound(at_root.multipliers))
        self._relaxation.drop_columns(self._living.drop_above(self.best.cutoff))
        if self._relaxation.scale.is_coarser_than(scale := self._fitting_scale()):
            self._relaxation.rescale(scale)

    def _fitting_scale(self) -> Scale:
        return Scale.fitting(max(0.0, self.best.cost - self.model.offset), self.best.step)

    def _attractive(self, priced: Priced) -> Any:
        """The missing columns of least reduced cost, no more than there are equations."""
        columns, reduced = self._living.columns, priced.reduced_costs
        negative = np.flatnonzero(reduced < -1e-7 * self._relaxation.scale.unit)
        missing = negative[~self._relaxation.holds[columns[negative]]]
        return columns[missing[np.argsort(reduced[missing], kind="stable")[: len(self.model.sides[0])]]]

    def _add_columns(self, columns: Any) -> None:
        if len(columns := self._living.among(columns)):
            self._relaxation.add_columns(columns)

    def _separate(self, point: Point) -> list[Row]:
        relaxation = self._relaxation
        pooled, near = self._pool.take_violated(point, _CUTS_A_ROUND)
        if len(pooled) < 10:
            near += [form for form, slack in zip(relaxation.forms, relaxation.slack, strict=True) if slack < NEAR]
            pooled += self.model.separate(point, near)
        return [cut for cut in pooled if not relaxation.has_cut(cut)]

    def _add_cuts(self, cuts: list[Row]) -> None:
        self._pool.put(self._relaxation.drop_idle_rows(fewest=20))
        self._relaxation.add_cuts(cuts)

    def _next_pin(self, node: _Node, point: Point) -> Split | None:
        """The point is a solution whose lead is too small for the bound to show, so it is set apart step by step."""
        self._near_ties.add(point.columns.tobytes())
        if len(self._near_ties) > _MOST_NEAR_TIES:
            raise Stuck(TOO_FINE)
        return next((pin for pin in self.model.pins(point) if pin[1] not in node.decisions), None)

    def _note(self, part: Part, bound: Bound) -> None:
        if self.best.budget.certify:
            part.bounds.append(bound)
