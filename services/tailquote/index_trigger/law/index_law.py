"""The law of the severity, which prices any table."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tailquote.errors import InputError
from tailquote.index_trigger.law.curve import SurvivalCurve, cell_chances
from tailquote.index_trigger.law.sums import RunningSums, Spans
from tailquote.index_trigger.law.tails import Room, WeighedTails
from tailquote.index_trigger.spec import IndexTriggerSpec
from tailquote.laws import DiscreteLaw
from tailquote.payout_table import Ramps, TriggerSchedule, oriented
from tailquote.records import Bools, Floats
from tailquote.table_law import TriggerLaw, mean_reach
from tailquote.tails import FEWEST_EXCEEDANCES, GpdFit, fit_gpd, tail_start


@dataclass(frozen=True)
class IndexLaw:
    """The severities as observed, or with those between `threshold` and `bound` in a tail."""

    severity: Floats
    """Ascending."""
    threshold: float = np.inf
    """Infinite for the burn."""
    bound: float = np.inf
    """The worst that the severity can be."""
    averaged: bool = False

    @classmethod
    def of(cls, severity: Floats, spec: IndexTriggerSpec) -> Self:
        ordered, bound = np.sort(severity), spec.severity_bound
        threshold = _choose_threshold(ordered[ordered < bound], spec)
        return cls(ordered, threshold, bound, averaged=spec.index_law == "averaged")

    def moved_to(self, severity: Floats) -> Self:
        """The same kind of law for shifted rows, with as many of them in its tail."""
        ordered = np.sort(severity)
        inside = ordered[ordered < self.bound]
        if not self.has_tail:
            return replace(self, severity=ordered)
        start = tail_start(inside, min(len(self.excesses), len(inside) - 1) or None)
        # Where the shift leaves too few rows for a tail, the burn stands in.
        return replace(self, severity=ordered, threshold=abs(start) if np.isinf(start) else start)

    @property
    def has_tail(self) -> bool:
        return bool(np.isfinite(self.threshold))

    @cached_property
    def _in_tail(self) -> Bools:
        return (self.severity > self.threshold) & (self.severity < self.bound)

    @property
    def kept(self) -> Floats:
        """The severities that stay as observed: those short of the tail, and on the bound."""
        return self.severity[~self._in_tail]

    @cached_property
    def excesses(self) -> Floats:
        return self.severity[self._in_tail] - self.threshold

    @property
    def tail_share(self) -> float:
        return 1 - (len(self.severity) - len(self.excesses)) / len(self.severity)

    @cached_property
    def room(self) -> Room:
        if np.isinf(self.bound):
            return Room()
        # Readings are taken as rounded to the least step between any two.
        step = np.diff(np.union1d(self.severity, [self.bound])).min()
        return Room(self.bound - self.threshold, step / 2, self.severity[-1] == self.bound)

    @cached_property
    def single_tail(self) -> GpdFit | None:
        """The one tail of a `fitted` law, with its shape held at 0 or above."""
        if self.averaged or not self.has_tail:
            return None
        return fit_gpd(self.room.stretched(self.excesses), min_shape=0)

    @cached_property
    def tails(self) -> WeighedTails | None:
        """None for the burn, and for a single tail with no bound, which has closed forms."""
        if not self.has_tail or (self.single_tail and np.isinf(self.bound)):
            return None
        return self._weighed

    @cached_property
    def _weighed(self) -> WeighedTails:
        return WeighedTails.of(self.excesses, self.room, held=not self.averaged)

    @cached_property
    def curve(self) -> SurvivalCurve:
        """The chance that a severity in the tail reaches each level, where there are `tails`."""
        priced = self._weighed.only(self.single_tail) if self.single_tail else self._weighed
        excesses, chances = priced.mean_tail()
        levels = np.where(excesses < self.room.length, self.threshold + excesses, self.bound)
        levels, first = np.unique(np.minimum(levels, self.bound), return_index=True)
        return SurvivalCurve(levels, chances[first])

    @cached_property
    def _kept_sums(self) -> RunningSums:
        return RunningSums(self.severity, ~self._in_tail / len(self.severity))

    def means(self, ramps: Ramps) -> Floats:
        """The mean of each ramp. That of a jump is the chance of reaching it."""
        kept = self._kept_sums.of(Spans.of(self.severity, ramps))
        if self.tails:
            return kept + self.tail_share * self.curve.means(ramps)
        if tail := self.single_tail:
            start, end = ramps.starts - self.threshold, ramps.ends - self.threshold
            return kept + self.tail_share * mean_reach(start, end, tail.shape, tail.scale)
        return kept

    def expected_payout(self, schedule: TriggerSchedule) -> float:
        return float(self.means(schedule.ramps) @ schedule.rises)

    def payout_atoms(self, schedule: TriggerSchedule) -> tuple[Floats, Floats]:
        """Payouts, and how many rows each stands for, where there are `tails`."""
        starts, payouts = self.curve.cells(schedule)
        rows = len(self.excesses) * cell_chances(self.curve.at(starts))
        paid = schedule.pay(self.kept)
        return np.append(paid, payouts), np.append(np.ones(len(paid)), rows)

    def payout_law(self, schedule: TriggerSchedule) -> DiscreteLaw | TriggerLaw:
        if self.tails:
            return DiscreteLaw.of(*self.payout_atoms(schedule))
        body = DiscreteLaw.of(schedule.pay(self.kept))
        if self.single_tail is None:
            return body
        return TriggerLaw(
            schedule=schedule,
            body=body,
            threshold=self.threshold,
            tail_share=self.tail_share,
            shape=self.single_tail.shape,
            scale=self.single_tail.scale,
        )


def _choose_threshold(severity: Floats, spec: IndexTriggerSpec) -> float:
    """Where the tail starts, for ascending severities short of the bound; infinite for the burn."""
    if spec.index_law == "empirical":
        return np.inf
    size = len(severity)
    if spec.threshold is not None:
        field, threshold = "threshold", float(oriented(spec.threshold, spec.direction))
    else:
        field = "tail_count" if spec.tail_count else "index_law"
        threshold = tail_start(severity, spec.tail_count)
    tail = severity[severity > threshold]
    if len(tail) == size:
        which = "have an index" if np.isinf(spec.severity_bound) else "are not on the bound"
        problem = f"the tail would need all {size:,} rows that {which}, or more"
    elif len(tail) < FEWEST_EXCEEDANCES:
        problem = f"{len(tail)} of the {size:,} rows would lie beyond the threshold"
    elif tail[0] == tail[-1]:
        problem = f"the {len(tail):,} rows beyond the threshold all have the same index"
    else:
        return threshold
    raise InputError(
        "too_few_exceedances",
        f"The {spec.index_law} index law needs at least {FEWEST_EXCEEDANCES} rows beyond its "
        f"threshold, not all equal, and some short of it; {problem}. Change `threshold` or "
        "`tail_count`, add rows, or set `index_law` to `empirical`. If the worst rows all sit at "
        "the end of the index, such as no rain, give `bounds`.",
        field=field,
        column=spec.index[0],
    )
