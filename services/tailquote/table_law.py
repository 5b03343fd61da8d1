"""The law of a table's payout where the index is as observed up to a threshold, then a GPD."""

from functools import cached_property
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ConfigDict, Field
from scipy.special import inv_boxcox

from tailquote.laws import Law, Parts, SplicedLaw, gpd_layer_mean, merge_atoms
from tailquote.laws.mixture import TailPremiums
from tailquote.payout_table import TriggerSchedule
from tailquote.records import Floats


def mean_reach(start: Floats, end: Floats, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """The mean of P(excess > y) over y from `start` to `end`, or its value where they are equal.

    That is the mean of a ramp between the two, for a GPD excess with a shape of 0 or above.
    """
    low, width = np.maximum(start, 0), end - start
    with np.errstate(over="ignore"):
        reach: Floats = inv_boxcox(-low / scale, np.negative(shape))
    if not width.any():
        return reach
    below = np.minimum(end, 0) - np.minimum(start, 0)
    area = below + gpd_layer_mean(low, np.maximum(end, 0), shape, scale)
    return np.where(width > 0, area / np.where(width > 0, width, 1), reach)


class _Moves(NamedTuple):
    """The ramps of a table on which the amount changes."""

    starts: Floats
    """Measured from the threshold."""
    widths: Floats
    before: Floats
    """The amount at the start."""
    after: Floats


class TableTail(Law):
    """A table's payout where the severity is `threshold` + a GPD excess.

    The payout is a sum of ramps, so its mean in a layer is Σ (the part of a ramp's rise that lies
    in the layer) × (the mean chance of reaching that part). Nothing is put on a grid.
    """

    schedule: TriggerSchedule
    threshold: float
    shape: float
    scale: float

    @cached_property
    def _moves(self) -> _Moves:
        starts, ends = self.schedule.ramps
        after = self.schedule.amounts
        before = np.append(0.0, after[:-1])
        every = starts - self.threshold, ends - starts, before, after
        return _Moves(*(field[before != after] for field in every))

    def _excess_at(self, amounts: Floats) -> Floats:
        """Where each ramp pays the amount in its own range that is nearest to each of these."""
        starts, widths, before, after = self._moves
        return starts + widths * ((self._within(amounts) - before) / (after - before))

    def _within(self, amounts: Floats) -> Floats:
        before, after = self._moves.before, self._moves.after
        return np.minimum(np.maximum(amounts, np.minimum(before, after)), np.maximum(before, after))

    def mean_under(
        self, lower: ArrayLike, upper: ArrayLike, shape: ArrayLike, scale: ArrayLike
    ) -> Floats:
        """The layer's mean under any shape and scale. All four broadcast."""
        lower, upper, shape, scale = (
            np.asarray(v)[..., None] for v in (lower, upper, shape, scale)
        )
        enters, leaves = (
            self._within(np.minimum(np.maximum(end, lower), upper))
            for end in (self._moves.before, self._moves.after)
        )
        reach = mean_reach(self._excess_at(enters), self._excess_at(leaves), shape, scale)
        return np.asarray(np.maximum(((leaves - enters) * reach).sum(axis=-1), 0))

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        return self.mean_under(lower, upper, self.shape, self.scale)

    def _reach(self, excesses: Floats) -> Floats:
        return mean_reach(excesses, excesses, self.shape, self.scale)

    def survival(self, x: ArrayLike) -> Floats:
        amount = np.asarray(x, dtype=np.float64)
        each = amount[..., None]
        # A ramp that rises through the amount adds the chance of getting there; a fall removes it.
        crossing = (self._moves.after > each).astype(np.float64) - (self._moves.before > each)
        passed = (crossing * self._reach(self._excess_at(each))).sum(axis=-1)
        return np.where(amount < 0, 1.0, np.clip(passed, 0, 1))

    @cached_property
    def atoms(self) -> tuple[Floats, Floats]:
        # The payout is level before the first ramp that moves, between two, and after the last.
        starts, widths, _, after = self._moves
        level = np.append(1.0, self._reach(starts + widths)) - np.append(self._reach(starts), 0.0)
        return merge_atoms(np.append(0.0, after), np.maximum(level, 0))

    @cached_property
    def kinks(self) -> Floats:
        entry = self.schedule.pay(np.array([self.threshold]))
        return np.union1d(entry, self.schedule.amounts[self.schedule.levels > self.threshold])

    @property
    def upper_bound(self) -> float:
        return float(self.kinks[-1])


class TriggerLaw(SplicedLaw):
    """A table's payout on a spliced index. The threshold is a severity, not an amount."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    kind: Literal["index_tail"] = "index_tail"
    schedule: TriggerSchedule
    tail_share: Annotated[float, Field(alias="tail_probability")]

    @cached_property
    def _tail(self) -> TableTail:
        return TableTail(
            schedule=self.schedule, threshold=self.threshold, shape=self.shape, scale=self.scale
        )

    @property
    def parts(self) -> Parts:
        return Parts(self.body, self._tail, self.tail_share)

    def premiums(self, lower: float, upper: float, risk_aversion: float) -> TailPremiums:
        body, tail = self.body.layer_mean(lower, upper), self._tail
        return lambda p, shape, scale: (
            (1 - p) * body + p * tail.mean_under(lower, upper, shape, scale)
        )
