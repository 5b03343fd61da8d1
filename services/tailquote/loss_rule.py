"""The rule of every cover that pays the loss itself."""

from typing import Literal

from tailquote.contract import Payouts, Rule, TermSheet
from tailquote.data import Losses, Table, observe
from tailquote.errors import amount


class LossRule(Rule):
    """The payout is the loss. A quote's attachment and limit make it a layer."""

    kind: Literal["loss"] = "loss"
    loss: str = "loss"
    """The column."""
    default_attachment: float | None = None
    """Null where a quote that names none covers the whole loss."""

    def pay(self, data: Table) -> Payouts:
        seen = observe(data, loss=Losses(self.loss))
        return Payouts(seen["loss"], seen.warnings)

    @property
    def loss_columns(self) -> tuple[str, ...]:
        return (self.loss,)

    def term_sheet(self) -> TermSheet:
        if self.default_attachment is None:
            summary = "Pays each event's loss, within the terms of the quote."
            return TermSheet(summary=summary, columns=(self.loss,))
        return TermSheet(
            summary=f"Excess-of-loss cover on each event's {self.loss!r}.",
            columns=(self.loss,),
            clauses=(
                "Each event recovers the part of its loss above the quote's attachment, up to the "
                "quote's limit.",
                f"A quote that names no attachment attaches at {amount(self.default_attachment)}.",
            ),
        )
