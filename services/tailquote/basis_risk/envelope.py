"""How far a polynomial falls below a curve, for many curves at once."""

from dataclasses import dataclass

import numpy as np

from tailquote.basis_risk.penalty import PenaltyCurves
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
        value = self.differences[-1] + np.zeros_like(x)
        for node, difference in zip(self.nodes[-2::-1], self.differences[-2::-1], strict=True):
            value *= x - node
            value += difference
        return value

    def residual(self, points: Floats) -> Floats:
        """Points on a curve (place, value, slope) as points on curve − polynomial."""
        x = points[0]
        value, slope = self.differences[-1], np.zeros_like(x)
        for node, difference in zip(self.nodes[-2::-1], self.differences[-2::-1], strict=True):
            step = x - node
            value, slope = value * step + difference, slope * step + value
        return np.array([x, points[1] - value, points[2] - slope])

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
    return np.take(points.reshape(fields, -1), order, axis=1)


def summit(left: Floats, right: Floats) -> Floats:
    """Where the cubic that joins two points is highest, well within their cell."""
    width, rise = right[0] - left[0], right[1] - left[1]
    start, end = left[2] * width, right[2] * width
    size = np.abs(start) + np.abs(end) + np.abs(rise)
    square, cube = 3 * rise - 2 * start - end, start + end - 2 * rise
    a, b, c = 3 * cube / size, square / size, start / size
    root = np.sqrt(np.maximum(b * b - a * c, 0))
    share = np.where(b < 0, c / (root - b), -(b + root) / a)
    return np.asarray(left[0] + width * np.fmin(np.fmax(share, 1 / 32), 31 / 32))


def ceiling(left: Floats, right: Floats) -> Floats:
    """A height that the residual does not pass in a cell.

    Over a concave peak it is where the end tangents meet. Elsewhere it is above the control
    points, and so the graph, of the cubic with these ends.
    """
    width, rise = right[0] - left[0], right[1] - left[1]
    start, end = left[2] * width, right[2] * width
    peak = (start > 0) & (end < 0) & (start >= rise) & (rise >= end)
    over = np.where(
        peak,
        left[1] + start * ((rise - end) / (start - end)),
        np.maximum(left[1] + 0.4 * start, right[1] - 0.4 * end),
    )
    return np.maximum(over, np.maximum(left[1], right[1]))
