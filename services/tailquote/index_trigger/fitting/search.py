"""Where to put the points of a table.

The objective has many local minima in the points. Every choice is tried where there are few, and
those of a coarse grid otherwise; the best is then improved by moving points. Points are placed
by rank among the distinct severities, so the search does not depend on the index's unit.
"""

from dataclasses import dataclass
from itertools import chain, combinations, islice, product
from math import comb

import numpy as np

from tailquote.index_trigger.fitting.objectives import Incumbent, Objective
from tailquote.records import Floats

_EVERY_CHOICE = 60_000
_COARSE_CHOICES = 6_000
_PLACES = 150
_ROUNDS = 12
_FINEST_RANK = 1 / 512


@dataclass(frozen=True)
class Effort:
    """How many tables each stage may solve. Bounds rule out most of the others."""

    grid: int
    exchange: int
    nudge: int


class PointSearch:
    """Holds the best table found, as `levels` and `rises`."""

    def __init__(self, objective: Objective, count: int, effort: Effort, margin: float) -> None:
        self._objective, self._effort = objective, effort
        self._values = np.unique(objective.problem.severity)
        self._count = min(count, len(self._values))
        # A step between two observed values pays as it would at the higher, and costs no less.
        self._between = objective.problem.kind == "linear" and self._count > 1
        self._best = Incumbent(margin=margin)
        self._ranks = self.levels = self.rises = np.empty(0)

    def run(self, start: Floats | None = None) -> None:
        """`start` is a guess at the levels."""
        grid, complete = self._grid()
        if start is not None and len(start) == self._count:
            ranks = np.interp(start, self._values, np.arange(len(self._values)))
            self._try((ranks if self._between else np.ceil(ranks))[None], 1)
        if not complete:
            self._improve()
        choices = chain.from_iterable(combinations(grid.tolist(), self._count))
        tables = np.fromiter(choices, np.float64).reshape(-1, self._count)
        if self._try(tables, self._effort.grid * (10 if complete else 1)) or complete:
            self._improve()

    def _try(self, ranks: Floats, most: int) -> bool:
        """Keeps the best of these tables, one a row, and says whether it is an improvement."""
        # Two points between the same two observations would be a cliff that no row calls for.
        straddle = np.ceil(ranks[:, 1:]) - np.floor(ranks[:, :-1]) > 1
        ranks = ranks[((np.diff(ranks) >= 1) | straddle).all(axis=1)]
        if len(self._ranks):
            # Solving the best table first gives the bounds that rank the others.
            ranks = np.vstack([self._ranks, ranks])
        levels = np.interp(ranks, np.arange(len(self._values)), self._values)
        apart = (np.diff(levels) > 0).all(axis=1)
        ranks, levels = ranks[apart], levels[apart]
        improved = False
        for at, value, rises in islice(self._objective.contenders(levels, self._best), most):
            if value < self._best.target:
                self._best.value, improved = value, True
                self._ranks, self.levels, self.rises = ranks[at], levels[at], rises
        return improved

    def _grid(self) -> tuple[Floats, bool]:
        """The ranks whose every choice is tried, and whether all observed values are among them."""
        size = len(self._values)
        for parts in (8, 4, 2, 1) if self._between else (1,):
            places = (size - 1) * parts + 1
            if comb(places, self._count) <= (_EVERY_CHOICE if parts == 1 else _COARSE_CHOICES):
                return np.arange(places) / parts, True
        places = self._count
        while comb(places + 1, self._count) <= _COARSE_CHOICES:
            places += 1
        return self._spread(places), False

    def _spread(self, places: int) -> Floats:
        """Ranks that are evenly spaced on a blend of rank, log rank from the top, and severity."""
        size = len(self._values)
        if size <= places:
            return np.arange(size, dtype=np.float64)
        ranks = np.arange(size)
        by_value = (self._values - self._values[0]) / np.ptp(self._values)
        blend = ranks / (size - 1) + (1 - np.log(size - ranks) / np.log(size)) + by_value
        chosen = np.searchsorted(blend, np.linspace(0, 3 - 1e-9, places))
        # Where two fall on one rank, the earlier gives way.
        steps = np.arange(places)
        apart = np.minimum.accumulate((chosen - steps)[::-1])[::-1].clip(0) + steps
        return np.asarray(apart, dtype=np.float64)

    def _improve(self) -> None:
        if not len(self._ranks):
            return
        places = self._spread(_PLACES)
        for _ in range(3):
            for _ in range(_ROUNDS):
                if not self._exchange(places):
                    break
            if not self._nudge():
                return

    def _exchange(self, places: Floats) -> bool:
        """Takes each point in turn to the best place anywhere, then each two as a short slope."""
        improved = False
        for point in range(self._count):
            tables = np.tile(self._ranks, (len(places), 1))
            tables[:, point] = places
            improved |= self._try(np.sort(tables), self._effort.exchange)
        for point in range(self._count - 1 if self._between else 0):
            tables = np.tile(self._ranks, (len(places) - 1, 1))
            tables[:, point], tables[:, point + 1] = places[:-1], places[1:]
            improved |= self._try(np.sort(tables), self._effort.exchange)
        return improved

    def _nudge(self) -> bool:
        """Moves each two neighbouring points together, by ever smaller distances."""
        size, count = len(self._values), self._count
        pairs = np.array(sorted(product(range(-2, 3), repeat=2), key=np.linalg.norm)[1:])
        placed = np.zeros((len(pairs), max(count - 1, 1), count + 1))
        for point in range(placed.shape[1]):
            placed[:, point, point : point + 2] = pairs
        moves = placed[..., :count].reshape(-1, count)
        distance = 2.0 ** max(int(np.log2(size / 32)), 0)
        finest = min(_FINEST_RANK * max(size / 100, 1), 0.125) if self._between else 1
        improved = False
        for _ in range(5 * _ROUNDS):
            if self._try(np.clip(self._ranks + distance * moves, 0, size - 1), self._effort.nudge):
                improved = True
            elif (distance := distance / 2) < finest:
                break
        return improved
