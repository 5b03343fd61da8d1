"""The convex stand-ins for each zone's payout, and their tangent planes at a design."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailquote.records import Bools, Floats, Ints
from tailquote.zones.solver.problem import Design, Problem

# Zones are taken this many cells at a time, so that the work stays in the processor's cache.
_CELLS = 2**15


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


class Plane(NamedTuple):
    """by_slope × slope + by_intercept × intercept + constant, with one entry for each zone."""

    by_slope: Floats
    by_intercept: Floats
    constant: Floats


@dataclass(frozen=True)
class Tangents:
    cost: Plane
    """Of the mean payout where it costs."""
    help: Plane
    """Of the mean payout where it helps."""
    cvar: Plane
    """Of the CVaR of the loss less that payout."""
    totals: Floats
    """What all zones together cost in each period, in money."""


class StandIns:
    """In each period a stand-in follows the zone's line, is the zone's ceiling, or is 0."""

    def __init__(self, problem: Problem, regime: Regime) -> None:
        self._problem = problem
        covered = True if problem.covered is None else problem.covered
        self._paying, exhausted = regime.paying & covered, regime.exhausted & covered
        self.open = covered & ~exhausted
        """Where the cost follows the line, if that is above zero."""
        self.exhausted_totals: Floats = problem.sums @ exhausted
        self._exhausted_costs = problem.ceilings * exhausted.mean(axis=1)

    def costing(self, design: Design, periods: Ints) -> Bools:
        """Where the cost follows the line at this design: zones × those periods."""
        return (design.lines(self._problem.predicted[:, periods]) > 0) & self.open[:, periods]

    def at(self, design: Design) -> Tangents:
        problem = self._problem
        zones, periods = problem.losses.shape
        costs, helps, cvars = np.empty((3, len(Plane._fields), zones))
        totals, step = self.exhausted_totals.copy(), max(_CELLS // periods, 1)
        for start in range(0, zones, step):
            some = slice(start, start + step)
            predicted, ceilings = problem.predicted[some], problem.ceilings[some]
            lines = Design(design.slopes[some], design.intercepts[some]).lines(predicted)

            moves = ((lines > 0) & self.open[some]).astype(np.float64)
            costs[:, some] = _mean_plane(predicted, moves, self._exhausted_costs[some])
            totals += problem.exposures[some] @ np.multiply(lines, moves, out=moves)

            full = (lines > ceilings[:, None]) & self._paying[some]
            moves = (self._paying[some] & ~full).astype(np.float64)
            fixed, constants = problem.losses[some], np.zeros(len(ceilings))
            if full.any():
                fixed, constants = fixed - ceilings[:, None] * full, ceilings * full.mean(axis=1)
            helps[:, some] = _mean_plane(predicted, moves, constants)

            net = np.subtract(fixed, np.multiply(lines, moves, out=lines), out=lines)
            known = None if problem.known is None else problem.known[some]
            worst, weights = tail(net, problem.tail_share, known)
            # Positions in the flattened rows are much the quickest to read.
            worst = worst + periods * np.arange(len(worst))[:, None]
            falls = -weights * moves.take(worst)
            cvars[:, some] = Plane(
                np.vecdot(falls, predicted.take(worst)),
                falls.sum(axis=1),
                np.vecdot(weights, fixed.take(worst)),
            )
        return Tangents(Plane(*costs), Plane(*helps), Plane(*cvars), totals)


def _mean_plane(predicted: Floats, moves: Floats, constants: Floats) -> Plane:
    periods = moves.shape[1]
    return Plane(np.vecdot(predicted, moves) / periods, moves.sum(axis=1) / periods, constants)


def tail(values: Floats, share: float, known: Bools | None = None) -> tuple[Ints, Floats]:
    """The positions that a CVaR averages along the last axis, and their weights.

    With `known`, each row's CVaR counts only those of its values, and has weights of its own.
    """
    size = values.shape[-1]
    whole = min(int(share * size), size - 1)
    if known is not None:
        counts = share * known.sum(axis=-1, keepdims=True)
        order = np.argsort(np.where(known, -values, np.inf), axis=-1)[..., : whole + 1]
        return order, np.clip(counts - np.arange(whole + 1), 0, 1) / counts
    weights = np.append(share * size - whole, np.ones(whole)) / (share * size)
    return np.argpartition(values, size - whole - 1, axis=-1)[..., size - whole - 1 :], weights
