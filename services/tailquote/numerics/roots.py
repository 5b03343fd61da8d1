"""Finds the edge of many confidence regions at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, lambertw

from tailquote.records import Floats, Ints

_TOLERANCE = 1e-11
_MOST_STEPS = 200
_LARGEST_EXPONENT = 500


def allowed_deviance(confidence: float) -> float:
    """The `confidence` quantile of χ² with one degree of freedom."""
    return float(chdtri(1, 1 - confidence))


def count_range(events: ArrayLike, allowed: float) -> Floats:
    """The two multiples r of a Poisson count at which 2 × events × (r − 1 − ln r) is `allowed`.

    The answer has the lower and the upper r along a new first axis.

    >>> (100 * count_range(100, 2.7055)).round(1).tolist()
    [84.4, 117.4]
    """
    point = -np.exp(-1 - np.minimum(np.divide(allowed / 2, events), _LARGEST_EXPONENT))
    return -np.array([lambertw(point, 0).real, lambertw(point, -1).real])


def step_to(
    level: Callable[[Floats, Ints], Floats], target: ArrayLike, guess: ArrayLike, most: ArrayLike
) -> Floats:
    """For each problem, the step from 0 to `most` at which a rising `level` reaches `target`.

    `level(steps, problems)` is 0 at step 0, and may be infinite far out. Where it stays below
    the target, the answer is `most`. A level that is nearly straight, as the root of a deviance
    is, takes about five secant steps; SciPy's vectorised solvers need a finite bracket first and
    are several times slower, as `benchmarks/bench_excess_layer.py` measures.

    >>> step_to(lambda s, _: s**2, [4, 9, 400], 1, 10).round(9).tolist()
    [2.0, 3.0, 10.0]
    """
    goal, step, limit = (np.array(v, np.float64) for v in np.broadcast_arrays(target, guess, most))
    answer = np.zeros(len(goal))
    problems = np.flatnonzero((goal > 0) & (limit > 0))
    goal, limit = goal[problems], limit[problems]
    step = np.minimum(step[problems], limit)
    low, high = np.zeros_like(step), np.full_like(step, np.inf)
    last, last_gap = low, -goal
    for turn in range(_MOST_STEPS):
        if not len(problems):
            break
        with np.errstate(all="ignore"):
            gap = level(step, problems) - goal
            secant = step - gap * (step - last) / (gap - last_gap)
        short = gap < 0
        low, high = np.where(short, step, low), np.where(short, high, step)
        met = np.abs(gap) <= _TOLERANCE * goal
        # Where the level jumps over the target, stay on the near side.
        answer[problems] = np.where(met, step, low)
        trusted = (low < secant) & (secant < np.minimum(high, 16 * step))
        if turn > 8 and turn % 2:
            trusted[:] = False
        fallback = np.where(np.isinf(high), 4 * step, (low + high) / 2)
        following = np.minimum(np.where(trusted, secant, fallback), limit)
        left = ~(met | (low >= limit) | (high - low <= _TOLERANCE / 100 * low))
        last, last_gap, step = step[left], gap[left], following[left]
        problems = problems[left]
        goal, limit, low, high = goal[left], limit[left], low[left], high[left]
    return answer
