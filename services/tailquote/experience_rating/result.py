"""What the rating of a loss run found."""

from tailquote.frequency import Basis
from tailquote.records import Interval, Record
from tailquote.specs import DataResult
from tailquote.tails.averaged import FamilyName


class FamilyWeight(Record):
    family: FamilyName
    weight: float
    """Its posterior probability."""


class ThresholdWeight(Record):
    threshold: float
    tail_count: int
    """Losses above it."""
    weight: float
    """The posterior probability that the tail starts here."""


class RatedLayer(Record):
    """The fit beside the burn, in the basis and with no loading."""

    attachment: float
    limit: float
    losses: int
    """Restated losses that reach it."""
    burn_cost: float | None
    """Null where no year is complete at the attachment."""
    expected_payout: float
    """The posterior mean."""
    median: float
    lower: float
    """The ends of the interval of the expected payout."""
    upper: float


class RatedYear(Record):
    """One year of the run. The last three figures are for next year's exposure and threshold."""

    year: int
    losses: int
    """Those above the year's own threshold."""
    complete_above: float
    """That threshold, after trend and development."""
    volume: float
    """The share of next year's losses that it would show: for exposure, delay and threshold."""
    as_if_count: float
    """Losses ÷ volume."""
    level: float
    """The expected count, without the year's noise."""
    level_interval: Interval


class ExperienceRatingResult(DataResult):
    """Amounts are in the data's unit, restated to next year."""

    basis: Basis
    losses_used: int
    """Those above zero and above their year's reporting threshold."""
    default_attachment: float
    """The lowest trended reporting threshold, or 0."""
    events_per_year: float | None
    """Next year's expected number of losses above the default attachment."""
    dispersion: float
    """Variance ÷ mean of that number, from the noise and from the error of the level."""
    drift: float | None
    """The deviation of the level's yearly step, in logarithms; null unless it was counted."""
    noise: float | None
    """The deviation of a year about its level, in logarithms."""
    layers: tuple[RatedLayer, ...]
    """A ladder of layers, from the middle of the losses to beyond the largest."""
    families: tuple[FamilyWeight, ...]
    thresholds: tuple[ThresholdWeight, ...]
    years: tuple[RatedYear, ...]
    """Empty with no `date`."""
