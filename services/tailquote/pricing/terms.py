"""What a quote covers and how it is charged. Terms are data, with no pricing in them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tailquote.exposure import Exposure, Rings, Sites, SumsInsured
from tailquote.records import LoadingRate, NonNegative, Positive, Record
from tailquote.specs import EventsPerYear


class ContractPrinciple(Record):
    """The loading that the contract's own method implies."""

    kind: Literal["contract"] = "contract"


class ExpectedValue(Record):
    """(1 + loading) × the mean of the year's recoveries."""

    kind: Literal["expected_value"] = "expected_value"
    loading: LoadingRate
    """0.2 adds a fifth to the mean."""


class StandardDeviation(Record):
    """The mean of the year's recoveries + loading × their standard deviation."""

    kind: Literal["standard_deviation"] = "standard_deviation"
    loading: LoadingRate
    """The number of standard deviations added."""


class ProportionalHazard(Record):
    """The integral of P(the year's recoveries > x) ^ (1 ÷ risk_aversion)."""

    kind: Literal["proportional_hazard"] = "proportional_hazard"
    risk_aversion: Annotated[float, Field(strict=True, ge=1, le=10)]
    """ρ: 1 gives the mean, and more gives more weight to the tail."""


class CostOfCapital(Record):
    """The mean of the year's recoveries + rate × (their CVaR − their mean)."""

    kind: Literal["cost_of_capital"] = "cost_of_capital"
    rate: Annotated[float, Field(strict=True, ge=0, le=1)]
    """The return asked on capital: 0.06 is 6% a year."""
    tail_share: Annotated[float, Field(strict=True, ge=1e-9, lt=1)] = 0.01
    """The share of worst years that the CVaR averages."""


Principle = Annotated[
    ContractPrinciple | ExpectedValue | StandardDeviation | ProportionalHazard | CostOfCapital,
    Field(discriminator="kind"),
]
Ratio = Annotated[float, Field(strict=True, ge=0, lt=1)]


class Charges(Record):
    """The terms that set the price of a given cover."""

    principle: Principle = ContractPrinciple()
    """How the expected payout is loaded; by default as the contract's method does."""
    expense_ratio: Ratio = 0
    """A share of the gross premium."""
    brokerage: Ratio = 0
    """A share of the gross premium."""
    minimum_premium: NonNegative = 0
    """In the data's unit."""

    @model_validator(mode="after")
    def _something_is_left(self) -> Self:
        if self.expense_ratio + self.brokerage >= 1 - 1e-12:
            raise ValueError(
                "`expense_ratio` and `brokerage` are shares of the gross premium, so they must "
                "add up to less than 1"
            )
        return self


class Terms(Charges):
    """A cover on a contract. Amounts are in the data's unit and stated at 100%."""

    attachment: NonNegative | None = None
    """Per event. By default 0, or the threshold of an `excess_layer` contract."""
    limit: Positive | None = None
    """Per event; none by default."""
    aggregate_deductible: NonNegative = 0
    """On the year's recoveries."""
    aggregate_limit: Positive | None = None
    """On the year's recoveries, after the aggregate deductible."""
    reinstatements: Annotated[tuple[LoadingRate, ...], Field(max_length=100)] | None = None
    """One rate each, pro rata to amount: [1, 1] is two at 100%. Null: unlimited and free."""
    share: Annotated[float, Field(strict=True, ge=1e-9, le=1)] = 1
    """Multiplies payouts and the technical premium."""
    events_per_year: EventsPerYear | None = None
    """Replaces the contract's frequency, for another volume of business."""
    sums_insured: SumsInsured | None = None
    """Zone → amount, for a contract with zones. Zones left out are not covered."""
    sites: Sites | None = None
    """The places insured, for a hurricane or earthquake contract. They add up for each event."""
    rings: Rings | None = None
    """Replace that contract's rings."""

    @model_validator(mode="after")
    def _reinstatements_need_a_limit(self) -> Self:
        if self.reinstatements is not None and self.limit is None:
            raise ValueError(
                "`reinstatements` restore a `limit`, and none is given; give one or remove them"
            )
        return self

    @property
    def exposure(self) -> Exposure:
        """What is insured, for `Contract.covering`."""
        return Exposure.model_construct(
            sums_insured=self.sums_insured, sites=self.sites, rings=self.rings
        )

    @property
    def annual_terms(self) -> list[str]:
        """The fields that are set and apply to the year's total."""
        given = [
            name for name in ("aggregate_deductible", "aggregate_limit") if getattr(self, name)
        ]
        return given if self.reinstatements is None else [*given, "reinstatements"]
