"""Contracts that pay the loss itself."""

from typing import Literal

from tailquote.contract import Contract, Payouts, Rule, TermSheet
from tailquote.data import Losses, Table, observe
from tailquote.loading import FlatLoading
from tailquote.models.spec import Severity


class ModelLossRule(Rule):
    """Pays the loss."""

    kind: Literal["loss"] = "loss"
    loss: str = "loss"
    """The column."""

    def pay(self, data: Table) -> Payouts:
        return Payouts(observe(data, loss=Losses(self.loss))["loss"])

    def term_sheet(self) -> TermSheet:
        return TermSheet(
            summary="Pays each event's loss, within the terms of the quote.", columns=(self.loss,)
        )


class StatedModelContract(Contract):
    """Pays the loss, whose law was stated."""

    method: Literal["stated_model"] = "stated_model"
    rule: ModelLossRule
    law: Severity
    loading: FlatLoading
    uncertainty: None = None
