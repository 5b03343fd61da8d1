"""Contracts that pay the loss itself."""

from typing import Annotated, Literal

from pydantic import Field

from tailquote.contract import Contract
from tailquote.errors import Notice, amount
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.loading import FlatLoading
from tailquote.loss_rule import LossRule
from tailquote.models.law import BetaEventsLaw
from tailquote.models.spec import Severity
from tailquote.uncertainty import FEW_PAYOUTS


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

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        if not isinstance(self.law, DiscreteLaw):
            return []
        losses = self.law.values
        reaching = len(losses) - int(losses.searchsorted(layer.attachment, side="right"))
        if not reaching:
            message = (
                f"The table's largest loss is {amount(losses[-1])}, so no event reaches this "
                "layer and its price is zero. The cover is not free: give `deviation` and "
                "`exposure`, or set `minimum_premium`."
            )
            return [Notice(code="layer_never_reached", message=message)]
        if reaching < min(FEW_PAYOUTS, len(losses) - 1):
            message = (
                f"Only {reaching} of the table's distinct losses can reach this layer, so its "
                "price says little about any larger event."
            )
            return [Notice(code="few_payouts", message=message)]
        return []
