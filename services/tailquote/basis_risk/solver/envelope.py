"""How far a polynomial falls below a curve, for many curves at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.records import Floats, Ints

_EVEN_KNOTS = 13
_PASSES, _KNOTS_A_PASS = 4, 4
# How far from a kink its two knots stand, as a share of its place.
_BESIDE_KINK = 1e-11
# A cubic is below its control points, a third of the way along its end tangents.
# The rest of this share is a margin.
_CONTROL_REACH = 0.4


@dataclass(frozen=True)
class OnCurves:
    """Places on each event's curve, and its values there. Every field is places × events."""

    places: Floats
    values: Floats

    def _each(self, change: Callable[[Floats], Floats]) -> Self:
        return type(self)(*map(change, vars(self).values()))

    def __getitem__(self, at: Any) -> Self:
        return self._each(lambda field: field[at])

    def __setitem__(self, at: Any, other: Self) -> None:
        for name, field in vars(self).items():
            field[at] = getattr(other, name)

    def of_events(self, events: Ints) -> Self:
        return self._each(lambda field: field.take(events, axis=1))

    def by_place(self) -> Self:
        """Each event's places from left to right."""
        events = self.places.shape[1]
        order = np.argsort(self.places, axis=0, kind="stable") * events + np.arange(events)
        return self._each(lambda field: field.take(order))

    def joined(self, other: Self) -> Self:
        """The places of both, from left to right."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*map(np.concatenate, pairs)).by_place()


@dataclass(frozen=True)
class Points(OnCurves):
    """Places on each event's curve, with its values and slopes there."""

    slopes: Floats

    def times(self, sign: float) -> "Points":
        return Points(self.places, sign * self.values, sign * self.slopes)


@dataclass(frozen=True)
class Polynomials:
    """One for each column, in Newton's form, which stays accurate where nodes nearly meet."""

    nodes: Floats
    differences: Floats

    @classmethod
    def through(cls, nodes: Floats, values: Floats) -> "Polynomials":
        differences = values.copy()
        for k in range(1, len(nodes)):
            differences[k:] = (differences[k:] - differences[k - 1 : -1]) / (nodes[k:] - nodes[:-k])
        return cls(nodes, differences)

    def __getitem__(self, at: Ints) -> "Polynomials":
        return Polynomials(self.nodes[:, at], self.differences[:, at])

    def __call__(self, x: Floats) -> Floats:
        value: Floats = self.differences[-1] + np.zeros_like(x)
        for node, difference in zip(self.nodes[-2::-1], self.differences[-2::-1], strict=True):
            value *= x - node
            value += difference
        return value

    def with_slopes(self, x: Floats) -> tuple[Floats, Floats]:
        value, slope = self.differences[-1] + np.zeros_like(x), np.zeros_like(x)
        for node, difference in zip(self.nodes[-2::-1], self.differences[-2::-1], strict=True):
            step = x - node
            value, slope = value * step + difference, slope * step + value
        return value, slope

    def coefficients(self) -> Floats:
        """Those of 1, u, u², …"""
        found = self.differences.copy()
        for k in range(len(found) - 2, -1, -1):
            found[k:-1] -= self.nodes[k] * found[k + 1 :]
        return found


def trace(curves: PenaltyCurves) -> Points:
    """Knots that follow each curve's bends, from left to right.

    They start evenly spread and beside each kink. Each pass then splits the cells across which
    the slope turns most, near the point where the tangents at the cell's ends meet.
    """
    bends = curves.bends()
    # Knots on both sides of a kink give each cell its own slope there.
    seeds = np.concatenate([bends * (1 - _BESIDE_KINK), bends * (1 + _BESIDE_KINK)])
    inside = (seeds > 0) & (seeds < 1 - 2 * _BESIDE_KINK)
    # A kink outside the range leaves its knots free, so they go between the even ones.
    spare = ((np.arange(len(seeds)) + 0.37) / len(seeds))[:, None]
    even = np.linspace(0, 1, _EVEN_KNOTS)[:, None] + np.zeros(len(curves))
    places = np.concatenate([even, np.where(inside, seeds, spare)])
    knots = Points(places, *curves(places)).by_place()
    for _ in range(_PASSES):
        left, right = knots[:-1], knots[1:]
        width, rise = right.places - left.places, right.values - left.values
        with np.errstate(divide="ignore", invalid="ignore"):
            turn = (right.slopes - left.slopes) * width
            corner = np.nan_to_num((right.slopes * width - rise) / turn, nan=0.5)
            height = left.values + right.values + np.median(knots.values, axis=0)
            sag = np.nan_to_num(turn / height)
        worst = np.argpartition(-sag, _KNOTS_A_PASS, axis=0)[:_KNOTS_A_PASS]
        places = np.take_along_axis(left.places + width * np.clip(corner, 0.2, 0.8), worst, axis=0)
        knots = knots.joined(Points(places, *curves(places)))
    return knots


def overshoot(points: Points, polynomials: Polynomials, count: int) -> tuple[Floats, Floats]:
    """The most that each curve may rise above its polynomial, and `count` places to look next.

    `points` lie on the curves, from left to right. Between two of them a curve is taken to follow
    the cubic that joins them, with a margin. The results have one entry for each event, and
    `count` × events entries.
    """
    x, curve, curve_slope = points.places, points.values, points.slopes
    width = np.diff(x, axis=0)
    value, slope = polynomials.with_slopes(x)
    residual, tilt = curve - value, curve_slope - slope
    left, right, start, end = residual[:-1], residual[1:], tilt[:-1] * width, tilt[1:] * width
    rise = right - left

    # A concave peak is below its tangents, and any cubic is below its control points.
    peak = (start > 0) & (end < 0) & (start >= rise) & (rise >= end)
    cubic = np.where(
        peak,
        left + start * ((rise - end) / (start - end)),
        np.maximum(left + _CONTROL_REACH * start, right - _CONTROL_REACH * end),
    )
    ceilings = np.maximum(cubic, np.maximum(left, right))
    slack: Floats | float = 0.0
    if len(polynomials.nodes) > 4:
        # A polynomial of higher degree can dip inside a cell and leave no sign at its ends.
        middle = (value[:-1] + value[1:]) / 2 - np.diff(slope, axis=0) * width / 8
        slack = 3 * np.abs(middle - polynomials(x[:-1] + width / 2))
        ceilings = np.maximum(ceilings, (left + right) / 2 + (start - end) / 6 + slack)

    # No cubic follows a steep exponential, but a monotone curve is below its higher end.
    floor = np.minimum(
        value[:-1] + np.minimum(_CONTROL_REACH * slope[:-1] * width, 0),
        value[1:] - np.maximum(_CONTROL_REACH * slope[1:] * width, 0),
    )
    crude = np.maximum(curve[:-1], curve[1:]) - floor + slack
    monotone = (curve_slope[:-1] > 0) == (curve_slope[1:] > 0)
    ceilings = np.where(monotone, np.minimum(ceilings, crude), ceilings)

    at = np.argpartition(-ceilings, count, axis=0)[:count], np.arange(x.shape[1])
    share = np.where(peak[at], _summit(start[at], end[at], rise[at]), 0.5)
    return ceilings.max(axis=0, initial=0), x[at] + width[at] * share


def _summit(start: Floats, end: Floats, rise: Floats) -> Floats:
    """Where in (0, 1) the cubic with these end slopes and this rise is highest."""
    size = np.abs(start) + np.abs(end) + np.abs(rise)
    a, b, c = np.array([3 * (start + end - 2 * rise), 3 * rise - 2 * start - end, start]) / size
    root = np.sqrt(np.maximum(b * b - a * c, 0))
    share = np.where(b < 0, c / (root - b), -(b + root) / a)
    return np.asarray(np.fmin(np.fmax(share, 1 / 32), 31 / 32))
