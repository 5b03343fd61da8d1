"""Moments of a law on [0, 1], held as canonical moments, and the extremal laws that they allow.

Given the moments before it, the k-th can lie anywhere in an interval. The canonical moment p(k)
is its place in that interval, from 0 to 1 (Skibinsky). Moments are possible just where every p
is in [0, 1], and one at 0 or 1 leaves a single law. Arrays have one column for each event.
"""

from dataclasses import dataclass
from math import comb

import numpy as np

from tailquote.records import Bools, Floats, Ints

_EPS = float(np.finfo(np.float64).eps)
# A moment that is out of bounds by this share was rounded on its way through a file.
_ROUNDING = 1e-10
# A moment is of use while rounding moves it by less than this share of its interval.
_RESOLUTION = 1e-4


@dataclass(frozen=True)
class Atoms:
    """A discrete law for each event, as shares of its range."""

    nodes: Floats
    weights: Floats

    def mean(self, values: Floats) -> Floats:
        """The expectation of a function, from its values at the nodes."""
        total: Floats = (self.weights * values).sum(axis=0)
        return total


@dataclass(frozen=True)
class MomentCheck:
    """Raw moments, as canonical moments, and where they fail."""

    canonical: Floats
    """NaN from the first moment that is missing, or that rounding leaves no place."""
    broken: Ints
    """The first moment that no law has; 0 where there is none."""
    least: Floats
    most: Floats
    """The least and the greatest value that the broken moment could have."""


def _steps(canonical: Floats) -> Floats:
    """ζ(k) = (1 − p(k − 1)) p(k), and 0 once the law is fixed."""
    steps = canonical.copy()
    steps[1:] *= (1 - canonical[:-1]) * np.cumprod(canonical[:-1] % 1 > 0, axis=0)
    return steps


def unit_moments(canonical: Floats) -> Floats:
    """E[U], E[U²], …, by Skibinsky's recursion, whose terms are all positive."""
    steps = _steps(canonical)
    sums, moments = np.ones_like(steps), np.empty_like(steps)
    for k in range(len(steps)):
        sums = np.cumsum(steps[: len(sums)] * sums, axis=0)
        moments[k], sums = sums[0], sums[1:]
    return moments


def raw_moments(canonical: Floats, low: Floats, high: Floats) -> Floats:
    """E[Y], E[Y²], … for Y = low + (high − low)·U."""
    return _shifted(unit_moments(canonical), low, high - low)


def _shifted(moments: Floats, shift: Floats, scale: Floats | float) -> Floats:
    """The moments of shift + scale·X from those of X."""
    scaled = [1.0, *(moment * scale ** (k + 1) for k, moment in enumerate(moments))]
    return np.array(
        [
            sum(comb(k, j) * shift ** (k - j) * scaled[j] for j in range(k + 1))
            for k in range(1, len(scaled))
        ]
    )


def check_moments(raw: Floats, low: Floats, high: Floats) -> MomentCheck:
    """Turns raw moments (moments × events) of laws on [low, high] into canonical moments."""
    top = np.where(high > 0, high, 1.0)
    start, span = low / top, (high - low) / top
    count, events = raw.shape
    canonical = np.zeros_like(raw)
    broken, (floor, ceiling) = np.zeros(events, dtype=np.intp), np.zeros((2, events))
    lost, room = np.isnan(raw), np.ones(events)
    with np.errstate(all="ignore"):
        for k in range(1, count + 1):
            moment, noise = raw[k - 1] / top**k, 2.0**k
            least = raw_moments(canonical[:k], start, start + span)[-1]
            room = room * span
            most = least + room
            size = noise * np.minimum(np.abs(moment), most)
            outside = np.maximum(least - moment, moment - most)
            fails = (broken == 0) & (outside > _ROUNDING * size)
            broken[fails] = k
            floor[fails], ceiling[fails] = (least * top**k)[fails], (most * top**k)[fails]
            place = np.clip((moment - least) / room, 0, 1)
            on_edge = (outside > -_EPS * size) | (room == 0)
            canonical[k - 1] = np.where(on_edge, moment - least > room / 2, np.nan_to_num(place))
            if k > 1:
                swamped = (room > 0) & (np.maximum(outside, _EPS * size) > _RESOLUTION * room)
                lost[k - 1 :] |= swamped
            room = room * canonical[k - 1] * (1 - canonical[k - 1])
    return MomentCheck(np.where(lost, np.nan, canonical), broken, floor, ceiling)


def principal_law(canonical: Floats, *, upper: bool) -> Atoms:
    """The s-convex least or greatest law with these s − 1 moments (moments × events).

    It is the one law whose next canonical moment is 0 or 1. Its atoms are Gauss, Radau or Lobatto
    nodes: the eigenvalues of the Jacobi matrix that the canonical moments give.
    """
    order, events = len(canonical) + 1, canonical.shape[1]
    size = (order + 1 + upper) // 2
    padded = np.zeros((2 * size, events))
    padded[: order - 1], padded[order - 1] = canonical, upper
    steps = np.concatenate([np.zeros((1, events)), _steps(padded)])
    jacobi, i = np.zeros((events, size, size)), np.arange(size)
    jacobi[:, i, i] = (steps[2 * i] + steps[2 * i + 1]).T
    jacobi[:, i[1:], i[:-1]] = np.sqrt(steps[2 * i[1:] - 1] * steps[2 * i[1:]]).T
    values, vectors = np.linalg.eigh(jacobi)
    nodes = np.clip(values.T, 0, 1)
    free = ~has_one_law(canonical)
    if upper:
        nodes[-1, free] = 1
    if upper == (order % 2 == 0):
        nodes[0, free] = 0
    weights = vectors[:, 0, :].T ** 2
    # An eigenvector loses the digits of a tiny weight, which a steep penalty needs.
    with np.errstate(all="ignore"):
        before, current, total = np.zeros_like(nodes), np.ones_like(nodes), np.ones_like(nodes)
        link = np.zeros(events)
        for k in range(size - 1):
            following = (nodes - jacobi[:, k, k]) * current - link * before
            link = jacobi[:, k + 1, k]
            before, current = current, following / link
            total += current**2
        return Atoms(nodes, np.where(free & (weights < 1e-8) & (total > 1e7), 1 / total, weights))


def has_one_law(canonical: Floats) -> Bools:
    """Where the moments lie on the boundary."""
    return np.asarray((canonical % 1 == 0).any(axis=0))
