"""Searches for one zone's contract on ever finer grids of slopes and strikes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailquote.numerics.measures import cvar
from tailquote.records import Bools, Floats
from tailquote.zones.solver.problem import Problem

# In largest losses per standard deviation of the prediction. A cliff between two periods would
# fit them, and pay far more on an index just beyond them than the price allows for.
STEEPEST = 2.0
STRIKE_QUANTILES = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98)
SLOPE_SHARES = 0.5 ** np.arange(8)
ZOOMS = 3
# Candidates are scored this many cells at a time, so that the work stays in the processor's cache.
_CELLS = 2**16
# The centre of a grid comes first, so that it wins a tie.
_STEPS = np.array([0, -1, 1, -2, 2])
# A standardised prediction so low that no strike lies below it.
_NEVER_PAID = -1e9


class Line(NamedTuple):
    """Pays slope × (predicted loss − strike), from 0 up to the zone's ceiling."""

    slope: float = 0.0
    strike: float = 0.0

    @classmethod
    def of(cls, slope: float, intercept: float) -> "Line":
        return cls(slope, -intercept / slope if slope else 0.0)

    @property
    def intercept(self) -> float:
        return -self.slope * self.strike


@dataclass(frozen=True)
class Zone:
    """One zone of a standardised problem. Each vector has one entry for each period.

    The methods take candidate contracts as two vectors of one length, `slopes` and `strikes`.
    """

    losses: Floats
    predicted: Floats
    known: Bools | None
    ceiling: float
    tail_share: float

    @classmethod
    def of(cls, problem: Problem, at: int) -> "Zone":
        predicted = problem.predicted[at]
        if problem.covered is not None:
            predicted = np.where(problem.covered[at], predicted, _NEVER_PAID)
        known = None if problem.known is None else problem.known[at]
        return cls(problem.losses[at], predicted, known, problem.ceilings[at], problem.tail_share)

    @property
    def has_index(self) -> bool:
        return bool(self.predicted[self.predicted > _NEVER_PAID].any())

    def payouts(
        self, slopes: Floats, strikes: Floats, periods: Bools | slice = slice(None)
    ) -> Floats:
        """Candidates × periods."""
        lines: Floats = self.predicted[periods] - strikes[:, None]
        lines *= slopes[:, None]
        return lines.clip(0, self.ceiling, out=lines)

    def paid(self, line: Line) -> Floats:
        """What one contract pays in each period."""
        return np.clip(line.slope * (self.predicted - line.strike), 0, self.ceiling)

    def mean_payouts(self, slopes: Floats, strikes: Floats) -> Floats:
        """From running sums of the sorted predictions, with no pass over the periods."""
        ordered, sums = self._sorted
        with np.errstate(divide="ignore", over="ignore"):
            first, full = ordered.searchsorted((strikes, strikes + self.ceiling / slopes))
        rising = slopes * (sums[full] - sums[first] - strikes * (full - first))
        return np.asarray((rising + self.ceiling * (len(ordered) - full)) / len(self.predicted))

    def tail_payouts(self, slopes: Floats, strikes: Floats, share: float) -> Floats:
        """The CVaR of the payout, which is highest where the prediction is."""
        worst = share * len(self.predicted)
        ordered, _ = self._sorted
        highest = ordered[::-1][: int(worst) + 1]
        weights = np.minimum(worst - np.arange(len(highest)), 1) / worst
        payouts = (slopes[:, None] * (highest - strikes[:, None])).clip(0, self.ceiling)
        return np.asarray(payouts @ weights)

    def cvars(self, slopes: Floats, strikes: Floats) -> Floats:
        """Of the loss less the payout, with no premium."""
        periods = slice(None) if self.known is None else self.known
        losses, cvars = self.losses[periods], np.empty(len(slopes))
        step = max(_CELLS // len(losses), 1)
        for start in range(0, len(slopes), step):
            some = slice(start, start + step)
            net = self.payouts(slopes[some], strikes[some], periods)
            cvars[some] = cvar(np.subtract(losses, net, out=net), self.tail_share, overwrite=True)
        return cvars

    @cached_property
    def usual_strikes(self) -> Floats:
        ordered, _ = self._sorted
        places = np.arange(len(ordered))
        return np.asarray(np.interp(np.multiply(STRIKE_QUANTILES, places[-1]), places, ordered))

    @cached_property
    def _sorted(self) -> tuple[Floats, Floats]:
        ordered = np.sort(self.predicted[self.predicted > _NEVER_PAID])
        return ordered, np.append(0, ordered.cumsum())


def search(
    zone: Zone,
    choose: Callable[[Floats, Floats], Line],
    start: Line,
    steepest: float = STEEPEST,
    *,
    wide: bool = True,
) -> Line:
    """The best contract near `start`, or with `wide` anywhere. It may be to pay nothing.

    `choose` picks the best of some slopes and strikes.
    """
    slopes, strikes = np.array([start.slope, 0]), np.array([start.strike, 0])
    if wide:
        grid = _grid(steepest * SLOPE_SHARES, zone.usual_strikes)
        slopes, strikes = np.hstack([(slopes, strikes), grid])
    best = choose(slopes, strikes)
    for zoom in range(ZOOMS if best.slope else 0):
        steps = _STEPS * 0.4 ** (zoom if wide else zoom + 1)
        slopes = np.minimum(best.slope * 1.4**steps, steepest)
        best = choose(*_grid(slopes, best.strike + 0.2 * steps))
    return best


def _grid(slopes: Floats, strikes: Floats) -> tuple[Floats, Floats]:
    return np.concatenate([slopes] * len(strikes)), strikes.repeat(len(slopes))
