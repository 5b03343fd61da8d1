"""A quote seen row by row: what each row recovers, and what it is charged."""

from dataclasses import dataclass

import numpy as np

from tailquote.contract import Contract, Payouts, Stakes
from tailquote.layer import Layer
from tailquote.pricing import Price, Settlement, Terms
from tailquote.pricing.settlement import recover
from tailquote.records import Floats, Ints


@dataclass(frozen=True)
class RowCover:
    """Terms on a contract, and the rows that they are run on."""

    contract: Contract
    """As `covering` gave it."""
    terms: Terms
    paid: Payouts
    """Before the terms."""
    stakes: Stakes | None

    @property
    def sums_insured(self) -> Floats:
        """What turns each row's loss into the unit of its payout."""
        return np.ones(len(self.paid.amounts)) if self.stakes is None else self.stakes.sums_insured

    def recoveries(
        self, amounts: Floats, years: Ints | None = None, order: Ints | None = None
    ) -> Settlement:
        """The terms on any amounts, taken in `order` within each year, and given in row order."""
        order = np.arange(len(amounts)) if order is None else order
        events = None if self.paid.events is None else self.paid.events[order]
        found = recover(
            self.contract,
            self.terms,
            Payouts(amounts[order], events=events),
            years=None if years is None else years[order],
        )
        back = np.argsort(order)
        return found.replace(
            payouts=found.payouts[back], reinstatement_shares=found.reinstatement_shares[back]
        )

    def premiums(self, price: Price) -> Floats:
        """Each row's part of the quoted premium, at the frequency that the quote assumed."""
        per_event = price.premium / (self.terms.events_per_year or self.contract.frequency.count)
        if self.stakes is not None:
            technical = self.contract.loading.premium(self.contract.law, Layer())
            if technical > 0:
                return self.stakes.premiums * (per_event / technical)
        if self.paid.events is None:
            return np.full(len(self.paid.amounts), per_event)
        _, event, rows = np.unique(self.paid.events, return_inverse=True, return_counts=True)
        return per_event / rows[event]
