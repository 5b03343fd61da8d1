"""The terms on which a contract is offered to brokers."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from tailquote.exposure import RadiusKm
from tailquote.period import CoverPeriod
from tailquote.pricing.terms import Charges, Ratio
from tailquote.records import LoadingRate, Positive, Record, Text
from tailquote_app.selling.instants import Instant
from tailquote_app.storage.rows import Json

ValidDays = Annotated[float, Field(strict=True, ge=0, le=3660)]


class Offer(Record):
    """What a broker may know of a publication."""

    title: Annotated[Text, Field(min_length=1)] | None = None
    """The name that brokers see, in place of the contract's own."""
    valid_days: ValidDays = 30
    """How long a broker's quote stays open."""
    max_limit: Positive | None = None
    """The largest `limit` that a broker may ask for; a broker must then give one."""
    max_sum_insured: Positive | None = None
    """The largest total of `sums_insured`, or of the sums of `sites`, that a broker may ask for."""
    min_radius_km: RadiusKm | None = None
    """The smallest of a broker's own `rings`; by default 10, or the contract's if that is less."""
    max_radius_km: RadiusKm | None = None
    """The largest; by default 300, or the contract's if that is more."""
    max_reinstatement_rate: LoadingRate = 2
    """A higher rate is referred. 2 is 200%."""
    waiting_days: Annotated[float, Field(strict=True, ge=0, le=365)] | None = None
    """The least time from a broker's bind to the start of the cover; by default the method's."""
    period_start: Instant | None = None
    """When a cover that pays once a period starts, in UTC. A date means its start."""
    period_end: Instant | None = None
    """When it ends. A date means its start, so give the first day that is not covered."""
    sales_close: Instant | None = None
    """No quote can be bound after this time, in UTC. A date means its start."""

    @model_validator(mode="after")
    def _a_whole_period(self) -> Self:
        if (self.period_start is None) != (self.period_end is None):
            missing = "period_end" if self.period_start else "period_start"
            raise ValueError(f"`{missing}` is needed too, as a period has two ends")
        if self.period_start and self.period_end and self.period_end <= self.period_start:
            raise ValueError("`period_end` must be later than `period_start`")
        return self

    @property
    def period(self) -> CoverPeriod | None:
        if self.period_start and self.period_end:
            return CoverPeriod(self.period_start, self.period_end)
        return None


class Publication(Charges, Offer):
    """The commercial terms that every broker gets."""

    minimum_rate_on_line: Ratio = 0
    """The least premium, as a share of share × limit (or sums insured). 0.01 is 1%."""
    capacity: Positive | None = None
    """The most share × limit (or sums insured) that may be in force at once, in the data's unit."""
    capacity_per_broker: Positive | None = None
    """The same for each broker's organisation, or for each key that has none."""
    event_capacity: Positive | None = None
    """The most that one storm or earthquake may cost, over all the quotes in force."""
    accepted_warnings: Annotated[tuple[Text, ...], Field(max_length=500)] = ()
    """Codes of warnings that need not refer a broker's quote."""

    @classmethod
    def stored(cls, fields: Json) -> Self:
        # What release 1.0.0 published had no waiting period.
        return cls.model_validate({"waiting_days": 0} | fields)

    @property
    def has_capacity(self) -> bool:
        return bool(self.capacity or self.capacity_per_broker)
