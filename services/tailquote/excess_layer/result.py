"""What the excess-layer calibration and its two analyses find."""

from typing import Literal

from tailquote.excess_layer.spec import TailModel
from tailquote.frequency import Basis
from tailquote.records import Interval, Record
from tailquote.specs import DataResult, Result


class LayerIntervals(Record):
    """Intervals for the premium per event of the unlimited layer above the threshold."""

    normal: Interval | None
    """Null for a GPD tail."""
    likelihood_ratio: Interval
    """For a GPD tail, the profile-likelihood interval."""
    data_tilting: Interval | None
    """Null for a GPD tail."""


class TailFitTest(Record):
    """√k × the largest gap between the observed and the fitted survival in the tail."""

    name: Literal["koning_peng", "kolmogorov_smirnov"]
    statistic: float
    critical_value: float
    """At 95%."""
    rejected: bool


class ExcessLayerResult(DataResult):
    """P(loss > threshold + y) = tail_share × (1 + shape × y ÷ scale)^(−1/shape)."""

    tail_model: TailModel
    threshold: float
    tail_count: int
    """Losses in the tail."""
    censored_count: int
    """Of those, how many reached a policy limit."""
    tail_share: float
    """tail_count ÷ rows_used."""
    threshold_rule: Literal["tail_count", "threshold", "guillou_hall"]
    """The field that set the threshold, or the published rule that chose it."""
    tail_index: float
    """γ: Hill's estimate, or the GPD's shape. The mean is infinite at 1 or more."""
    tail_index_interval: Interval
    shape: float
    """The tail index, under its name in a GPD."""
    scale: float
    """In the data's unit. For a Pareto tail, tail_index × threshold."""
    basis: Basis
    premium: float | None
    """The technical premium of the unlimited layer above the threshold, in that basis."""
    premium_per_event: float | None
    """For the unlimited layer above the threshold; null where it is infinite."""
    intervals: LayerIntervals
    fit_test: TailFitTest


class TailDiagnosticPoint(Record):
    """The tail fitted to the `tail_count` largest losses."""

    tail_count: int
    threshold: float
    tail_index: float
    """Hill's estimate."""
    tail_index_interval: Interval
    shape: float
    """Of the GPD."""
    modified_scale: float
    """The GPD's scale − shape × threshold, which is level where the GPD holds."""
    mean_excess: float
    """Of the losses as recorded, over the threshold."""
    premium_per_event: float | None
    """For the unlimited layer above this threshold, on the Pareto tail; null where infinite."""
    intervals: LayerIntervals
    fit_statistic: float
    """Koning and Peng's, for the Pareto tail."""


class TailQuantile(Record):
    """A point of the quantile plot."""

    observed: float
    fitted: float


class TailDiagnosticsResult(DataResult):
    suggested_tail_count: int
    suggested_threshold: float
    threshold_rule: Literal["guillou_hall"]
    critical_value: float
    """A `fit_statistic` above it rejects the Pareto tail at 95%."""
    points: tuple[TailDiagnosticPoint, ...]
    quantile_plot: tuple[TailQuantile, ...]
    """For the Pareto tail at the suggested count."""


class IntervalPerformance(Record):
    coverage: float
    """The share of samples whose interval holds the true premium."""
    median_length: float | None
    """Null where half the intervals or more have no upper end."""
    unbounded_share: float
    """The share of samples whose interval has no upper end."""


class IntervalCoveragePoint(Record):
    tail_count: int
    true_premium: float
    """Per event, above the true quantile at 1 − tail_count ÷ sample_size."""
    normal: IntervalPerformance
    likelihood_ratio: IntervalPerformance
    data_tilting: IntervalPerformance


class TiltingHistogram(Record):
    """The tilting statistic at the true premium, against its limiting law."""

    edges: tuple[float, ...]
    """The lower edge of each bin. The last bin has no upper edge."""
    shares: tuple[float, ...]
    chi_square_shares: tuple[float, ...]


class TiltingCurve(Record):
    """The tilting statistic of the first sample, against the premium that it tests."""

    premiums: tuple[float, ...]
    statistics: tuple[float, ...]


class TiltingStatisticStudy(Record):
    tail_count: int
    true_premium: float
    histogram: TiltingHistogram
    curve: TiltingCurve


class IntervalCoverageResult(Result):
    coverage_standard_error: float
    """Of a simulated coverage near the claimed level."""
    critical_value: float
    """An interval holds the premiums whose statistic is at most this."""
    points: tuple[IntervalCoveragePoint, ...]
    statistics: tuple[TiltingStatisticStudy, ...]
