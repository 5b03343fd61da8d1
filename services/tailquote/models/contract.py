"""Contracts that pay the loss itself."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field

from tailquote.contract import Contract
from tailquote.errors import Notice
from tailquote.event_record import OwnYears
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.loading import FlatLoading
from tailquote.loss_rule import LossRule
from tailquote.models.law import BetaEventsLaw
from tailquote.models.notices import thin_layer
from tailquote.models.spec import Severity
from tailquote.models.years import drawn_years


class StatedModelContract(Contract):
    """Pays the loss, whose law was stated."""

    method: Literal["stated_model"] = "stated_model"
    rule: LossRule
    law: Severity
    loading: FlatLoading
    uncertainty: None = None


class EventTableContract(Contract):
    """Pays the loss, whose law is a catastrophe model's table."""

    method: Literal["event_table"] = "event_table"
    rule: LossRule
    law: Annotated[DiscreteLaw | BetaEventsLaw, Field(discriminator="kind")]
    loading: FlatLoading
    uncertainty: None = None
    seed: int = 0
    """Fixes the draws of uncertain losses in a dated table's years."""

    @cached_property
    def own_years(self) -> OwnYears | None:
        if self.record is None or not self.has_years or self.frequency.basis != "per_year":
            return None
        return drawn_years(self.record, self.seed)

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        return thin_layer(self.law, layer) if isinstance(self.law, DiscreteLaw) else []
