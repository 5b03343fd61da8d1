"""What a hybrid cover and its two studies can be asked."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, ValidationInfo, field_validator, model_validator

from tailquote.data import label_key
from tailquote.records import (
    Column,
    Confidence,
    LoadingRate,
    NumberColumn,
    NumberColumns,
    Positive,
    Probability,
    Real,
    Record,
)
from tailquote.scorecard import TAIL_SHARE
from tailquote.specs import CalibrationSpec

MOST_COLUMNS = 12
DEFAULT_QUANTILE = 0.85

Cap = Literal["conditional_median", "conditional_mean", "none"]
Objective = Literal["share", "cvar", "variance"]
Slope = Literal["rising", "falling"]
Family = Literal["exponential", "linear"]
TailModel = Literal["exceedance", "pareto", "gpd", "tree"]
Theta = Annotated[tuple[Real, ...], Field(min_length=1, max_length=MOST_COLUMNS + 1)]
Loadings = Annotated[tuple[LoadingRate, ...], Field(min_length=1, max_length=20)]
Size = Annotated[int, Field(strict=True, ge=10, le=10**9)]
_SIGNS = {"rising": 1, "falling": -1, None: 0}
# What a choice may hold beside its `kind`, and the field that each key stands for.
_SETTINGS: dict[str, dict[str, str]] = {
    "tail_model": {"minimum": "minimum"},
    "trigger": {"level": "trigger_level"},
    "estimator": {},
}


class HybridThreshold(Record):
    """The loss above which the index takes over. Give one of the two."""

    quantile: Probability | None = None
    """A quantile of the losses, by linear interpolation: 0.85 leaves 15% above it."""
    amount: Positive | None = None
    """In the data's unit."""

    @model_validator(mode="before")
    @classmethod
    def _says_which(cls, given: Any) -> Any:
        if isinstance(given, int | float | str):
            raise ValueError('write a threshold as {"quantile": 0.85} or as {"amount": 1000}')
        return given

    @model_validator(mode="after")
    def _one_of_them(self) -> Self:
        if (self.quantile is None) == (self.amount is None):
            raise ValueError("a threshold takes either `quantile` or `amount`; give one of them")
        return self


class HybridPayout(Record):
    """P(w) = max(threshold, min(cap(w), g(w))) for the index w."""

    kind: Family = "exponential"
    """g = exp(θ₀ + θ·w), or g = θ₀ + θ·w."""
    intercept: StrictBool = True
    """False leaves θ₀ out."""
    cap: Cap = "conditional_median"
    """That statistic of the loss, given the index and that the loss is above the threshold. The
    median applies only under the objective `share`; under the others it is read as `none`."""


class HybridUtility(Record):
    """How the policyholder values x, the share of a loss that is paid less the price aversion."""

    kind: Literal["exponential", "identity"] = "exponential"
    """−exp(−mu × x), or x itself."""
    mu: Annotated[float, Field(strict=True, ge=1e-3, le=50)] = 1.5
    """The risk aversion of the exponential utility."""


class HybridPriceAversion(Record):
    """What a premium costs the policyholder, as a share of the loss, with p = premium ÷ scale."""

    kind: Literal["rational", "logistic"] = "rational"
    """kappa × p^beta ÷ (1 + p^beta), or kappa ÷ (1 + exp(−beta × p))."""
    kappa: Annotated[float, Field(strict=True, ge=0, le=10)] = 1.415
    """The most that a premium can cost."""
    beta: Annotated[float, Field(strict=True, gt=0, le=100)] = 1.65
    """How fast that cost rises."""
    scale: Positive | None = None
    """Per event, in the data's unit. By default the premium of the loss capped at the threshold."""


class HybridDesign(CalibrationSpec):
    """The fields that say which payouts are allowed and which of them is best."""

    loss: NumberColumn
    """The loss of each event."""
    index: Annotated[NumberColumns, Field(min_length=1, max_length=MOST_COLUMNS)]
    """What is known of an event at once, such as wind speed."""
    payout: HybridPayout = HybridPayout()
    """The family of index payouts."""
    utility: HybridUtility = HybridUtility()
    """How the policyholder values the share of a loss that is paid."""
    price_aversion: HybridPriceAversion | None = None
    """Trades cover against price, instead of a budget."""
    premium_budget: Positive | None = None
    """The most that the technical premium may be, in the contract's basis and the data's unit.
    By default 1.5 times the premium of the loss capped at the threshold."""
    reward_overpayment: StrictBool | None = Field(default=None, validate_default=True)
    """Whether paying more than the loss scores more. By default, only under price aversion."""
    tail_model: TailModel = "exceedance"
    """How the chance and the size of a large loss follow the index."""
    minimum: Positive | None = None
    """Where the `pareto` tail model starts, in the data's unit. By default the least loss."""

    @model_validator(mode="before")
    @classmethod
    def _either_spelling(cls, fields: Any) -> Any:
        """A choice may be written as its name, or as an object with that `kind`."""
        if not isinstance(fields, dict):
            return fields
        fields = dict(fields)
        for name in ("payout", "utility", "price_aversion"):
            if isinstance(fields.get(name), str):
                fields[name] = {"kind": fields[name]}
        for name, settings in _SETTINGS.items():
            choice = fields.get(name)
            if not isinstance(choice, dict) or name not in cls.model_fields:
                continue
            free = {key for key, field in settings.items() if field not in fields}
            if not choice.keys() <= {"kind", *free}:
                rest = (
                    " and ".join(f"`{field}`" for field in settings.values()) or "any other field"
                )
                raise ValueError(f"give `{name}` as a name, and {rest} once, beside it")
            fields[name] = choice.get("kind", cls.model_fields[name].default)
            fields |= {settings[key]: choice[key] for key in free & choice.keys()}
        return fields

    @field_validator("reward_overpayment")
    @classmethod
    def _reward_by_default(cls, given: bool | None, info: ValidationInfo) -> bool:
        return info.data.get("price_aversion") is not None if given is None else given

    @model_validator(mode="after")
    def _consistent_design(self) -> Self:
        if self.price_aversion and self.premium_budget:
            raise ValueError(
                "`price_aversion` and `premium_budget` each hold the premium down; give one of them"
            )
        if self.minimum and self.tail_model != "pareto":
            raise ValueError("`minimum` applies only where `tail_model` is pareto; remove it")
        unbounded = self.utility.kind == "identity" and self.payout.cap == "none"
        if unbounded and self.price_aversion and self.reward_overpayment and not self.fixed_theta:
            raise ValueError(
                "the identity `utility` with no `cap` and no `premium_budget` has no maximum, "
                "since a larger payout always scores more; give a cap, or a budget instead of "
                "`price_aversion`"
            )
        if self.fixed_theta and len(self.fixed_theta) != self.coefficients:
            first = "the intercept, then " if self.payout.intercept else ""
            raise ValueError(
                f"`theta` needs {self.coefficients} numbers: {first}one for each `index` column"
            )
        return self

    @property
    def coefficients(self) -> int:
        return len(self.index) + (1 if self.payout.intercept else 0)

    @property
    def fixed_theta(self) -> tuple[float, ...] | None:
        return None


class HybridCover(HybridDesign):
    """A design, with how its payout is chosen and what sets it off."""

    objective: Objective = "share"
    """Raise the mean share of a loss that is paid, or lower the CVaR or the variance of the money
    that the buyer keeps."""
    tail_share: Probability = TAIL_SHARE
    """The share of worst events that a CVaR averages, in the objective and in the scorecard."""
    monotone: Annotated[dict[Column, Slope], Field(max_length=MOST_COLUMNS)] = Field(
        default_factory=dict
    )
    """For any index columns, whether the payout must be rising or falling as the column rises."""
    insured_value: NumberColumn | None = None
    """The most that each event may be paid."""
    maximum_payout: Positive | None = None
    """The most that any event may be paid, in the data's unit. By default the data set it."""
    estimator: Literal["one_step", "two_step"] = "one_step"
    """Score each loss as it happened, or score each index row by the fitted tail."""
    trigger: Literal["loss", "index"] = "loss"
    """Pay from the index when the loss exceeds the threshold, or when P(w) exceeds a level."""
    trigger_level: Positive | None = None
    """That level, in the data's unit. By default the index fires as often as the loss would."""
    theta: Theta | None = None
    """Fixes the payout instead of searching: in the data's units, the intercept first."""

    @model_validator(mode="after")
    def _level_needs_its_trigger(self) -> Self:
        if self.trigger_level and self.trigger != "index":
            raise ValueError("`trigger_level` applies only where `trigger` is index; remove it")
        return self

    @model_validator(mode="after")
    def _settings_suit_the_objective(self) -> Self:
        of_shares = {
            "price_aversion": self.price_aversion is not None,
            "utility": self.utility != HybridUtility(),
            "reward_overpayment": self.reward_overpayment,
            "estimator": self.estimator == "two_step",
        }
        given = [name for name, is_given in of_shares.items() if is_given]
        if given and self.objective != "share":
            raise ValueError(
                f"`{given[0]}` values the share of a loss that is paid, and the `objective` "
                f"{self.objective} values money; remove `{given[0]}`, or set `objective` to share"
            )
        return self

    @model_validator(mode="after")
    def _monotone_can_hold(self) -> Self:
        known = {label_key(name) for name in self.index}
        named = [label_key(name) for name in self.monotone]
        if not known.issuperset(named) or len(set(named)) < len(named):
            raise ValueError(
                f"`monotone` may name each `index` column once ({', '.join(self.index)}), and it "
                f"names {', '.join(self.monotone)}; correct it"
            )
        if self.monotone and self.tail_model == "tree" and self.payout.cap != "none":
            raise ValueError(
                "the cap of the `tree` tail model can rise and fall with the index, against "
                "`monotone`; choose another `tail_model`, or set the `cap` to none"
            )
        # A `theta` of the wrong length is refused elsewhere.
        slopes = (self.theta or ())[-len(self.index) :]
        for name, sign, slope in zip(self.index, self.signs, slopes, strict=False):
            if sign * slope < 0:
                raise ValueError(
                    f"`theta` gives {name!r} the slope {slope:g}, against `monotone`; change one"
                )
        return self

    @model_validator(mode="before")
    @classmethod
    def _money_has_no_median_cap(cls, fields: Any) -> Any:
        """The median is the payout's default cap, and would undo an objective in money."""
        if not isinstance(fields, dict) or fields.get("objective", "share") == "share":
            return fields
        payout = fields.get("payout", {})
        payout = {"kind": payout} if isinstance(payout, str) else payout
        payout = dict(payout) if isinstance(payout, HybridPayout) else payout
        if isinstance(payout, dict) and payout.get("cap") in (None, "conditional_median"):
            return fields | {"payout": payout | {"cap": "none"}}
        return fields

    @property
    def signs(self) -> tuple[int, ...]:
        """For each index column, 1 where the payout must rise, −1 where it must fall, else 0."""
        slopes = {label_key(name): slope for name, slope in self.monotone.items()}
        return tuple(_SIGNS[slopes.get(label_key(name))] for name in self.index)

    @property
    def fixed_theta(self) -> tuple[float, ...] | None:
        return self.theta


class HybridTerms(Record):
    """Where the two branches meet, and what each is charged."""

    threshold: HybridThreshold = HybridThreshold(quantile=DEFAULT_QUANTILE)
    """The loss above which the index takes over."""
    indemnity_loading: LoadingRate = 0.1
    """On what is paid as indemnity: 0.1 is 10%."""
    index_loading: LoadingRate = 0.1
    """On what is paid from the index."""


class HybridSpec(HybridTerms, HybridCover):
    """Indemnity up to a threshold, and the best index payout above it."""

    method: Literal["hybrid"] = "hybrid"
    # A form starts from the design that does best out of sample.
    objective: Annotated[Objective, Field(json_schema_extra={"x-start": "cvar"})] = "share"
    """Raise the mean share of a loss that is paid, or lower the CVaR or the variance of the money
    that the buyer keeps."""
    threshold: Annotated[
        HybridThreshold, Field(json_schema_extra={"x-start": {"quantile": 0.5}})
    ] = HybridThreshold(quantile=DEFAULT_QUANTILE)
    """The loss above which the index takes over."""
    payout: Annotated[HybridPayout, Field(json_schema_extra={"x-start": {"kind": "linear"}})] = (
        HybridPayout()
    )
    """The family of index payouts."""
    index_law: Literal["empirical", "fitted"] = "empirical"
    """Price on the index values seen, or on a fitted tail that reaches beyond the worst of them."""
    confidence: Confidence = 0.9
    """Of the premium's interval, and of every quote's."""
    resamples: Annotated[int, Field(strict=True, ge=100, le=20_000)] = 1000
    """Bootstrap samples behind the premium's interval."""

    @classmethod
    def like(cls, study: HybridDesign, **changes: Any) -> "HybridSpec":
        """The calibration that a study looks at."""
        shared = (cls.model_fields.keys() & type(study).model_fields.keys()) - {"method"}
        return cls(**({name: getattr(study, name) for name in shared} | changes))


class HybridLearningCurveSpec(HybridTerms, HybridDesign):
    """How well each estimator knows the criterion when only some rows have a loss."""

    method: Literal["hybrid_learning_curve"] = "hybrid_learning_curve"
    sizes: Annotated[tuple[Size, ...], Field(min_length=1, max_length=50)] | None = None
    """Numbers of rows that keep their loss. By default eight, from few to all."""
    repeats: Annotated[int, Field(strict=True, ge=2, le=500)] = 20
    """Shuffles of the rows to average over."""


class HybridVsCappedSpec(HybridCover):
    """The hybrid beside an indemnity cover that is capped so as to cost the same."""

    method: Literal["hybrid_vs_capped"] = "hybrid_vs_capped"
    thresholds: Annotated[tuple[HybridThreshold, ...], Field(min_length=1, max_length=30)] = tuple(
        HybridThreshold(quantile=level) for level in (0.7, 0.75, 0.8, 0.85, 0.9)
    )
    """One hybrid is designed for each."""
    index_loadings: Loadings = (0.0, 0.2, 0.4)
    """Each hybrid is priced at each of these."""
    indemnity_loading: LoadingRate = 0.4
    """On the capped cover, and on the hybrid's indemnity."""
    design_loading: LoadingRate = 0.1
    """On both branches while the payout is chosen. It then stays as the loadings vary."""
