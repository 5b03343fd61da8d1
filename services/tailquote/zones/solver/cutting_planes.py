"""The linear programme by Kelley's cutting planes, on a small HiGHS model.

A zone has two decisions, and the programme sees its periods only through three convex functions
of them: the mean payout where it costs, the mean payout where it helps, and the CVaR. Each gets
one variable, as does the capital, and tangent planes are added until the variables are right.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from tailquote.records import Floats, Ints
from tailquote.zones.solver.master import TOLERANCE, Master, failure
from tailquote.zones.solver.problem import Design, Problem, Stage
from tailquote.zones.solver.tangents import Regime, StandIns, tail

# Among contracts that pay the same in every period, the gentlest is the safest beyond them. The
# same weight on the mean payout settles the premium of a zone too small to show in the total.
TIE_BREAK = 1e-6
MOST_ROUNDS = 1000
PERIOD_GROUPS = 64
ITEMISE_AFTER = 5
ITEMISED_A_ROUND = 3
MOST_COLUMNS = 20_000
# Lines about a given one: a multiple of it, raised by a multiple of its slope.
_ABOUT = ((0.95, 0.0), (1.05, 0.05), (1.05, -0.05))


class CuttingPlanes:
    """Solves a standardised problem, or with a `regime` its restriction about a design.

    The first planes are laid about `near`. That saves rounds, and does not move the optimum.
    """

    def __init__(
        self, problem: Problem, regime: Regime | None = None, near: Design | None = None
    ) -> None:
        self._problem = problem
        zones, periods = shape = problem.losses.shape
        regime = regime or Regime(
            np.ones(shape, bool), np.zeros(shape, bool), np.full(zones, np.inf)
        )
        self._stand_ins = StandIns(problem, regime)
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
        self._exhausted_totals = self._stand_ins.exhausted_totals
        self._visits, self._total = np.zeros((2, periods), dtype=np.intp)
        self._add_definitions()
        seeds: list[tuple[Floats | float, Floats | float]] = [(0, TOLERANCE), (0.2, 0), (0.2, 0.4)]
        if near:
            seeds[1:] = [
                (a * near.slopes, b * near.slopes + a * near.intercepts) for a, b in _ABOUT
            ]
        for slope, intercept in seeds:
            seed = np.full(self._width, -np.inf)
            seed[self._slope], seed[self._intercept] = slope, intercept
            seed[self._help] = seed[self._quantile] = np.inf
            self._cut(seed, TOLERANCE)

    def stages(self, tolerance: float = TOLERANCE) -> Iterator[Stage]:
        """Each optimum in turn, with the earlier ones held: worst CVaR, their sum, premium."""
        self.rough(tolerance)
        for costs in self._objectives:
            point = self._minimise(costs, tolerance)
            optimum = float(costs @ point)
            yield Stage(optimum, self._design(point))
            self._master.hold(costs, optimum)

    def rough(self, tolerance: float) -> Design:
        """Minimises the worst CVaR plus a little of the mean one, and leaves ties unbroken.

        With no cost on them, the zones that are not the worst would wander for many rounds.
        """
        worst, total, _ = self._objectives
        return self._design(self._minimise(worst + 1e-3 * total / len(self._slope), tolerance))

    @cached_property
    def _objectives(self) -> tuple[Floats, Floats, Floats]:
        problem = self._problem
        worst, total, premium = np.zeros((3, self._width))
        worst[self._worst] = 1
        premium[self._cost], premium[self._capital] = problem.exposures, problem.cost_of_capital
        total[self._cvar] = problem.exposures
        total += problem.premium_borne * premium
        premium[np.r_[self._slope, self._cost]] += TIE_BREAK
        return worst, total, premium

    def _design(self, point: Floats) -> Design:
        return Design(np.maximum(point[self._slope], 0), point[self._intercept])

    def _minimise(self, costs: Floats, tolerance: float) -> Floats:
        self._master.aim(costs)
        point = np.empty(0)
        for _ in range(MOST_ROUNDS):
            last, point = point, self._master.solve()[: self._width]
            # Planes that leave the point where it was cut off only rounding.
            if np.array_equal(point, last) or not self._cut(point, tolerance):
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
        if problem.known is None:
            master.add_each((self._help, -1), (self._cvar, -1), upper=-problem.losses.mean(axis=1))
        else:
            master.add_each((self._cvar, -1), upper=problem.ceilings)

    def _cut(self, point: Floats, tolerance: float) -> bool:
        """Adds the tangent of each function that `point` misstates; false if there is none."""
        design = Design(point[self._slope], point[self._intercept])
        tangents = self._stand_ins.at(design)
        # The help is concave, so its planes bound it from above and have the opposite sign.
        signs = np.repeat([1.0, -1.0, 1.0], len(self._slope))
        variables = np.concatenate([self._cost, self._help, self._cvar])
        planes = np.hstack([tangents.cost, tangents.help, tangents.cvar])
        by_slope, by_intercept, constants = signs * planes
        columns = np.column_stack([np.tile(self._slope, 3), np.tile(self._intercept, 3), variables])
        values = np.column_stack([by_slope, by_intercept, -signs])
        wrong = np.vecdot(values, point[columns]) + constants > tolerance
        self._master.add_rows(columns[wrong], values[wrong], -constants[wrong])
        return self._cut_capital(point, design, tangents.totals, tolerance) or bool(wrong.any())

    def _cut_capital(self, point: Floats, design: Design, totals: Floats, tolerance: float) -> bool:
        problem, master = self._problem, self._master
        worst, weights = tail(totals, problem.capital_tail_share)
        if totals[worst] @ weights <= point[self._tail] + tolerance:
            return False
        self._visits[worst] += 1
        due = worst[(self._visits[worst] >= ITEMISE_AFTER) & (self._total[worst] == 0)]
        for period in due[np.argsort(-totals[due])[:ITEMISED_A_ROUND]]:
            if master.width < MOST_COLUMNS:
                self._itemise(period)

        def planes(periods: Ints, shares: Floats) -> tuple[Ints, Floats, Floats]:
            """Columns, values and constant of Σ share × a period's total, for each row."""
            itemised = self._total[periods] > 0
            plain, rest = periods[~itemised], shares[:, ~itemised]
            moving = (problem.exposures[:, None] * self._stand_ins.costing(design, plain)).T
            by_slope = rest @ (moving * problem.predicted[:, plain].T)
            columns = np.r_[self._slope, self._intercept, self._total[periods[itemised]]]
            values = np.hstack([by_slope, rest @ moving, shares[:, itemised]])
            return np.tile(columns, (len(shares), 1)), values, rest @ self._exhausted_totals[plain]

        columns, values, constants = planes(worst, weights[None])
        master.add_rows(np.c_[columns, self._tail], np.c_[values, -1], -constants)

        # The capital depends on all decisions at once, and one plane a round closes in on it
        # slowly. Planes on the excesses of groups of periods combine in many more ways.
        near, _ = tail(totals, min(2 * problem.capital_tail_share + 2 / len(totals), 1))
        above = near[totals[near] > point[self._quantile]]
        groups = np.arange(len(self._excess))
        shares = (above % len(groups) == groups[:, None]) * weights.max()
        wrong = shares @ (totals[above] - point[self._quantile]) > point[self._excess] + tolerance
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
            among=self._stand_ins.open[:, period],
        )
        columns, values = np.r_[cells, self._total[period]], np.r_[problem.exposures, -1]
        master.add_rows([columns], [values], -self._exhausted_totals[period])
