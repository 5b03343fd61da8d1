"""The law of the severity, which prices any table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailquote.errors import InputError
from tailquote.index_trigger.spec import IndexTriggerSpec
from tailquote.index_trigger.sums import RunningSums, Spans
from tailquote.laws import DiscreteLaw
from tailquote.payout_table import Ramps, TriggerSchedule, oriented
from tailquote.records import Floats
from tailquote.table_law import TriggerLaw, mean_reach
from tailquote.tails import FEWEST_EXCEEDANCES, GpdFit, fit_gpd, tail_start


@dataclass(frozen=True)
class IndexLaw:
    """The severities as observed, or with those beyond `threshold` replaced by a GPD."""

    severity: Floats
    """Ascending."""
    threshold: float = np.inf
    """Infinite for the burn."""

    @cached_property
    def body_count(self) -> int:
        return int(np.searchsorted(self.severity, self.threshold, side="right"))

    @property
    def excesses(self) -> Floats:
        return self.severity[self.body_count :] - self.threshold

    @property
    def tail_share(self) -> float:
        return 1 - self.body_count / len(self.severity)

    @cached_property
    def tail(self) -> GpdFit | None:
        return None if np.isinf(self.threshold) else fit_gpd(self.excesses, min_shape=0)

    @cached_property
    def _body(self) -> RunningSums:
        size = len(self.severity)
        return RunningSums(self.severity, (np.arange(size) < self.body_count) / size)

    def means(self, ramps: Ramps) -> Floats:
        """The mean of each ramp. That of a jump is the chance of reaching it."""
        body = self._body.of(Spans.of(self.severity, ramps))
        if self.tail is None:
            return body
        start, end = ramps.starts - self.threshold, ramps.ends - self.threshold
        return body + self.tail_share * mean_reach(start, end, self.tail.shape, self.tail.scale)

    def expected_payout(self, schedule: TriggerSchedule) -> float:
        return float(self.means(schedule.ramps) @ schedule.rises)

    def payout_law(self, schedule: TriggerSchedule) -> DiscreteLaw | TriggerLaw:
        body = DiscreteLaw.of(schedule.pay(self.severity[: self.body_count]))
        if self.tail is None:
            return body
        return TriggerLaw(
            schedule=schedule,
            body=body,
            threshold=self.threshold,
            tail_share=self.tail_share,
            shape=self.tail.shape,
            scale=self.tail.scale,
        )


def choose_threshold(severity: Floats, spec: IndexTriggerSpec) -> float:
    """The severity at which the tail starts, for ascending severities; infinite for the burn."""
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
        problem = f"the tail would need all {size:,} rows that have an index, or more"
    elif len(tail) < FEWEST_EXCEEDANCES:
        problem = f"{len(tail)} of the {size:,} rows would lie beyond the threshold"
    elif tail[0] == tail[-1]:
        problem = f"the {len(tail):,} rows beyond the threshold all have the same index"
    else:
        return threshold
    raise InputError(
        "too_few_exceedances",
        f"A fitted index law needs at least {FEWEST_EXCEEDANCES} rows beyond its threshold, not "
        f"all equal, and some short of it; {problem}. Change `threshold` or `tail_count`, add "
        "rows, or set `index_law` to `empirical`.",
        field=field,
        column=spec.index[0],
    )
