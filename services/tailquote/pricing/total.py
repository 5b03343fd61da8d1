"""A year's total of recoveries, before aggregate terms, and the grids that suit it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailquote.laws import Law
from tailquote.laws.base import ROUNDING
from tailquote.layer import Layer
from tailquote.pricing.counts import Count
from tailquote.pricing.lattice import Curve, common_step, compound
from tailquote.records import Floats

MOST_CELLS = 2**17

# A total falls this many deviations below its mean with a probability under 3e-18.
_DEVIATIONS = 9.0
_LADDER = np.append(0.0, 2.0 ** np.arange(-24, 48, 0.5))


@dataclass(frozen=True)
class _Capped:
    """The total's mean and variance with each event capped at each of a ladder of amounts."""

    caps: Floats
    hits: Floats
    """About how many events a year pass each cap."""
    means: Floats
    variances: Floats

    def rung(self, hits: float) -> int:
        """The first cap that no more than `hits` events pass."""
        return min(int(np.count_nonzero(self.hits > hits)), len(self.caps) - 1)


class Total:
    """The sum of a layer's recoveries over a random count of events, some of which recover."""

    def __init__(self, law: Law, layer: Layer, count: Count, reach: float, mean: float) -> None:
        """`reach` is the chance that one event recovers anything, and `mean` its mean recovery."""
        self.law, self.count, self.attachment = law, count, layer.attachment
        self.largest = min(layer.limit, law.upper_bound - layer.attachment)
        self.reach, self.mean = reach, count.mean * mean
        self.hits = count.mean * reach
        self.typical = mean / reach
        self.floor = self._floor(0.0)[0]
        """An amount that the total is all but sure to pass."""

    @cached_property
    def _atoms(self) -> tuple[Floats, float]:
        """Recoveries short of the largest that have a probability, and the sum of those."""
        values, chances = self.law.atoms
        if not len(values):
            return values, 0.0
        top = (self.attachment + self.largest) * (1 - ROUNDING)
        i, j = values.searchsorted([self.attachment * (1 + ROUNDING), top], side="right")
        return values[i:j] - self.attachment, float(chances[i:j].sum())

    @property
    def lumpy(self) -> int:
        """The number of atoms short of the largest recovery."""
        return len(self._atoms[0])

    @cached_property
    def _capped(self) -> _Capped:
        edges = self.typical * _LADDER
        edges = np.minimum(edges[: edges.searchsorted(self.largest) + 1], self.largest)
        ends = self.attachment + edges
        parts = self.law.layer_mean(ends[:-1], ends[1:])
        first, second = parts.cumsum(), (parts * (edges[:-1] + edges[1:])).cumsum()
        # The survival over the next rung stands for that at the cap.
        hits = np.append(self.count.mean * parts[1:] / (edges[2:] - edges[1:-1]), 0.0)
        hits[:-1][ends[2:] == ends[1:-1]] = self.hits
        return _Capped(edges[1:], hits, self.count.mean * first, self.count.variance(first, second))

    @property
    def _compact(self) -> bool:
        """Few recoveries, none far above their mean, so that crude bounds serve."""
        return self.hits < _DEVIATIONS**2 and self.largest < 4 * self.typical

    def likely_top(self, chance: float) -> float:
        """A guess at an amount that the total passes with less than this chance."""
        if self._compact:
            cap, mean = self.largest, self.mean
            variance = self.count.variance(mean / self.count.mean, cap * mean / self.count.mean)
        else:
            ladder = self._capped
            k = ladder.rung(chance / 2)
            cap, mean, variance = ladder.caps[k], ladder.means[k], ladder.variances[k]
        return float(cap + mean + math.sqrt(-1.6 * math.log(chance) * variance))

    @cached_property
    def bulk(self) -> tuple[float, float]:
        """The total's mean and variance without the tail of its largest event."""
        if self._compact:
            return self.mean, self.mean * self.typical
        k = self._capped.rung(min(1, self.hits / 4))
        return float(self._capped.means[k]), float(self._capped.variances[k])

    def _floor(self, step: float) -> tuple[float, float]:
        """The floor on a grid of this step, and the least width of grid for which it holds.

        A sum of positive amounts has a left tail no heavier than the normal's.
        """
        if self.hits < _DEVIATIONS**2:
            return 0.0, 0.0
        ladder = self._capped
        blur = np.minimum(self.hits * step**2 / 4, ladder.means * step)
        deviations = np.sqrt(ladder.variances + blur)
        floors = ladder.means - _DEVIATIONS * deviations
        best = floors.argmax()
        if floors[best] <= 0:
            return 0.0, 0.0
        return float(floors[best]), float(max(ladder.caps[best], 3 * deviations[best]))

    def width(self, end: float) -> float:
        """Of the grid that reads the total up to `end`."""
        return max(end - self.floor, 3 * math.sqrt(self.bulk[1])) if self.floor else end

    def stride(self, start: float) -> float:
        """How far past `start` one grid can read without being too coarse near it."""
        mean, variance = self.bulk
        spread = math.sqrt(variance / min(self.hits, 1))
        if start <= self.floor:
            return mean - start + 8 * spread
        return min(7 * (start - self.floor), abs(start - mean) + 6 * max(start - mean, spread))

    def exact_step(self, end: float, most_cells: int) -> float | None:
        """A step that divides every recovery before `end`, where there is one."""
        atoms, inside = self._atoms
        top = self.attachment + self.largest
        if not len(self.law.atoms[0]) or not math.isfinite(top):
            return None
        if inside + self.law.reaching(top) < self.reach * (1 - 1e-10):
            return None
        amounts = np.append(atoms, self.largest)
        finest, slack = self.width(end) / most_cells, ROUNDING * top
        step: float | None = float(amounts[0])
        while step is not None and step >= finest:
            # Those past the last cell are capped there, wherever they fall.
            shown = amounts[: amounts.searchsorted(max(end, self.width(end)) + 4 * step)]
            off = np.flatnonzero(np.abs(shown - step * np.round(shown / step)) > slack)
            if not len(off):
                return step
            finer = common_step(step, float(amounts[off[0]]), finest, slack)
            step = finer if finer != step else None
        return None

    def aligned_step(self, end: float, step: float, marks: Sequence[float] = ()) -> float:
        """At most `step`, with grid points on the limit and, where it costs little, on `marks`."""
        anchor = 0.0
        if step / 256 < self.largest <= end * (1 + 1e-9) and self.hits < 1e5:
            anchor = self.largest
        for mark in marks:
            if step / 8 <= mark <= end:
                slack = ROUNDING * (self.attachment + end)
                anchor = (common_step(anchor, mark, step / 8, slack) or anchor) if anchor else mark
        return anchor / math.ceil(anchor / step - 1e-6) if anchor else step

    def _span(self, end: float, step: float) -> tuple[int, int]:
        """The first cell and the number of cells. Events are capped at the grid's width."""
        floor, least = self._floor(step)
        first = int(floor / step)
        return first, int(max(end, floor + least) / step + 1e-6) - first + 3

    def _event(self, step: float, cells: int) -> Floats:
        """One event's mean survival over each cell."""
        cells = math.ceil(min(self.largest / step - 1e-9, cells)) or 1
        edges = np.minimum(step * np.arange(cells + 1), self.largest)
        ends = self.attachment + edges
        parts = self.law.layer_mean(ends[:-1], ends[1:])
        if self.attachment > 1e6 * step:
            # So far from 0, rounding has moved the ends by a part of the step that matters.
            widths = np.diff(ends)
            heights = np.divide(parts, widths, out=self.law.survival(ends[:-1]), where=widths > 0)
            parts = heights * np.diff(edges)
        return parts / step

    def curve(
        self, end: float, step: float, *, exact: bool = False, aim: float | None = None
    ) -> Curve:
        """The total's survival up to `end`."""
        first, cells = self._span(end, step)
        event = self._event(step, cells)
        return compound(event, self.count, step, first, cells, exact=exact, aim=aim)

    def curves(self, end: float, step: float, aim: float | None = None) -> Iterator[Curve]:
        """The same on ever finer grids, each of half the step: three or more."""
        first, cells = self._span(end, step)
        finest = self._event(step / 4, 4 * cells)
        finest = np.concatenate([finest, np.zeros(-len(finest) % 4)])
        middle = (finest[::2] + finest[1::2]) / 2
        for split, event in ((1, (middle[::2] + middle[1::2]) / 2), (2, middle), (4, finest)):
            yield compound(event, self.count, step / split, split * first, split * cells, aim=aim)
        step /= 8
        while self._span(end, step)[1] <= MOST_CELLS:
            yield self.curve(end, step, aim=aim)
            step /= 2

    def passing(self, curve: Curve, x: float) -> float:
        """P(total > x). Years of one hit, whose atoms are the heaviest, are taken off the grid."""
        if curve.exact or curve.first or x >= self.largest or not self.lumpy:
            return curve.at(x)
        weight, several = self.count.one_of(self.reach) / self.reach, curve.values.copy()
        several[: len(curve.event)] -= weight * curve.event
        single = float(self.law.survival((self.attachment + x) * (1 + ROUNDING)))
        return replace(curve, values=several).at(x) + weight * single

    def far_survival(self, x: float) -> float:
        """P(total > x) where one large event does it, on top of an ordinary year."""
        needed = max(x - self.far_shift, 0.0)
        return self.count.mean * float(self.law.survival(self.attachment + needed))

    @property
    def far_shift(self) -> float:
        """The mean of the other events in a year that has a given one."""
        return self.mean * (1 + (self.count.dispersion - 1) / self.count.mean)
