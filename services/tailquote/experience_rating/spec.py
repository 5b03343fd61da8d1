"""What a request to rate a loss run holds."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tailquote.records import Column, Confidence, LoadingRate, NonNegative, NumberColumn, Positive
from tailquote.specs import ByYear, CalibrationSpec

Share = Annotated[float, Field(strict=True, ge=1e-6, le=1)]
Factor = Annotated[float, Field(strict=True, ge=1e-3, le=1e3)]


class ExperienceRatingSpec(CalibrationSpec):
    """Restates a loss run to next year, and prices any layer on it with an interval."""

    method: Literal["experience_rating"] = "experience_rating"
    loss: NumberColumn
    """The column of losses, one row for each claim."""
    exposure: ByYear[Positive] | None = None
    """Year → subject premium or volume, in next year's money. The frequency is in proportion."""
    renewal_exposure: Positive | None = None
    """Next year's exposure."""
    reporting_threshold: NonNegative | ByYear[NonNegative] | None = None
    """The amount from which claims were listed, before `trend`; or year → that amount."""
    reported_share: ByYear[Share] | None = None
    """Year → the share of that year's claims that are known so far."""
    development: ByYear[Factor] | None = None
    """Year → the factor that takes that year's amounts to their final cost."""
    open: Column | None = None
    """A column of Open and Closed, or true for an open claim. Only those are then developed."""
    censored: Column | None = None
    """A column that is true where the loss reached a policy limit."""
    maximum_loss: Positive | None = None
    """The most that one loss can be next year. A quote with no `limit` needs it."""
    loading: LoadingRate = 0
    """A share of the expected payout: 0.2 adds 20%."""
    confidence: Confidence = 0.9
    """Of every interval."""

    @model_validator(mode="after")
    def _fields_agree(self) -> Self:
        if (self.exposure is None) != (self.renewal_exposure is None):
            raise ValueError(
                "`exposure` and `renewal_exposure` go together: give each past year's and next "
                "year's, or neither"
            )
        if self.open and self.development is None:
            raise ValueError("`open` says which claims `development` applies to; give that too")
        for name in ("exposure", "reporting_threshold", "reported_share", "development"):
            if isinstance(getattr(self, name), dict) and self.date is None:
                raise ValueError(f"`{name}` is by year, so it needs `date` and the span; give them")
        if self.reporting_threshold and self.trend and self.date is None:
            raise ValueError(
                "`trend` gives each year its own `reporting_threshold`, so they need `date` and "
                "the span; give them"
            )
        if self.one_per_period:
            raise ValueError(
                "a loss run has a row for each claim, so `one_per_period` does not apply; use "
                "`excess_layer` for yearly totals"
            )
        if self.dispersion != 1 and not self.events_per_year:
            raise ValueError(
                "`dispersion` is estimated from the years, and can be given only with "
                "`events_per_year`; remove it"
            )
        return self
