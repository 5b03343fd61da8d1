"""The stored hybrid cover: its rule, and a loading for each of its two branches."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from tailquote.contract import Contract
from tailquote.errors import Notice, amount
from tailquote.frequency import Frequency
from tailquote.hybrid.formula import ROUNDING
from tailquote.hybrid.rule import HybridRule
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import Floats
from tailquote.table_law import TriggerLaw
from tailquote.uncertainty import SampleUncertainty, TailUncertainty


class HybridLoading(Loading):
    """Each recovery carries the loading of the branch that paid it.

    Indemnity pays at most the threshold and the index at least that, so only a payout of exactly
    the threshold can come from either.
    """

    kind: Literal["hybrid"] = "hybrid"
    threshold: float
    indemnity_loading: float
    index_loading: float
    index_share_at_threshold: float
    """Of the payouts that equal the threshold, the share that comes from the index."""

    def premium(self, law: Law, layer: Layer) -> float:
        s, share = self.threshold, self.index_share_at_threshold
        fired = share * law.reaching(s) + (1 - share) * float(law.survival(s))
        above = float(law.layer_mean(max(layer.attachment, s), max(layer.top, s)))
        from_index = fired * float(layer.recover(s)) + above
        extra = self.index_loading - self.indemnity_loading
        return (1 + self.indemnity_loading) * layer.mean(law) + extra * from_index

    def charges(self, law: DiscreteLaw, layer: Layer) -> Floats:
        shares = np.heaviside(law.values - self.threshold, self.index_share_at_threshold)
        loadings = self.indemnity_loading + shares * (self.index_loading - self.indemnity_loading)
        return np.asarray((1 + loadings) * layer.recover(law.values))


class HybridContract(Contract):
    """Its law is that of the rule's payouts on the calibration's rows, or has a fitted tail."""

    method: Literal["hybrid"] = "hybrid"
    rule: HybridRule
    law: Annotated[DiscreteLaw | TriggerLaw, Field(discriminator="kind")]
    loading: HybridLoading
    uncertainty: Annotated[SampleUncertainty | TailUncertainty, Field(discriminator="kind")]

    @property
    def most_payable(self) -> float:
        return self.rule.maximum_payout

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        most, priced = self.rule.maximum_payout, self.law.upper_bound
        if layer.attachment >= most:
            message = (
                f"The cover never pays more than {amount(most)} for an event, however large the "
                "loss, so this layer can recover nothing. Lower `attachment`."
            )
            return [Notice(code="layer_above_maximum_payout", message=message)]
        notices = []
        reach = min(layer.top, most)
        if layer.attachment < priced and reach - priced > priced - layer.attachment:
            message = (
                f"The largest payout in the data is {amount(priced)}, but this layer pays on up to "
                f"{amount(reach)}. Neither the price nor its interval allows for that part: give "
                "a `limit` that ends nearer the data."
            )
            notices.append(Notice(code="beyond_the_data", message=message))
        if self.observed and self.observed.upper_bound <= layer.attachment < priced:
            message = (
                f"The largest payout in the data is {amount(self.observed.upper_bound)}, so this "
                "layer is priced on the fitted tail of the index alone. Read its interval."
            )
            notices.append(Notice(code="layer_extrapolated", message=message))
        if most * (1 + ROUNDING) < layer.top < np.inf:
            message = (
                f"The cover never pays more than {amount(most)} for an event, so only "
                f"{amount(most - layer.attachment)} of the limit can be recovered at a time."
            )
            notices.append(Notice(code="limit_above_maximum_payout", message=message))
        return notices
