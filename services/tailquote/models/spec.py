"""What a contract from a model is made of."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from tailquote.data import label_key
from tailquote.laws import GammaLaw, GpdLaw, LognormalLaw, ParetoLaw, WeibullLaw
from tailquote.records import Column, LoadingRate, NumberColumn, NumberColumns
from tailquote.specs import CalibrationSpec, ContractSpec


def _gpd_by_default(severity: Any) -> Any:
    return {"kind": "gpd"} | severity if isinstance(severity, dict) else severity


Severity = Annotated[
    GpdLaw | ParetoLaw | LognormalLaw | GammaLaw | WeibullLaw,
    Field(discriminator="kind"),
    BeforeValidator(_gpd_by_default),
]


class StatedModelSpec(ContractSpec):
    """A frequency and a law of the loss, stated with no dataset."""

    method: Literal["stated_model"] = "stated_model"
    severity: Severity
    """The law of one event's loss."""
    loading: LoadingRate = 0
    """The technical premium is (1 + loading) × the expected payout."""
    one_per_period: StrictBool = False
    """True where `severity` is the law of a whole season or year. Prices are then `per_period`."""

    @model_validator(mode="after")
    def _one_frequency(self) -> Self:
        if self.one_per_period and (self.events_per_year or self.dispersion != 1):
            raise ValueError(
                "with `one_per_period` the count is always one, so `events_per_year` and "
                "`dispersion` do not apply; remove them, or it"
            )
        return self


class EventTableSpec(CalibrationSpec):
    """A catastrophe model's table, one row an event."""

    method: Literal["event_table"] = "event_table"
    loss: NumberColumn
    """Each event's mean loss."""
    rate: NumberColumn | None = None
    """How many times a year each event happens. Or give `years`, where each row happened once."""
    deviation: Annotated[NumberColumns, Field(max_length=10)] = ()
    """Columns that are added to give the standard deviation of each event's loss."""
    exposure: NumberColumn | None = None
    """The most that each event can cost. It goes with `deviation`."""
    loading: LoadingRate = 0
    """The technical premium is (1 + loading) × the expected payout."""
    sample: Column | None = None
    """With `date`: a column whose values are further sets of the same years, such as SampleId."""

    @property
    def sample_column(self) -> str | None:
        return self.sample

    @property
    def rate_column(self) -> str | None:
        return self.rate

    @model_validator(mode="after")
    def _own_years(self) -> Self:
        if self.sample and (not self.date or self.one_per_period):
            raise ValueError(
                "`sample` names further sets of the table's years, so it needs `date` and a span"
            )
        if self.date and self.dispersion != 1:
            raise ValueError(
                "with `date` the table is priced on its own years, which already cluster as they "
                "do; remove `dispersion`"
            )
        return self

    @model_validator(mode="after")
    def _complete(self) -> Self:
        fields = ("years", "events_per_year", "one_per_period", "date")
        others = [name for name in fields if getattr(self, name)]
        if self.rate and others:
            raise ValueError(f"`rate` and `{others[0]}` each set the frequency; give one of them")
        if not (self.rate or others):
            raise ValueError(
                "give `rate`, the column of events a year; or `date` with `first_year` and "
                "`last_year`; or `years`, the span in which each row happened once"
            )
        if bool(self.deviation) != bool(self.exposure):
            raise ValueError("`deviation` and `exposure` make a Beta law together; give both")
        if len({label_key(column) for column in self.deviation}) < len(self.deviation):
            raise ValueError("`deviation` names a column twice, which would add it twice")
        return self
