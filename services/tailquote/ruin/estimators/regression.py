"""Estimates of the loss Z from the index Y, by isotonic and by linear regression.

Each gives the certainty equivalent ln E[exp(aZ) | Y] ÷ a at a risk aversion a. At a = 0 that is
the conditional mean m(Y).
"""

from typing import Protocol

import numpy as np
from scipy.optimize import isotonic_regression

from tailquote.numerics.ranks import rank_correlation
from tailquote.records import Floats, Ints
from tailquote.ruin.estimators.curves import LossEstimate, RuinLine, RuinSchedule
from tailquote.ruin.inputs import Events

MOST_KNOTS = 2000
# exp() keeps its digits over this span of exponents, with room to spare for the weights.
_SPAN = 500.0


class Estimator(Protocol):
    def __call__(self, risk_aversion: float) -> LossEstimate: ...


def rises_with_loss(events: Events) -> bool:
    """The sign of Spearman's correlation, which one large claim cannot turn."""
    return rank_correlation(events.index[:, 0], events.loss) >= 0


def spread_out(size: int, most: int) -> Ints:
    """At most `most` positions: all those near either end, and an even spread between."""
    if size <= most:
        return np.arange(size)
    ends = most // 4
    middle = np.linspace(ends, size - ends - 1, most - 2 * ends).astype(np.intp)
    return np.concatenate([np.arange(ends), middle, np.arange(size - ends, size)])


def _run_starts(values: Floats) -> Ints:
    return np.flatnonzero(np.append(True, values[1:] != values[:-1]))


class IsotonicEstimator:
    """Isotonic regression of Z, or of exp(aZ), with equal index values pooled.

    On the rows given, no payout that is monotone in the index beats the one that follows it.
    """

    def __init__(self, events: Events) -> None:
        self._order = slice(None, None, 1 if rises_with_loss(events) else -1)
        index, self._loss = events.index[self._order, 0], events.loss[self._order]
        self._starts = _run_starts(index)
        self._levels = index[self._starts]
        self._counts = np.diff(self._starts, append=len(index))
        self._largest = np.maximum.reduceat(self._loss, self._starts)

    def __call__(self, risk_aversion: float) -> RuinSchedule:
        if risk_aversion:
            below = self._loss - np.repeat(self._largest, self._counts)
            logs = risk_aversion * self._largest + np.log(self._pool(np.exp(risk_aversion * below)))
            fitted = _isotonic_in_logs(logs, self._counts) / risk_aversion
        else:
            fitted = isotonic_regression(self._pool(self._loss), weights=self._counts).x
        # Only the two ends of a level stretch are knots.
        steps = fitted[1:] != fitted[:-1]
        knots = np.flatnonzero(np.append(True, steps) | np.append(steps, True))
        knots = knots[spread_out(len(knots), MOST_KNOTS)][self._order]
        return RuinSchedule(index=self._levels[knots], estimates=fitted[knots])

    def _pool(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, self._starts) / self._counts)


def _isotonic_in_logs(logs: Floats, weights: Ints) -> Floats:
    """ln of the rising regression of exp(logs), however far apart the logs are.

    The blocks near the largest value do not depend on values that underflow beside it, so they
    are fixed first, and the rest is fitted again on its own scale.
    """
    fitted, peaks, end = np.empty_like(logs), np.maximum.accumulate(logs), len(logs)
    while end:
        top = peaks[end - 1]
        start = int(np.searchsorted(peaks, top - _SPAN - 100))
        part = isotonic_regression(np.exp(logs[start:end] - top), weights=weights[start:end]).x
        first = int(np.searchsorted(part, np.exp(-_SPAN)))
        fitted[start + first : end] = top + np.log(part[first:])
        end = start + first
    return fitted


class LinearEstimator:
    """Least squares for the mean; for a > 0, the log-linear regression of exp(aZ)."""

    def __init__(self, events: Events) -> None:
        self._loss = events.loss
        self._lowest, self._highest = events.index.min(axis=0), events.index.max(axis=0)
        self._centre = events.index.mean(axis=0)
        span = np.where(self._highest > self._lowest, self._highest - self._lowest, np.inf)
        scaled = (events.index - self._centre) / span
        variances, axes = np.linalg.eigh(scaled.T @ scaled / len(events))
        # Dropping the directions with no variance shares a slope among collinear columns.
        kept = variances > 1e-12 * variances[-1]
        whitening = axes[:, kept] / np.sqrt(variances[kept])
        self._design = scaled @ whitening
        self._to_slopes = whitening / span[:, None]
        self._least_squares = self._loss @ self._design / len(events)

    @property
    def is_collinear(self) -> bool:
        return bool(self._design.shape[1] < len(self._centre))

    def __call__(self, risk_aversion: float) -> RuinLine:
        level, effects = float(self._loss.mean()), self._least_squares
        if risk_aversion:
            level, effects = _log_linear(
                risk_aversion * self._loss, self._design, risk_aversion * effects
            )
            level, effects = level / risk_aversion, effects / risk_aversion
        slopes = self._to_slopes @ effects
        return RuinLine(
            intercept=level - float(self._centre @ slopes),
            slopes=slopes,
            lowest=self._lowest,
            highest=self._highest,
        )


def _log_linear(logs: Floats, design: Floats, effects: Floats) -> tuple[float, Floats]:
    """The least ln mean exp(logs − design·effects), which is the intercept, and its effects.

    It is convex. Newton's steps are damped, because one row may hold all the weight.
    """

    def level_at(trial: Floats) -> tuple[float, Floats]:
        gaps = logs - design @ trial
        weights = np.exp(gaps - (top := gaps.max()))
        return float(top + np.log(weights.mean())), weights / weights.sum()

    level, weights = level_at(effects)
    damping = 1e-3
    for _ in range(300):
        pull = weights @ design
        if np.linalg.norm(pull) < 1e-11 or damping > 1e12:
            break
        centred = design - pull
        curvature = (centred.T * weights) @ centred + damping * np.eye(len(pull))
        trial = effects + np.linalg.solve(curvature, pull)
        trial_level, trial_weights = level_at(trial)
        if trial_level <= level + 1e-14 * (1 + abs(level)):
            effects, level, weights = trial, trial_level, trial_weights
            damping = max(damping / 10, 1e-9)
        else:
            damping *= 10
    return level, effects
