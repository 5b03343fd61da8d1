"""What the calibration and the simulation find."""

from typing import Literal

from tailquote.records import Interval, Record
from tailquote.ruin.estimators.copula import RuinJointFit
from tailquote.ruin.spec import CoverName, CriterionName
from tailquote.scorecard import Scorecard
from tailquote.specs import DataResult

HorizonUnit = Literal["years", "events", "periods"]


class RuinCover(Record):
    """One cover. Rates are per unit of money, and 0 means that ruin is certain.

    All but the `cross_validated` figures are in sample. No probability is given as less than
    1e-12, or 1e-6 with `one_per_period`.
    """

    decay_rate: float
    """The rate that the criterion maximises: `diffusion_rate` or `lundberg_rate`."""
    retention: float | None
    """Taken off the loss, or off its estimate. For `blended`, that of the indemnity part."""
    index_retention: float | None
    """Taken off the estimate of the loss; null where no part follows the index."""
    ruin_probability: float
    """exp(−decay_rate × reserve)."""
    required_reserve: float | None
    """Where that falls to the target; null where none is enough, or the rows cannot say."""
    premium_per_event: float
    expected_payout_per_event: float
    events_paid: int
    """Rows on which the cover pays the insurer."""
    diffusion_rate: float
    lundberg_rate: float
    lundberg_bound: float
    """exp(−lundberg_rate × reserve), which ruin on resampled rows cannot exceed."""
    lundberg_required_reserve: float | None
    """Where that bound falls to the target."""
    cross_validated_rate: float | None
    """`decay_rate`, with each row paid by a cover designed without it."""
    cross_validated_rate_interval: Interval | None
    cross_validated_ruin_probability: float | None


class RuinRecommendation(Record):
    """Why a cover is recommended, from the cross-validated rates."""

    conclusive: bool
    """False where the data cannot tell the recommended cover from a rival."""
    reason: str
    index_advantage: float | None
    """The index cover's cross-validated rate less indemnity's."""
    index_advantage_interval: Interval | None


class RuinPayoutCurve(Record):
    index: tuple[float, ...]
    """With several indices, the loss that they estimate."""
    payouts: dict[CoverName, tuple[float, ...]]
    """For `blended`, its index part."""


class RuinReserveCurve(Record):
    reserves: tuple[float, ...]
    ruin_probabilities: dict[CoverName, tuple[float, ...]]


class RuinLoadingCurve(Record):
    loadings: tuple[float, ...]
    ruin_probabilities: dict[CoverName, tuple[float, ...]]
    """Of the best cover at each loading."""


class RuinCurves(Record):
    """In sample."""

    payout_against_index: RuinPayoutCurve
    ruin_against_reserve: RuinReserveCurve
    ruin_against_loading: RuinLoadingCurve


class RuinReinsuranceResult(DataResult):
    """The five covers, and which to buy."""

    cover: CoverName
    """The one in the contract."""
    model: Literal["poisson", "one_per_period"] = "poisson"
    """Whether each row is a claim of a Poisson process, or a whole period."""
    criterion: CriterionName
    reserve: float
    target_ruin_probability: float
    mean_loss: float
    direction: Literal["above", "below"] | None
    """`below` where losses rise as the index falls; null with several indices."""
    covers: dict[CoverName, RuinCover]
    recommended: Literal["none", "indemnity", "index"] | None
    """The best of the three out of sample; null where no cross-validation was possible."""
    recommendation: RuinRecommendation
    break_even_index_loading: float | None
    """Where index and indemnity tie in sample; null where no loading above the insurer's does."""
    resamples: int | None
    """The bootstrap resamples used."""
    copula: RuinJointFit | None
    scorecard: Scorecard | None
    """Of the contract's cover against the whole loss, where it is one of the three on the index."""
    curves: RuinCurves


class RuinHorizon(Record):
    horizon: float
    ruin_probability: float | None
    """Null where ruin is too rare for the paths to show."""
    standard_error: float | None
    diffusion_probability: float
    """Of Brownian motion with the same drift and variance, within the same horizon."""
    repeats: int


class RuinOutlook(Record):
    """The chance of ever being ruined, simulated and by formula; and of ruin by each horizon."""

    ruin_probability: float
    standard_error: float
    """Of the simulation alone. It leaves out the error of the data."""
    repeats: int
    """Paths simulated; 0 where ruin is certain, or too remote to show."""
    diffusion_rate: float
    diffusion_probability: float
    lundberg_rate: float
    lundberg_bound: float
    horizons: tuple[RuinHorizon, ...]


class RuinSimulationResult(RuinOutlook, DataResult):
    """Ruin under the contract's cover."""

    cover: CoverName
    reserve: float
    horizon_unit: HorizonUnit
    premium_per_event: float
    """The cover's loadings on its payouts over these rows."""
    exact_probability: float | None
    """By the closed form for exponential claims; null for resampled ones."""
    without_cover: RuinOutlook | None
    """The same insurer with no reinsurance; null where that is the case simulated."""
