"""The law of a table's payout where the index is as observed up to a threshold, then a GPD."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import inv_boxcox

from tailquote.laws import DiscreteLaw, Law, gpd_layer_mean, merge_atoms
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


class TriggerLaw(Law):
    """With probability `tail_probability` the severity is `threshold` + a GPD excess.

    The payout is a sum of ramps, so its mean in a layer is Σ (the part of a ramp's rise that lies
    in the layer) × (the mean chance of reaching that part). Nothing is put on a grid.
    """

    kind: Literal["index_tail"] = "index_tail"
    schedule: TriggerSchedule
    body: DiscreteLaw
    """The payout, given a severity up to the threshold."""
    threshold: float
    """A severity: the index, with its sign turned under `below`."""
    tail_probability: float
    shape: float
    scale: float

    @cached_property
    def _moves(self) -> tuple[Floats, Floats, Floats, Floats]:
        """For each ramp that moves: its first excess and amount, its width, and its last amount."""
        starts, ends = self.schedule.ramps
        after = self.schedule.amounts
        before = np.append(0.0, after[:-1])
        moves = before != after
        return (starts - self.threshold)[moves], before[moves], (ends - starts)[moves], after[moves]

    def _excess_at(self, amounts: Floats) -> Floats:
        """Where each ramp pays an amount in its own range."""
        start, before, width, after = self._moves
        return start + width * ((amounts - before) / (after - before))

    def tail_mean(
        self, lower: ArrayLike, upper: ArrayLike, shape: ArrayLike, scale: ArrayLike
    ) -> Floats:
        """The layer's mean, given that the threshold is passed. All four broadcast."""
        lower, upper, shape, scale = (
            np.asarray(v)[..., None] for v in (lower, upper, shape, scale)
        )
        _, before, _, after = self._moves
        least, most = np.minimum(before, after), np.maximum(before, after)
        enters, leaves = (
            np.minimum(np.maximum(np.minimum(np.maximum(end, lower), upper), least), most)
            for end in (before, after)
        )
        reach = mean_reach(self._excess_at(enters), self._excess_at(leaves), shape, scale)
        return np.asarray(np.maximum(((leaves - enters) * reach).sum(axis=-1), 0))

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        tail = self.tail_mean(lower, upper, self.shape, self.scale)
        return self._mix(self.body.layer_mean(lower, upper), tail)

    def survival(self, x: ArrayLike) -> Floats:
        amount = np.asarray(x, dtype=np.float64)
        _, before, _, after = self._moves
        each = amount[..., None]
        crossing = (after > each).astype(np.float64) - (before > each)
        at = self._excess_at(np.clip(each, np.minimum(before, after), np.maximum(before, after)))
        tail = (amount < 0) + (crossing * mean_reach(at, at, self.shape, self.scale)).sum(axis=-1)
        return self._mix(self.body.survival(amount), np.clip(tail, 0, 1))

    def _mix(self, body: Floats, tail: Floats) -> Floats:
        return np.asarray((1 - self.tail_probability) * body + self.tail_probability * tail)

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats]:
        # The payout is level before the first ramp that moves, between two, and after the last.
        starts, ends = self.schedule.ramps
        moves = self.schedule.rises != 0
        arrive, leave = (
            mean_reach(excess, excess, self.shape, self.scale)
            for excess in (ends[moves] - self.threshold, starts[moves] - self.threshold)
        )
        level = np.maximum(np.append(1.0, arrive) - np.append(leave, 0.0), 0)
        values = np.concatenate([self.body.values, [0.0], self.schedule.amounts[moves]])
        share = self.tail_probability
        masses = np.append((1 - share) * self.body.probabilities, share * level)
        return merge_atoms(values, masses, most=len(values))

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        return self._atoms

    @cached_property
    def _tail_amounts(self) -> Floats:
        entry = self.schedule.pay(np.array([self.threshold]))
        return np.unique(
            np.append(entry, self.schedule.amounts[self.schedule.levels > self.threshold])
        )

    @property
    def kinks(self) -> Floats:
        return self._tail_amounts

    @property
    def upper_bound(self) -> float:
        return max(self.body.upper_bound, float(self._tail_amounts[-1]))
