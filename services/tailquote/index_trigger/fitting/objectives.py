"""The best amounts for given points, and quick proofs that other points cannot do better.

With its points fixed, a table is linear in its rises, so each objective is convex in them.
Losses are in units of the largest, which no amount may exceed.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from tailquote.errors import FitError
from tailquote.index_trigger.law.index_law import IndexLaw
from tailquote.index_trigger.law.sums import RunningSums, Spans
from tailquote.index_trigger.spec import TriggerFit
from tailquote.payout_table import Ramps, TableKind
from tailquote.records import Floats

# Of two tables that match the losses equally well, this prefers the cheaper.
_THRIFT = 1e-7
# Turns a constraint into a row of a least-squares problem that it all but has to meet.
_STIFFNESS = 1e5
# Two ramps that no row tells apart make a matrix singular. These shares of it keep it invertible.
_RIDGE, _FLATTEST = 1e-11, 1e-14


@dataclass(frozen=True)
class Problem:
    """Rows in ascending order of severity, with weights that add up to 1."""

    kind: TableKind
    severity: Floats
    loss: Floats
    weights: Floats
    law: IndexLaw
    budget: float
    """The most that the expected payout may be; at most 1."""


@dataclass
class Incumbent:
    """The best table so far."""

    value: float = np.inf
    margin: float = 0.0
    """A gain smaller than this is rounding."""

    @property
    def target(self) -> float:
        return self.value - self.margin


class Solution(NamedTuple):
    """Which of the tables, its least objective, and the rises that give it."""

    table: int
    value: float
    rises: Floats


class Objective(ABC):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def contenders(self, levels: Floats, best: Incumbent) -> Iterator[Solution]:
        """Solves the tables, one a row of `levels`, that might beat `best`, likeliest first."""


class SquaredGap(Objective):
    """The mean of (loss − payout)²: a small quadratic programme."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._mass = RunningSums(problem.severity, problem.weights, squares=True)
        self._loss = RunningSums(problem.severity, problem.weights * problem.loss)
        self._uninsured = float(problem.weights @ problem.loss**2)

    def contenders(self, levels: Floats, best: Incumbent) -> Iterator[Solution]:
        ramps = Ramps.of(self.problem.kind, levels)
        spans = Spans.of(self.problem.severity, ramps)
        each = np.arange(levels.shape[1])
        # Wherever a later ramp is above 0, an earlier one is 1.
        gram = self._mass.of(spans)[:, np.maximum.outer(each, each)]
        gram[:, each, each] = self._mass.of_squares(spans)
        pull, spending = self._loss.of(spans), self.problem.law.means(ramps) / self.problem.budget
        floors = self._floors(gram, pull, spending)
        for at in np.argsort(floors, kind="stable"):
            if floors[at] >= best.target:
                return
            rises = _least_squares(gram[at], pull[at], spending[at])
            gain = float((2 * pull[at] - gram[at] @ rises) @ rises)
            yield Solution(int(at), self._uninsured - gain, rises)

    def _floors(self, gram: Floats, pull: Floats, spending: Floats) -> Floats:
        """For each table, an objective that no rises within the constraints can beat.

        It starts from the optimum with no constraints. Each broken constraint is then given a
        price, which can only raise the bound (Hildreth's method). `gram` has a matrix for each
        table, and `pull` and `spending` have a row.
        """
        count = pull.shape[1]
        inverse = np.linalg.inv(gram + _RIDGE * gram[:, :1, :1] * np.eye(count))
        rises = np.einsum("sij,sj->si", inverse, pull)
        floors: Floats = self._uninsured - np.einsum("si,si->s", rises, pull)
        limits = [(spending, 1.0), (np.ones_like(pull), 1.0)]
        limits += [(np.broadcast_to(-unit, pull.shape), 0.0) for unit in np.eye(count)]
        moves = [np.einsum("sij,sj->si", inverse, row) for row, _ in limits]
        multipliers = np.zeros((len(limits), len(pull)))
        for _ in range(3):
            for (row, bound), move, multiplier in zip(limits, moves, multipliers, strict=True):
                breach = np.einsum("si,si->s", row, rises) - bound
                curvature = np.maximum(np.einsum("si,si->s", row, move), 1e-100)
                step = np.maximum(breach / curvature, -multiplier)
                multiplier += step
                rises -= step[:, None] * move
                floors += step * (2 * breach - step * curvature)
        return floors


def _least_squares(gram: Floats, pull: Floats, spending: Floats) -> Floats:
    """Minimises r·G·r − 2·pull·r over r ≥ 0, with Σr ≤ 1 and spending·r ≤ 1."""
    count = len(pull)
    values, vectors = np.linalg.eigh(gram)
    roots = np.sqrt(np.maximum(values, _FLATTEST * values[-1]))
    rows, wanted = roots[:, None] * vectors.T, vectors.T @ pull / roots
    rises: Floats = nnls(rows, wanted, maxiter=100 * count)[0]
    if max(rises.sum(), spending @ rises) > 1:
        slack = _STIFFNESS * np.column_stack([np.stack([spending, np.ones(count)]), np.eye(2)])
        rows = np.vstack([slack, np.column_stack([rows, np.zeros((count, 2))])])
        rises = nnls(rows, np.append([_STIFFNESS] * 2, wanted), maxiter=200 * count)[0][:count]
    return rises / max(rises.sum(), spending @ rises, 1.0)


class LinearGap(Objective):
    """Weighted shortfall and overpayment, or the CVaR of the net loss: a linear programme.

    Each is the most that Σ u × (loss − payout) can be over a set of row weights u, plus a charge
    on the expected payout. The dual has one constraint a point, so it is quick, and its u bounds
    every other table from below.
    """

    def __init__(
        self, problem: Problem, fit: TriggerFit, loading: float, tail_share: float
    ) -> None:
        import highspy

        super().__init__(problem)
        self._size = len(problem.loss)
        counts = problem.weights * self._size
        self._is_cvar = fit.objective == "cvar"
        if self._is_cvar:
            self._least, self._most = (
                np.zeros_like(counts),
                np.minimum(counts / tail_share, self._size),
            )
            self._charge = 1 + loading + _THRIFT
        else:
            unit = min(fit.shortfall_weight, fit.overpayment_weight)
            self._least = -counts * (fit.overpayment_weight / unit)
            self._most = counts * (fit.shortfall_weight / unit)
            self._charge = _THRIFT
        self._highs = highspy.Highs()
        self._optimal = highspy.HighsModelStatus.kOptimal
        for option, value in (
            ("output_flag", False),
            ("presolve", "off"),
            ("dual_feasibility_tolerance", 1e-10),
            ("primal_feasibility_tolerance", 1e-9),
        ):
            self._highs.setOptionValue(option, value)

    def contenders(self, levels: Floats, best: Incumbent) -> Iterator[Solution]:
        problem = self.problem
        ramps = Ramps.of(problem.kind, levels)
        spans, costs = Spans.of(problem.severity, ramps), problem.law.means(ramps)
        left, floors = np.arange(len(levels)), np.full(len(levels), -np.inf)
        while len(left):
            pick = int(floors.argmin())
            at = int(left[pick])
            value, rises, row_weights, price = self._solve(
                Ramps(*(r[at] for r in ramps)), costs[at]
            )
            yield Solution(at, value, rises)
            cost = np.maximum(costs[left], 1e-100)
            gains = RunningSums(problem.severity, row_weights).of(spans) - self._charge * cost
            # Any price of the budget gives a bound: this table's, or one at which no rise gains.
            most = np.minimum(
                price * problem.budget + (gains - price * cost).max(axis=1, initial=0),
                problem.budget * (gains / cost).max(axis=1, initial=0),
            )
            floors = np.maximum(floors, row_weights @ problem.loss - most)
            floors[pick] = np.inf
            keep = floors < best.target
            left, floors, spans = left[keep], floors[keep], spans.take(keep)

    def _solve(self, ramps: Ramps, costs: Floats) -> tuple[float, Floats, Floats, float]:
        """The objective, the rises, the row weights, and the shadow price of the budget."""
        problem, size, count = self.problem, self._size, len(costs)
        climbed = problem.severity - ramps.starts[:, None]
        widths = (ramps.ends - ramps.starts)[:, None]
        slope = np.clip(climbed, 0, widths) / np.where(widths > 0, widths, 1)
        heights = np.where(widths > 0, slope, climbed >= 0)
        # The last two variables are the shadow prices of the budget and of the largest amount.
        matrix = np.column_stack([heights, -costs, -np.ones(count)])
        lower, upper = np.full(count, -np.inf), self._charge * costs * size
        if self._is_cvar:
            matrix = np.vstack([matrix, np.append(np.ones(size), [0, 0])])
            lower, upper = np.append(lower, size), np.append(upper, size)
        rows, columns = np.nonzero(matrix)
        by_rows, maximise = 2, -1
        self._highs.passModel(
            *(size + 2, len(matrix), len(rows), by_rows, maximise, 0.0),
            np.append(problem.loss, [-problem.budget, -1]),
            np.append(self._least, [0, 0]),
            np.append(self._most, [np.inf, np.inf]),
            *(lower, upper, np.searchsorted(rows, np.arange(len(matrix))).astype(np.int32)),
            *(columns.astype(np.int32), matrix[rows, columns], np.zeros(size + 2, np.int32)),
        )
        self._highs.run()
        if self._highs.getModelStatus() != self._optimal:
            raise FitError(
                "solver_failed",
                "The solver found no amounts for this objective. Give the fit a `limit`, which "
                "narrows the range of the losses, or use the objective `squared_gap`.",
                field="fit",
            )
        solution = self._highs.getSolution()
        duals = np.array(solution.col_value) / size
        rises = np.maximum(solution.row_dual[:count], 0)
        return self._highs.getObjectiveValue() / size, rises, duals[:size], float(duals[size])
