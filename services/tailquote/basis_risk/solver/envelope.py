"""How far a polynomial falls below a curve, for many curves at once."""

from dataclasses import dataclass

import numpy as np

from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.records import Floats, Ints

_EVEN_KNOTS = 13
_PASSES, _KNOTS_A_PASS = 4, 4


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


def trace(curves: PenaltyCurves) -> Floats:
    """Places, values and slopes at knots that follow each curve's bends: 3 × knots × events."""
    bends = curves.bends()
    # Knots on both sides of a kink give each cell its own slope there.
    seeds = np.concatenate([bends * (1 - 1e-11), bends * (1 + 1e-11)])
    spare = ((np.arange(len(seeds)) + 0.37) / len(seeds))[:, None]
    even = np.linspace(0, 1, _EVEN_KNOTS)[:, None] + np.zeros(len(curves))
    places = np.concatenate([even, np.where((seeds > 0) & (seeds < 1 - 2e-11), seeds, spare)])
    knots = by_place(np.array([places, *curves(places)]))
    for _ in range(_PASSES):
        left, right = knots[:, :-1], knots[:, 1:]
        width = right[0] - left[0]
        with np.errstate(divide="ignore", invalid="ignore"):
            turn = (right[2] - left[2]) * width
            corner = np.nan_to_num((right[2] * width - (right[1] - left[1])) / turn, nan=0.5)
            sag = np.nan_to_num(turn / (left[1] + right[1] + np.median(knots[1], axis=0)))
        worst = np.argpartition(-sag, _KNOTS_A_PASS, axis=0)[:_KNOTS_A_PASS]
        places = np.take_along_axis(left[0] + width * np.clip(corner, 0.2, 0.8), worst, axis=0)
        knots = by_place(np.concatenate([knots, [places, *curves(places)]], axis=1))
    return knots


def by_place(points: Floats) -> Floats:
    """Each event's points from left to right."""
    fields, _, events = points.shape
    order = np.argsort(points[0], axis=0, kind="stable") * events + np.arange(events)
    return np.asarray(points.reshape(fields, -1).take(order, axis=1))


def overshoot(points: Floats, polynomials: Polynomials, count: int) -> tuple[Floats, Floats]:
    """The most that each curve may rise above its polynomial, and `count` places to look next.

    `points` are places, values and slopes on the curves, from left to right. Between two of them
    a curve is taken to follow the cubic that joins them, with a margin.
    """
    x, curve, curve_slope = points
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
        np.maximum(left + 0.4 * start, right - 0.4 * end),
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
        value[:-1] + np.minimum(0.4 * slope[:-1] * width, 0),
        value[1:] - np.maximum(0.4 * slope[1:] * width, 0),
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
