"""What the calibration of an index trigger found."""

from tailquote.frequency import Basis
from tailquote.payout_table import TriggerPayout
from tailquote.records import Interval, Record
from tailquote.scorecard import Scorecard
from tailquote.specs import DataResult


class TriggerPoint(Record):
    """One point of the table, and how often the index gets there."""

    index: float
    amount: float
    times_reached: int
    """Rows at this point or beyond it."""
    probability: float
    """That one event reaches it, under the index law."""
    return_period: float | None
    """The mean wait for that, in years, events or periods as the basis says; null if endless."""


class TriggerTail(Record):
    """The generalised Pareto law of the index beyond a threshold."""

    threshold: float
    """In the index's unit."""
    tail_count: int
    """Rows beyond the threshold."""
    tail_index: float
    """The shape: held at 0 or above, or the weighted mean of an `averaged` law's."""
    tail_index_interval: Interval
    scale: float
    """In the index's unit."""
    shape_held: bool
    """True where a free fit has a negative shape, so that the tail is exponential."""
    free_shape: float
    """The shape of that free fit."""
    free_end: float | None
    """The index beyond which the free fit allows no event; null where it has no end."""
    bounded_weight: float | None = None
    """Under `averaged`, the weight of the tails that have an end short of any bound."""
    mass_at_bound: float | None = None
    """The chance that the index is on the bound; null where that side has none."""


class TriggerTrend(Record):
    """The straight line along which the index was restated."""

    slope: float
    """The change in the index a year."""
    slope_interval: Interval
    mean_index: float
    """The line's height in the year that is priced."""
    actual_burn_cost: float
    """The mean payout on the index as it was, in the basis."""


class IndexTriggerResult(DataResult):
    """The table, its price and its score. Amounts are in the data's unit."""

    basis: Basis
    payout: TriggerPayout
    """As given or as fitted, in the form that a request takes."""
    points: tuple[TriggerPoint, ...]
    expected_payout: float
    """In the basis, under the index law."""
    premium: float
    """The technical premium: (1 + loading) × the expected payout."""
    premium_interval: Interval
    premium_per_event: float
    burn_cost: float
    """The mean payout on the rows, after any `detrend`, in the basis and with no loading."""
    tail_fit: TriggerTail | None
    """Null for the burn."""
    trend_fit: TriggerTrend | None = None
    """Null with no `detrend`."""
    objective_value: float | None
    """What the fit minimised, per row; null for a given table."""
    rows_scored: int
    """Rows that also have a loss, on which the table is fitted and scored."""
    scorecard: Scorecard | None
    """Null with no `loss`."""
