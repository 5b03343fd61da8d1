"""Improves the programme's design on the payouts really made.

The programme counts a negative line as a payment by the farmer, so it shuns strikes. The true
objective is not convex in the strike, and is flat about the programme's answer. So each round
searches strikes and slopes one zone at a time, then solves the programme again with stand-ins
that are exact at what was found. That shares out capital and budget, and breaks ties as before.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tailquote.errors import FitError
from tailquote.method import Progress, no_progress
from tailquote.numerics.measures import cvar
from tailquote.records import Bools, Floats
from tailquote.zones.solver.cutting_planes import CuttingPlanes
from tailquote.zones.solver.problem import TRACE, Design, Outcome, Problem
from tailquote.zones.solver.search import STEEPEST, Line, Zone, search
from tailquote.zones.solver.tangents import Regime

# The search minimises a soft maximum, which unlike the maximum can improve one zone at a time.
QUICK_COOLING = (0.05, 0.005, 0.0005)
SLOW_COOLING = (0.1, 0.02, 0.005, 0.001, 0.0002)
# A short panel has many local optima, and is cheap to search from several starts.
RUGGED_ROWS = 1500
COMMON_SHARES = (0.6, 0.4, 0.2)
# A long panel has one clear optimum. Only its best start goes on, so one that is still this far
# behind when roughly solved is given up.
LONG_PERIODS, LONG_ROWS = 400, 8000
SCREENING_TOLERANCE, HOPELESS = 1e-3, 3e-3
ROUGH_TOLERANCE = 1e-4
TIE = 1e-7
# A candidate's merit is the soft maximum, plus these multiples of all CVaRs and of any overrun.
SUM_WEIGHT = 1e-6
OVERRUN_PENALTY = 100.0
SAME_MERIT = 1e-11


def is_long(problem: Problem) -> bool:
    return problem.losses.shape[1] >= LONG_PERIODS and problem.losses.size >= LONG_ROWS


def refined(problem: Problem, start: Design, progress: Progress = no_progress) -> Design:
    """A design that is no worse than `start`, on a standardised problem."""
    steepest = np.maximum(start.slopes, STEEPEST)
    best, reached = start, problem.outcome(start)
    bound = reached.cvars.max() + TIE / 100

    rugged = len(problem.losses) > 2 and problem.losses.size <= RUGGED_ROWS
    long = is_long(problem)

    def solve(regime: Regime, near: Design | None = None) -> Design:
        nonlocal best, reached
        try:
            planes = CuttingPlanes(problem, regime, near if long else None)
            if long and near is None:
                rough = problem.outcome(planes.rough(SCREENING_TOLERANCE))
                if rough.cvars.max() > reached.cvars.max() + HOPELESS:
                    return best
            *_, cheapest = planes.stages()
        except FitError:
            # Exhausted periods have a fixed cost, for which a cap may leave no room.
            return best
        design = problem.tidied(cheapest.design)
        outcome = problem.outcome(design)
        if outcome.cvars.max() <= bound and _improves(outcome, reached):
            best, reached = design, outcome
        return design

    # Caps and capital can lock the zones together, so also move all their strikes at once.
    starts = [start]
    for share in COMMON_SHARES:
        paying = _worst_looking(problem, share)
        starts.append(solve(Regime(paying, np.zeros_like(paying), steepest)))
    starts, temperatures = (starts, SLOW_COOLING) if rugged else ([best], QUICK_COOLING)
    visited = set()
    for run, design in enumerate(starts):
        for step, temperature in enumerate(temperatures):
            # Runs that meet would go on alike.
            if (state := (step, *np.round(problem.outcome(design).objectives, 6))) in visited:
                break
            visited.add(state)
            wide = step <= len(temperatures) // 2
            searched = _sweep(problem, design, steepest, temperature, wide=wide)
            design = solve(_regime(problem, searched, steepest), searched)
            progress((run + (step + 1) / len(temperatures)) / len(starts))
    return best


def refined_quickly(problem: Problem) -> Design:
    """`refined` from one start and in one round, which on a long panel ends almost as well."""
    steepest = np.full(len(problem.losses), STEEPEST)
    paying = _worst_looking(problem, COMMON_SHARES[0])
    regime = Regime(paying, np.zeros_like(paying), steepest)
    design = CuttingPlanes(problem, regime).rough(ROUGH_TOLERANCE)
    design = _sweep(problem, design, steepest, QUICK_COOLING[0], wide=True)
    regime = _regime(problem, design, steepest)
    *_, cheapest = CuttingPlanes(problem, regime, design).stages(ROUGH_TOLERANCE / 10)
    return problem.tidied(cheapest.design)


def _improves(new: Outcome, old: Outcome) -> bool:
    gains = np.subtract(old.objectives, new.objectives)
    return bool(next((gain > 0 for gain in gains if abs(gain) > TIE), False))


def _worst_looking(problem: Problem, share: float) -> Bools:
    strikes = np.quantile(problem.predicted, 1 - share, axis=1, keepdims=True)
    above: Bools = problem.predicted >= strikes - TRACE
    return above


def _regime(problem: Problem, design: Design, steepest: Floats) -> Regime:
    lines = design.lines(problem.predicted)
    paying = lines > TRACE
    # A zone with no contract may be given one for the periods that look worst.
    paying |= ~paying.any(axis=1, keepdims=True) & _worst_looking(problem, problem.tail_share)
    return Regime(paying, lines > problem.ceilings[:, None] + TRACE, steepest)


def _sweep(
    problem: Problem, design: Design, steepest: Floats, temperature: float, *, wide: bool
) -> Design:
    """Gives each zone in turn its best contract, the worst zone first."""
    outcome = problem.outcome(design)
    slopes, intercepts = design.slopes.copy(), design.intercepts.copy()
    book = _Book(
        problem,
        problem.exposures @ outcome.payouts,
        outcome.expected.copy(),
        outcome.cvars - problem.premium_borne * problem.capital_charges * outcome.capital,
        temperature * max(outcome.cvars.max(), TIE),
    )
    for at in np.argsort(-outcome.cvars.round(6), kind="stable"):
        zone = Zone.of(problem, at)
        if zone.has_index:
            book.remove(at, outcome.payouts[at])
            start = Line.of(slopes[at], intercepts[at])
            line = search(zone, partial(book.choose, at, zone), start, steepest[at], wide=wide)
            book.enter(at, zone, line)
            slopes[at], intercepts[at] = line.slope, line.intercept
    return Design(slopes, intercepts)


@dataclass
class _Book:
    """All zones' figures in money, while the contract of the zone at `at` is being chosen."""

    problem: Problem
    totals: Floats
    """Each period's payouts, without that zone's."""
    expected: Floats
    bare_cvars: Floats
    """Without the charge for capital."""
    temperature: float

    def remove(self, at: int, payouts: Floats) -> None:
        self.totals -= self.problem.exposures[at] * payouts
        self.expected[at] = 0

    def enter(self, at: int, zone: Zone, line: Line) -> None:
        problem, payouts = self.problem, zone.paid(line)
        exposure = problem.exposures[at]
        self.totals += exposure * payouts
        self.expected[at] = exposure * payouts.mean()
        (net,) = exposure * zone.cvars(np.array([line.slope]), np.array([line.strike]))
        self.bare_cvars[at] = net + problem.premium_borne * self.expected[at]

    def choose(self, at: int, zone: Zone, slopes: Floats, strikes: Floats) -> Line:
        """The candidate that gives the lowest soft maximum of all zones' CVaRs."""
        problem = self.problem
        expected, capital = self._costs(at, zone, slopes, strikes)
        penalties = np.zeros(len(slopes))
        if np.isfinite(problem.limits).any():
            overruns = self._overruns(at, expected, capital)
            if (overruns > TIE).any():
                slopes = self._shrunk(at, zone, slopes, strikes, overruns)
                expected, capital = self._costs(at, zone, slopes, strikes)
                overruns = self._overruns(at, expected, capital)
            penalties = OVERRUN_PENALTY * np.maximum(overruns.max(axis=1) - TIE, 0)
        charges = problem.premium_borne * capital[:, None] * problem.capital_charges
        cvars = self.bare_cvars + charges
        own = problem.exposures[at] * zone.cvars(slopes, strikes)
        cvars[:, at] = own + problem.premium_borne * expected + charges[:, at]
        worst = cvars.max(axis=1)
        softening = np.log(np.exp((cvars - worst[:, None]) / self.temperature).sum(axis=1))
        merits = worst + self.temperature * softening + SUM_WEIGHT * cvars.sum(axis=1) + penalties
        best = np.argmax(merits <= merits.min() + SAME_MERIT)
        return Line(float(slopes[best]), float(strikes[best]))

    def _shrunk(
        self, at: int, zone: Zone, slopes: Floats, strikes: Floats, overruns: Floats
    ) -> Floats:
        """Lowers the slope of each contract that is too dear until it fits the cap."""
        capital = self.problem.capital(self.totals)
        room = np.clip(-self._overruns(at, np.zeros(1), capital[None]), 0, 1e9)
        for attempt in range(3):
            if attempt:
                overruns = self._overruns(at, *self._costs(at, zone, slopes, strikes))
            shrink = np.where(overruns > TIE, room / (room + np.maximum(overruns, TIE)), 1)
            slopes = slopes * shrink.min(axis=1)
        return slopes

    def _costs(self, at: int, zone: Zone, slopes: Floats, strikes: Floats) -> tuple[Floats, Floats]:
        """For each candidate, the zone's expected payout and the capital of the whole book."""
        exposure, periods = self.problem.exposures[at], len(self.totals)
        expected = exposure * zone.mean_payouts(slopes, strikes)
        # A payout only adds to a period's total, so few periods can be among the worst for any
        # candidate: those where the most generous line lifts the total past today's tail.
        worst = self.problem.capital_tail_share * periods
        rank = max(periods - int(worst) - 1, 0)
        most = self.totals + exposure * zone.paid(Line(slopes.max(), strikes.min()))
        near = most >= np.partition(self.totals, rank)[rank]
        totals = self.totals[near] + exposure * zone.payouts(slopes, strikes, near)
        tails = cvar(totals, worst / totals.shape[1], overwrite=True)
        return expected, np.maximum(tails - self.totals.sum() / periods - expected, 0)

    def _overruns(self, at: int, expected: Floats, capital: Floats) -> Floats:
        """How far each candidate passes each zone's cap and, in the last column, the budget."""
        premiums = self.expected + capital[:, None] * self.problem.capital_charges
        premiums[:, at] += expected
        return np.column_stack([premiums, premiums.sum(axis=1)]) - self.problem.limits
