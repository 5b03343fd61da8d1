"""A chance of reaching each severity that runs straight between listed points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailquote.payout_table import Ramps, TriggerSchedule
from tailquote.records import Floats

_CELLS_ACROSS_A_TABLE = 256


@dataclass(frozen=True)
class SurvivalCurve:
    """The chance is 1 up to the first level. What reaches the last level stays on it.

    >>> uniform = SurvivalCurve(np.array([0.0, 10]), np.array([1.0, 0]))
    >>> uniform.means(Ramps(np.array([4.0, 5]), np.array([4.0, 15]))).tolist()
    [0.6, 0.125]
    """

    levels: Floats
    chances: Floats

    def at(self, severity: Floats) -> Floats:
        return np.asarray(np.interp(severity, self.levels, self.chances, right=0))

    def means(self, ramps: Ramps) -> Floats:
        """The mean of each ramp. That of a jump is the chance of reaching it."""
        starts, ends = ramps
        # Within one straight piece the middle gives the mean, with no loss of digits.
        straight = self.levels.searchsorted(starts, side="right") >= self.levels.searchsorted(ends)
        area = self._area_beyond(starts) - self._area_beyond(ends)
        widths = np.where(straight, 1, ends - starts)
        return np.where(straight, self.at((starts + ends) / 2), area / widths)

    @cached_property
    def _areas(self) -> Floats:
        pieces = np.diff(self.levels) * (self.chances[:-1] + self.chances[1:]) / 2
        return np.append(np.cumsum(pieces[::-1])[::-1], 0.0)

    def _area_beyond(self, severity: Floats) -> Floats:
        inside = np.clip(severity, self.levels[0], self.levels[-1])
        next_ = self.levels.searchsorted(inside)
        to_next = (self.levels[next_] - inside) * (self.at(inside) + self.chances[next_]) / 2
        return np.asarray(np.maximum(inside - severity, 0) + to_next + self._areas[next_])

    def cells(self, schedule: TriggerSchedule) -> tuple[Floats, Floats]:
        """The levels at which cells start, and the table's mean payout in each.

        Both the curve and the table are straight within a cell. The last cell is the last level.
        """
        across = np.linspace(schedule.levels[0], schedule.levels[-1], _CELLS_ACROSS_A_TABLE + 1)
        cuts = np.clip(np.append(schedule.levels, across), self.levels[0], self.levels[-1])
        starts = np.union1d(self.levels, cuts)
        return starts, schedule.pay(np.append((starts[:-1] + starts[1:]) / 2, starts[-1]))


def cell_chances(survivals: Floats) -> Floats:
    """The chance of each cell, from those of reaching its start, along the last axis."""
    return np.maximum(-np.diff(survivals, append=0), 0)
