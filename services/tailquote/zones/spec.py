"""Requests for the multi-zone calibration and its simulation study."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, StrictBool, ValidationInfo, field_validator, model_validator

from tailquote.numerics.resampling import FOLDS
from tailquote.records import (
    Column,
    Confidence,
    NonNegative,
    NumberColumn,
    NumberColumns,
    Probability,
    Record,
    Text,
)
from tailquote.specs import CalibrationSpec, Spec

MOST_ZONES = 500
MOST_STUDY_ROWS = 5_000_000
MOST_STUDY_FITS = 10_000

Rate = Annotated[float, Field(strict=True, ge=0, le=1)]
Amount = Annotated[float, Field(strict=True, ge=1e-30, le=1e30)]
TailShare = Annotated[float, Field(strict=True, ge=1e-6, le=1)]
AmountsByZone = Annotated[dict[Text, Amount], Field(min_length=1, max_length=MOST_ZONES)]
RatesByZone = Annotated[dict[Text, Rate], Field(min_length=1, max_length=MOST_ZONES)]

Fairness = Literal["worst_zone", "every_zone"]
YieldTrend = Literal["best", "none", "linear", "quadratic"]
LossModel = Literal["loss_rate", "loss_value"]
Process = Literal[
    "linear",
    "quadratic",
    "logit_linear",
    "logit_polynomial",
    "copula_gamma",
    "copula_pareto",
    "copula_weibull",
]
Correlation = Literal["independent", "positive", "negative"]


class ZoneObjective(Record):
    """What a design is judged by."""

    tail_share: TailShare = 0.1
    """The share of a zone's worst periods that its CVaR averages."""
    capital_tail_share: TailShare = 0.01
    """The share of the insurer's worst periods that its capital must meet."""
    cost_of_capital: Rate = 0.15
    """What a unit of capital costs for one period: 0.15 is 15%."""
    refine: StrictBool = True
    """Improves the linear programme's answer on the payouts really made."""
    fairness: Fairness = Field(default="worst_zone", json_schema_extra={"x-start": "every_zone"})
    """`worst_zone` protects the worst-hit zone best, and may leave others worse off.

    Under `every_zone` each zone either gains from its cover, or has none and pays nothing.
    """
    pooling: StrictBool = Field(default=False, json_schema_extra={"x-start": True})
    """Draws each zone's regression and contract towards those that all zones have in common."""
    pooling_weight: Rate | None = None
    """How far, from 0 to 1. By default cross-validation chooses. Only with `pooling`."""

    @model_validator(mode="after")
    def _weight_goes_with_pooling(self) -> Self:
        if self.pooling_weight is not None and not self.pooling:
            raise ValueError("`pooling_weight` needs `pooling`; set that, or remove the weight")
        return self


class ZoneIndexSpec(ZoneObjective, CalibrationSpec):
    """Index contracts for many zones, from a table with one row for each zone and period."""

    method: Literal["zone_index"] = "zone_index"
    zone: Column
    """The zone's name."""
    period: Column
    """The season or year."""
    loss: NumberColumn
    """A rate from 0 to 1; money under the `loss_value` model; the yield with `coverage_level`."""
    index: Annotated[NumberColumns, Field(max_length=20)] = ()
    """The columns from which each zone's loss is predicted, by least squares."""
    prediction: NumberColumn | None = None
    """Instead of `index`: a column that holds the predicted loss."""
    coverage_level: Annotated[float, Field(strict=True, gt=0, le=1)] | None = None
    """Makes `loss` a column of yields, and guarantees this share of each zone's trend yield."""
    yield_trend: YieldTrend = "best"
    """How each zone's yield moves over the periods. `best` chooses between a line and a curve."""
    gaps: Literal["keep_periods", "drop_periods"] | None = None
    """Whether a period that some zone lacks still serves the others.

    By default it does with `every_zone`, `pooling` or `coverage_level`, and is otherwise dropped.
    """
    model: LossModel = "loss_rate"
    """`loss_rate`: zones pay their premiums. `loss_value`: one `budget` pays them all."""
    sums_insured: AmountsByZone | None = None
    """Zone → amount, for every zone; 1 each by default. Only for `loss_rate`."""
    budget: NonNegative | None = None
    """The most that all premiums may come to in a period, in money. Only for `loss_value`."""
    max_payouts: Amount | AmountsByZone | None = None
    """The most that a zone is paid in a period: one amount, or zone → amount. For `loss_value`."""
    premium_cap: Rate | RatesByZone | None = None
    """The highest premium rate: one rate, or zone → rate. Zones left out have no cap."""
    solver: Literal["cutting_planes", "cvxpy"] = "cutting_planes"
    """`cvxpy` solves the programme as written, to the same answer and far more slowly."""
    folds: Annotated[int, Field(strict=True, ge=2, le=50)] = FOLDS
    """How many groups of periods are left out in turn; one period each where there are fewer."""
    quick_folds: StrictBool = Field(default=False, json_schema_extra={"x-start": True})
    """Shortens the refits' search on a long panel. Only the out-of-sample figures move."""
    one_per_period: StrictBool = True
    """Prices are always `per_period`."""

    @field_validator("years", "events_per_year", "dispersion", "first_year", "last_year")
    @classmethod
    def _no_frequency(cls, value: float | None, info: ValidationInfo) -> float | None:
        if value != cls.model_fields[str(info.field_name)].default:
            is_span = info.field_name in ("first_year", "last_year")
            raise ValueError(
                f"`{info.field_name}` does not apply to `zone_index`, where each period happens "
                "once and prices are `per_period`; remove it"
                + (", and choose the years with `where`" if is_span else "")
            )
        return value

    @field_validator("event")
    @classmethod
    def _no_event(cls, value: str | None) -> None:
        if value is not None:
            raise ValueError(
                "`event` does not apply to `zone_index`, where all zones' rows of one `period` "
                "are one event already; remove it"
            )

    @field_validator("one_per_period")
    @classmethod
    def _always_per_period(cls, value: bool) -> bool:
        return True

    @model_validator(mode="after")
    def _fields_agree(self) -> Self:
        if bool(self.index) == bool(self.prediction):
            raise ValueError("give either `index`, to fit a predictor, or `prediction`")
        if self.model == "loss_rate":
            if self.budget is not None or self.max_payouts is not None:
                raise ValueError(
                    '`budget` and `max_payouts` belong to `model` "loss_value"; set that, or '
                    "limit the cost with `premium_cap`"
                )
        elif self.budget is None or self.max_payouts is None:
            raise ValueError('`model` "loss_value" needs `budget` and `max_payouts`')
        elif self.sums_insured is not None:
            raise ValueError(
                '`sums_insured` does not apply to `model` "loss_value", where losses are money '
                "and `max_payouts` are the sums insured; remove it"
            )
        return self

    @model_validator(mode="after")
    def _yields_are_rates(self) -> Self:
        if self.coverage_level is None:
            if self.yield_trend != "best":
                raise ValueError("`yield_trend` needs `coverage_level`; give that, or remove it")
        elif self.model == "loss_value":
            raise ValueError(
                '`coverage_level` turns yields into loss rates, so it needs `model` "loss_rate"; '
                "give the value of each zone's guaranteed yield in `sums_insured`"
            )
        elif self.trend:
            raise ValueError(
                "`trend` restates money, and with `coverage_level` each zone's yields get a trend "
                "of their own; remove `trend`"
            )
        return self

    @property
    def rows_are_events(self) -> bool:
        return False

    @property
    def keeps_gaps(self) -> bool:
        if self.gaps:
            return self.gaps == "keep_periods"
        return self.fairness == "every_zone" or self.pooling or self.coverage_level is not None

    @property
    def observed(self) -> tuple[str, ...]:
        """The columns that decide a payout."""
        return (self.prediction,) if self.prediction else self.index


class ZoneStudySpec(ZoneObjective, Spec):
    """Optimised contracts against the usual ones, on simulated zones."""

    method: Literal["zone_study"] = "zone_study"
    processes: Annotated[tuple[Process, ...], Field(min_length=1, max_length=7)] = get_args(Process)
    """How losses follow from the index."""
    correlations: Annotated[tuple[Correlation, ...], Field(min_length=1, max_length=3)] = get_args(
        Correlation
    )
    """How the zones move together."""
    zone_count: Annotated[int, Field(strict=True, ge=2, le=20)] = 2
    """How many zones, all alike."""
    correlation_strength: Probability = 0.7
    """Between two zones' indices. The negative one is −this ÷ (`zone_count` − 1)."""
    signal_to_noise: Annotated[float, Field(strict=True, ge=0.01, le=1000)] = 3
    """Variance of the signal ÷ that of the noise, in the logit and copula processes."""
    degree: Annotated[int, Field(strict=True, ge=2, le=8)] = 3
    """Of the signal in `logit_polynomial`."""
    training_periods: Annotated[int, Field(strict=True, ge=10, le=10_000)] = 300
    """The periods on which predictor and contracts are fitted."""
    test_periods: Annotated[int, Field(strict=True, ge=100, le=50_000)] = 2000
    """The fresh periods on which they are judged."""
    repeats: Annotated[int, Field(strict=True, ge=2, le=500)] = 10
    """How many times each case is drawn, fitted and judged."""
    confidence: Confidence = 0.9
    """Of the intervals."""

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        for name in ("processes", "correlations"):
            if len(set(getattr(self, name))) < len(getattr(self, name)):
                raise ValueError(f"`{name}` names one of them twice")
        fits = len(self.processes) * len(self.correlations) * self.repeats * self.zone_count
        if fits > MOST_STUDY_FITS or fits * self.training_periods > MOST_STUDY_ROWS:
            raise ValueError(
                f"cases × `repeats` × `zone_count` may be at most {MOST_STUDY_FITS:,}, and that × "
                f"`training_periods` at most {MOST_STUDY_ROWS:,}; lower one, or choose fewer "
                "`processes` or `correlations`"
            )
        return self
