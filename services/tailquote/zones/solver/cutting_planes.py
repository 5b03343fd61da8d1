"""The linear programme by Kelley's cutting planes, on a small HiGHS model.

A zone has two decisions, and the programme sees its periods only through three convex functions
of them: the mean payout where it costs, the mean payout where it helps, and the CVaR. Each gets
one variable, as does the capital, and tangent planes are added until the variables are right.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailquote.records import Bools, Floats, Ints
from tailquote.zones.solver.master import TOLERANCE, Master, failure
from tailquote.zones.solver.problem import Design, Problem, Stage

# Among contracts that pay the same in every period, the gentlest is the safest beyond them. The
# same weight on the mean payout settles the premium of a zone too small to show in the total.
TIE_BREAK = 1e-6
MOST_ROUNDS = 1000
PERIOD_GROUPS = 64
ITEMISE_AFTER = 5
ITEMISED_A_ROUND = 3
MOST_COLUMNS = 20_000


@dataclass(frozen=True)
class Regime:
    """Which periods of each zone pay at one design, and which pay in full: zones × periods.

    A clipped payout is neither convex nor concave, so the programme uses two stand-ins: one that
    overstates what it costs, and one that understates how it helps. With a regime both are exact
    at that design.
    """

    paying: Bools
    """Elsewhere a payout is taken not to help."""
    exhausted: Bools
    """Here a payout is taken to cost the ceiling."""
    steepest: Floats
    """The largest slope allowed."""


class CuttingPlanes:
    """Solves a standardised problem, or with a `regime` its restriction about a design."""

    def __init__(self, problem: Problem, regime: Regime | None = None) -> None:
        self._problem = problem
        zones, periods = shape = problem.losses.shape
        self._regime = regime = regime or Regime(
            np.ones(shape, bool), np.zeros(shape, bool), np.full(zones, np.inf)
        )
        self._master = master = Master()
        steepest = np.where(problem.predicted.any(axis=1), regime.steepest, 0)
        self._slope = master.add_columns(zones, 0, steepest)
        self._intercept = master.add_columns(zones, -np.inf)
        self._cost = master.add_columns(zones)
        self._help = master.add_columns(zones, -np.inf, problem.ceilings)
        self._cvar = master.add_columns(zones, -np.inf)
        (self._worst,) = master.add_columns(1, -np.inf)
        self._capital, self._tail, self._quantile = master.add_columns(3)
        self._excess = master.add_columns(min(periods, PERIOD_GROUPS))
        self._width = master.width
        self._exhausted_totals = problem.sums @ regime.exhausted
        self._visits, self._total = np.zeros((2, periods), dtype=np.intp)
        self._add_definitions()
        for slope, intercept in ((0.0, TOLERANCE), (0.2, 0.0), (0.2, 0.4)):
            seed = np.full(self._width, -np.inf)
            seed[self._slope], seed[self._intercept] = slope, intercept
            seed[self._help] = seed[self._quantile] = np.inf
            self._cut(seed)

    def stages(self) -> Iterator[Stage]:
        """Each optimum in turn, with the earlier ones held: worst CVaR, their sum, premium."""
        problem = self._problem
        worst, total, premium = np.zeros((3, self._width))
        worst[self._worst] = 1
        premium[self._cost], premium[self._capital] = problem.exposures, problem.cost_of_capital
        total[self._cvar] = problem.exposures
        total += problem.premium_borne * premium
        premium[np.r_[self._slope, self._cost]] += TIE_BREAK
        # With no cost on them, the zones that are not the worst would wander for many rounds.
        self._minimise(worst + 1e-3 * total / len(self._slope))
        for costs in (worst, total, premium):
            point = self._minimise(costs)
            optimum = float(costs @ point)
            yield Stage(optimum, Design(np.maximum(point[self._slope], 0), point[self._intercept]))
            self._master.hold(costs, optimum)

    def _minimise(self, costs: Floats) -> Floats:
        self._master.aim(costs)
        point = np.empty(0)
        for _ in range(MOST_ROUNDS):
            last, point = point, self._master.solve()[: self._width]
            # Planes that leave the point where it was cut off only rounding.
            if np.array_equal(point, last) or not self._cut(point):
                return point
        raise failure(f"did not settle in {MOST_ROUNDS:,} rounds")

    def _add_definitions(self) -> None:
        problem, master = self._problem, self._master
        exposures, charges = problem.exposures, problem.capital_charges
        master.add_each(
            (self._cvar, exposures),
            (self._cost, problem.premium_borne * exposures),
            (self._capital, problem.premium_borne * charges),
            (self._worst, -1),
        )
        master.add_each(
            (self._cost, 1),
            (self._capital, charges / exposures),
            upper=problem.caps * problem.ceilings,
            among=np.isfinite(problem.caps),
        )
        if problem.budget is not None:
            spending = np.r_[exposures, problem.cost_of_capital]
            master.add_rows([np.r_[self._cost, self._capital]], [spending], problem.budget)
        capital = np.r_[self._tail, self._capital, self._help]
        master.add_rows([capital], [np.r_[1, -1, -exposures]], 0)
        # CVaR = quantile + mean excess ÷ tail share (Rockafellar and Uryasev, 2000).
        tail = np.r_[self._tail, self._quantile, self._excess]
        master.add_rows([tail], [np.r_[-1, 1, np.ones(len(self._excess))]], 0)
        # These two hold for every design, and keep the first rounds bounded.
        master.add_each((self._help, 1), (self._cost, -1))
        master.add_each((self._help, -1), (self._cvar, -1), upper=-problem.losses.mean(axis=1))

    def _cut(self, point: Floats) -> bool:
        """Adds the tangent of each function that `point` misstates; false if there is none."""
        problem, regime = self._problem, self._regime
        predicted, ceilings = problem.predicted, problem.ceilings
        slopes, intercepts = point[self._slope], point[self._intercept]
        lines = Design(slopes, intercepts).lines(predicted)

        # A stand-in follows the line where it `moves`, is the ceiling where `full`, else is 0.
        cost_moves = (lines > 0) & ~regime.exhausted
        help_full = (lines > ceilings[:, None]) & regime.paying
        help_moves = regime.paying & ~help_full

        def mean_plane(moves: Bools, full: Bools) -> Floats:
            sums = np.einsum("zt,zt->z", predicted, moves), moves.sum(1), ceilings * full.sum(1)
            plane: Floats = np.array(sums) / moves.shape[1]
            return plane

        def cut(column: Ints, sign: float, plane: Floats) -> bool:
            by_slope, by_intercept, constant = sign * plane
            value = by_slope * slopes + by_intercept * intercepts + constant
            wrong = value - sign * point[column] > TOLERANCE
            terms = (self._slope, by_slope), (self._intercept, by_intercept), (column, -sign)
            self._master.add_each(*terms, upper=-constant, among=wrong)
            return bool(wrong.any())

        fixed = problem.losses - ceilings[:, None] * help_full
        tail, weights = _tail(fixed - lines * help_moves, problem.tail_share)
        at = np.arange(len(tail))[:, None], tail
        falls = -1.0 * help_moves[at]
        added = [
            cut(self._cost, 1, mean_plane(cost_moves, regime.exhausted)),
            cut(self._help, -1, mean_plane(help_moves, help_full)),
            cut(self._cvar, 1, np.array([falls * predicted[at], falls, fixed[at]]) @ weights),
            self._cut_capital(point, lines, cost_moves),
        ]
        return any(added)

    def _cut_capital(self, point: Floats, lines: Floats, moves: Bools) -> bool:
        problem, master = self._problem, self._master
        totals = problem.exposures @ (lines * moves) + self._exhausted_totals
        tail, weights = _tail(totals, problem.capital_tail_share)
        if totals[tail] @ weights <= point[self._tail] + TOLERANCE:
            return False
        self._visits[tail] += 1
        due = tail[(self._visits[tail] >= ITEMISE_AFTER) & (self._total[tail] == 0)]
        for period in due[np.argsort(-totals[due])[:ITEMISED_A_ROUND]]:
            if master.width < MOST_COLUMNS:
                self._itemise(period)

        def planes(periods: Ints, shares: Floats) -> tuple[Ints, Floats, Floats]:
            """Columns, values and constant of Σ share × a period's total, for each row."""
            itemised = self._total[periods] > 0
            plain, rest = periods[~itemised], shares[:, ~itemised]
            moving = (problem.exposures[:, None] * moves[:, plain]).T
            by_slope = rest @ (moving * problem.predicted[:, plain].T)
            columns = np.r_[self._slope, self._intercept, self._total[periods[itemised]]]
            values = np.hstack([by_slope, rest @ moving, shares[:, itemised]])
            return np.tile(columns, (len(shares), 1)), values, rest @ self._exhausted_totals[plain]

        columns, values, constants = planes(tail, weights[None])
        master.add_rows(np.c_[columns, self._tail], np.c_[values, -1], -constants)

        # The capital depends on all decisions at once, and one plane a round closes in on it
        # slowly. Planes on the excesses of groups of periods combine in many more ways.
        near, _ = _tail(totals, min(2 * problem.capital_tail_share + 2 / len(totals), 1))
        above = near[totals[near] > point[self._quantile]]
        groups = np.arange(len(self._excess))
        shares = (above % len(groups) == groups[:, None]) * weights.max()
        wrong = shares @ (totals[above] - point[self._quantile]) > point[self._excess] + TOLERANCE
        columns, values, constants = planes(above, shares[wrong])
        ones = np.ones(len(columns))
        master.add_rows(
            np.c_[columns, self._quantile * ones, self._excess[wrong]],
            np.c_[values, -shares[wrong].sum(axis=1), -ones],
            -constants,
        )
        return True

    def _itemise(self, period: int) -> None:
        """Gives a period that keeps setting the capital a variable for each zone's payout.

        Planes would need one for every set of zones that can pay in it.
        """
        problem, master = self._problem, self._master
        cells = master.add_columns(len(self._slope))
        (self._total[period],) = master.add_columns(1)
        master.add_each(
            (self._slope, problem.predicted[:, period]),
            (self._intercept, 1),
            (cells, -1),
            among=~self._regime.exhausted[:, period],
        )
        columns, values = np.r_[cells, self._total[period]], np.r_[problem.exposures, -1]
        master.add_rows([columns], [values], -self._exhausted_totals[period])


def _tail(values: Floats, share: float) -> tuple[Ints, Floats]:
    """The positions that a CVaR averages along the last axis, and their weights."""
    size = values.shape[-1]
    worst = share * size
    whole = min(int(worst), size - 1)
    weights = np.append(worst - whole, np.ones(whole)) / worst
    return np.argpartition(values, size - whole - 1, axis=-1)[..., size - whole - 1 :], weights
