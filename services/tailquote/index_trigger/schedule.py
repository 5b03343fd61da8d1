"""A payout table as a function of severity: the index, with its sign turned under `below`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tailquote.index_trigger.spec import Direction, TableKind, TriggerPayout
from tailquote.records import FloatArray, Floats, Record


def oriented(values: ArrayLike, direction: Direction) -> Floats:
    """Index to severity, or back."""
    numbers = np.asarray(values, dtype=np.float64)
    return numbers if direction == "above" else 0.0 - numbers


class Ramps(NamedTuple):
    """Functions that climb from 0 at `starts` to 1 at `ends`; a jump where the two are equal.

    A table is the sum of its ramps, each times the rise in the amount at its point.
    """

    starts: Floats
    ends: Floats

    @classmethod
    def of(cls, kind: TableKind, levels: Floats) -> "Ramps":
        """The ramps of one table, or of one table a row."""
        if kind == "step":
            return cls(levels, levels)
        return cls(np.concatenate([levels[..., :1], levels[..., :-1]], axis=-1), levels)


class TriggerSchedule(Record):
    """Amounts at ascending severities.

    >>> table = TriggerSchedule(kind="linear", levels=[100, 120], amounts=[10, 50])
    >>> table.pay(np.array([99.0, 100.0, 110.0, 150.0])).tolist()
    [0.0, 10.0, 30.0, 50.0]
    """

    kind: TableKind
    levels: FloatArray
    amounts: FloatArray

    @classmethod
    def of(cls, payout: TriggerPayout, direction: Direction) -> "TriggerSchedule":
        indices, amounts = np.array(payout.points).T
        return cls(kind=payout.kind, levels=oriented(indices, direction), amounts=amounts)

    def as_payout(self, direction: Direction) -> TriggerPayout:
        indices = oriented(self.levels, direction).tolist()
        points = tuple(zip(indices, self.amounts.tolist(), strict=True))
        return TriggerPayout(kind=self.kind, points=points)

    @property
    def ramps(self) -> Ramps:
        return Ramps.of(self.kind, self.levels)

    @property
    def rises(self) -> Floats:
        return np.diff(self.amounts, prepend=0.0)

    def pay(self, severity: Floats) -> Floats:
        if self.kind == "linear":
            return np.asarray(np.interp(severity, self.levels, self.amounts, left=0.0))
        reached = np.searchsorted(self.levels, severity, side="right")
        return np.asarray(np.append(0.0, self.amounts)[reached])
