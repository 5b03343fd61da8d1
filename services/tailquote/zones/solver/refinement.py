"""Improves the programme's design on the payouts really made.

The programme counts a negative line as a payment by the farmer, so it shuns strikes. The true
objective is not convex in the strike, and is flat about the programme's answer. So each round
searches strikes and slopes one zone at a time, then solves the programme again with stand-ins
that are exact at what was found. That shares out capital and budget, and breaks ties as before.
"""

from dataclasses import dataclass

import numpy as np

from tailquote.errors import FitError
from tailquote.method import Progress, no_progress
from tailquote.numerics.measures import cvar
from tailquote.records import Bools, Floats
from tailquote.zones.solver.cutting_planes import CuttingPlanes, Regime
from tailquote.zones.solver.problem import TRACE, Design, Outcome, Problem

# The search minimises a soft maximum, which unlike the maximum can improve one zone at a time.
QUICK_COOLING = (0.05, 0.005, 0.0005)
SLOW_COOLING = (0.1, 0.02, 0.005, 0.001, 0.0002)
# A short panel has many local optima, and is cheap to search from several starts.
RUGGED_ROWS = 1500
COMMON_SHARES = (0.6, 0.4, 0.2)
# In largest losses per standard deviation of the prediction. A cliff between two periods would
# fit them, and pay far more on an index just beyond them than the price allows for.
STEEPEST = 2.0
STRIKE_QUANTILES = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98)
SLOPE_SHARES = 0.5 ** np.arange(8)
ZOOMS = 3
TIE = 1e-7


def refined(problem: Problem, start: Design, progress: Progress = no_progress) -> Design:
    """A design that is no worse than `start`, on a standardised problem."""
    steepest = np.maximum(start.slopes, STEEPEST)
    best, reached = start, problem.outcome(start)
    bound = reached.cvars.max() + TIE / 100

    def solve(regime: Regime) -> Design:
        nonlocal best, reached
        try:
            *_, cheapest = CuttingPlanes(problem, regime).stages()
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
    rugged = len(problem.losses) > 2 and problem.losses.size <= RUGGED_ROWS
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
            design = solve(_regime(problem, searched, steepest))
            progress((run + (step + 1) / len(temperatures)) / len(starts))
    return best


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
    for zone in np.argsort(-outcome.cvars.round(6), kind="stable"):
        if problem.predicted[zone].any():
            book.totals -= problem.exposures[zone] * outcome.payouts[zone]
            now = slopes[zone], intercepts[zone]
            slopes[zone], intercepts[zone] = book.search(zone, *now, steepest[zone], wide)
    return Design(slopes, intercepts)


@dataclass
class _Book:
    """All zones' figures in money, while one zone's contract is being chosen."""

    problem: Problem
    totals: Floats
    """Each period's payouts, without that zone's."""
    expected: Floats
    bare_cvars: Floats
    """Without the charge for capital."""
    temperature: float

    def search(
        self, zone: int, slope: float, intercept: float, steepest: float, wide: bool
    ) -> tuple[float, float]:
        """The best slope and intercept on ever finer grids, entered in the book."""
        predicted = self.problem.predicted[zone]
        slopes, strikes = np.array([slope, 0]), np.array([-intercept / slope if slope else 0, 0])
        if wide:
            grid = np.meshgrid(steepest * SLOPE_SHARES, np.quantile(predicted, STRIKE_QUANTILES))
            slopes, strikes = np.append(slopes, grid[0]), np.append(strikes, grid[1])
        slope, strike = self._best(zone, slopes, strikes)
        # The centre comes first, so that it wins a tie.
        steps = np.array([0, -1, 1, -2, 2])
        for zoom in range(ZOOMS if slope else 0):
            reach = 0.4 ** (zoom + (not wide))
            grid = np.meshgrid(slope * 1.4 ** (reach * steps), strike + 0.2 * reach * steps)
            slope, strike = self._best(zone, np.minimum(grid[0].ravel(), steepest), grid[1].ravel())
        payouts = self._payouts(zone, np.array([slope]), np.array([strike]))
        self.totals += self.problem.exposures[zone] * payouts[0]
        self.expected[zone] = self.problem.exposures[zone] * payouts.mean()
        self.bare_cvars[zone] = self._bare_cvars(zone, payouts)[0]
        return slope, -slope * strike

    def _best(self, zone: int, slopes: Floats, strikes: Floats) -> tuple[float, float]:
        problem = self.problem
        payouts = self._payouts(zone, slopes, strikes)
        capital, overruns = self._costs(zone, payouts)
        if (overruns > 0).any():
            # Shrink each contract that is too dear until it just fits, as the best often does.
            room = np.clip(-self._costs(zone, np.zeros_like(payouts[:1]))[1], 0, 1e9)
            for _ in range(3):
                over = np.flatnonzero((overruns > TIE).any(axis=1))
                if not len(over):
                    break
                excess = overruns[over]
                shrink = np.where(excess > TIE, room / (room + np.maximum(excess, TIE)), 1)
                slopes[over] *= shrink.min(axis=1)
                payouts[over] = self._payouts(zone, slopes[over], strikes[over])
                capital[over], overruns[over] = self._costs(zone, payouts[over])
        cvars = np.tile(self.bare_cvars, (len(slopes), 1))
        cvars[:, zone] = self._bare_cvars(zone, payouts)
        cvars += problem.premium_borne * np.outer(capital, problem.capital_charges)
        merits = self.temperature * np.logaddexp.reduce(cvars / self.temperature, axis=1)
        merits += 1e-6 * cvars.sum(axis=1) + 100 * np.maximum(overruns - TIE, 0).max(axis=1)
        best = np.argmax(merits <= merits.min() + 1e-11)
        return float(slopes[best]), float(strikes[best])

    def _payouts(self, zone: int, slopes: Floats, strikes: Floats) -> Floats:
        lines: Floats = self.problem.predicted[zone] - strikes[:, None]
        lines *= slopes[:, None]
        np.clip(lines, 0, self.problem.ceilings[zone], out=lines)
        return lines

    def _costs(self, zone: int, payouts: Floats) -> tuple[Floats, Floats]:
        """For each candidate, the capital and how far it passes each cap and the budget."""
        problem = self.problem
        capital = problem.capital(self.totals + problem.exposures[zone] * payouts)
        premiums = np.tile(self.expected, (len(payouts), 1))
        premiums[:, zone] = problem.exposures[zone] * payouts.mean(axis=1)
        premiums += np.outer(capital, problem.capital_charges)
        return capital, np.c_[premiums, premiums.sum(axis=1)] - problem.limits

    def _bare_cvars(self, zone: int, payouts: Floats) -> Floats:
        problem = self.problem
        net = cvar(problem.losses[zone] - payouts, problem.tail_share)
        bare: Floats = problem.exposures[zone] * (net + problem.premium_borne * payouts.mean(1))
        return bare
