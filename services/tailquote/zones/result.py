"""What the multi-zone calibration and its study report. Amounts are money for one period."""

from typing import Literal

from tailquote.records import Interval, Record
from tailquote.scorecard import Scorecard
from tailquote.specs import DataResult, Result
from tailquote.zones.rule import ZoneTerms
from tailquote.zones.spec import Correlation, Fairness, LossModel, Process


class ZoneSummary(ZoneTerms):
    """One zone's contract, price and protection."""

    sum_insured: float
    attachment: float | None
    """The predicted loss at which it starts paying; null where the slope is 0."""
    exhaustion: float | None
    """The predicted loss at which it pays in full; null where the slope is 0."""
    payout_probability: float
    """The share of periods in which it pays."""
    expected_payout_rate: float
    premium_rate: float
    """The expected payout rate + the zone's part of the charge for capital."""
    premium: float
    cvar: float
    """Of loss + premium − payout. Under `loss_value` the budget pays the premium."""
    uninsured_cvar: float
    gain: float = 0
    """The share by which `cvar` is below `uninsured_cvar`."""
    out_of_sample_cvar: float | None
    r_squared: float | None
    """The squared correlation of predicted and actual loss; null where either is constant."""
    periods_used: int | None = None
    """Those in which the zone has both a loss and an index."""
    yield_trend: Literal["none", "linear", "quadratic"] | None = None
    """The shape of the zone's trend; null without `coverage_level`."""
    guaranteed_yield: float | None = None
    """`coverage_level` × the trend yield in the zone's last period."""


class ZoneCoverScore(Record):
    """One cover on the periods of the panel."""

    worst_cvar: float
    mean_cvar: float
    """Over zones."""
    mean_gain: float = 0
    """The share by which a zone's CVaR is below its own with no cover, averaged over zones."""
    zones_worse_off: int = 0
    """Than with no cover."""
    total_premium: float
    expected_payout: float


class ZoneComparison(Record):
    """The contract beside its alternatives."""

    contract: ZoneCoverScore
    no_cover: ZoneCoverScore
    baseline: ZoneCoverScore
    """At its own premium, which heeds neither caps nor budget."""
    baseline_at_equal_cost: ZoneCoverScore
    """Its payouts multiplied so that its total premium is the contract's, or is nearest."""


class ZoneBaseline(Record):
    """The usual contract in one zone: it pays (predicted loss − strike)+."""

    zone: str
    strike: float | None
    """Null where the prediction never passes a strike."""
    premium_rate: float
    cvar: float


class ZoneIndexResult(DataResult):
    """A contract for each zone, with its price and how well it protects."""

    basis: Literal["per_period"] = "per_period"
    period_count: int
    periods_left_out: tuple[str, ...]
    """Those that were not used in any zone; the first 1,000."""
    fairness: Fairness = "worst_zone"
    pooling_weight: float | None = None
    """How far zones were drawn towards their common contract; null without `pooling`."""
    zones_covered: int | None = None
    """The zones whose contract can pay."""
    programme_value: float
    """The linear programme's optimum. It bounds `worst_cvar` under `worst_zone` with no pooling."""
    unrefined_worst_cvar: float
    """Of the programme's own contracts, under the payouts really made."""
    worst_cvar: float
    uninsured_worst_cvar: float
    worst_zone: str
    capital: float
    """The CVaR of a period's total payout, less its mean."""
    expected_payout: float
    total_premium: float
    zones: tuple[ZoneSummary, ...]
    baseline: tuple[ZoneBaseline, ...]
    in_sample: ZoneComparison
    out_of_sample: ZoneComparison | None
    """Each period paid and charged by a predictor and contracts that were fitted without it."""
    scorecard: Scorecard
    """Over all rows, in the unit of the loss column."""


class ZoneStudyCover(Record):
    """One cover on test periods: means over the repeats."""

    worst_cvar: float
    worst_cvar_interval: Interval
    total_premium: float
    """As set on the training periods."""
    realised_cost: float
    """Mean payout + the charge for capital, on the test periods."""


class ZoneStudyCase(Record):
    """One process under one correlation."""

    process: Process
    correlation: Correlation
    model: LossModel
    loss_correlation: float
    """The mean correlation between zones' losses that the draws had."""
    no_cover: ZoneStudyCover
    baseline: ZoneStudyCover
    programme: ZoneStudyCover
    """The linear programme's contracts, at no more than the baseline's cost."""
    contract: ZoneStudyCover
    """Those contracts refined, or the ones that `fairness` and `pooling` ask for."""
    gain_over_baseline: float
    """The baseline's worst CVaR less the contract's; below 0 where the contract loses."""
    gain_over_baseline_interval: Interval
    gain_over_no_cover: float
    gain_over_no_cover_interval: Interval
    win_share: float
    """The share of repeats in which the contract beats the baseline."""
    pooling_weight: float | None = None
    """The mean over the repeats; null without `pooling`."""


class ZoneStudyResult(Result):
    """Optimised contracts against the usual ones, on simulated zones."""

    cases: tuple[ZoneStudyCase, ...]
