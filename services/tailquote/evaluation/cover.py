"""A quote seen row by row: what each row recovers, and what it is charged."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailquote.contract import Contract, Payouts, Stakes
from tailquote.data import Selection
from tailquote.layer import Layer
from tailquote.pricing import Price, Settlement, Terms
from tailquote.pricing.cover import quoted_frequency
from tailquote.pricing.settlement import recover
from tailquote.records import Bools, Floats, Ints
from tailquote.scorecard import CoveredLayer


@dataclass(frozen=True)
class RowCover:
    """Terms on a contract, and the rows that they are run on."""

    contract: Contract
    """As `covering` gave it."""
    terms: Terms
    paid: Payouts
    """Before the terms."""
    stakes: Stakes | None
    covered: Bools
    """Which rows meet `pays_when`."""

    @classmethod
    def of(cls, contract: Contract, terms: Terms, part: Selection, paid: Payouts) -> Self:
        scope = contract.rule.scope
        covered = scope.covers(part) if scope else np.ones(part.row_count, dtype=bool)
        return cls(contract, terms, paid, contract.stakes(part), covered)

    @property
    def scored_units(self) -> Ints:
        """A number for each row. The rows of one `event` share theirs, and are scored as one."""
        scope = self.contract.rule.scope
        if scope and scope.event and self.paid.events is not None:
            return self.paid.events
        return np.arange(len(self.paid.amounts))

    def layer_of_events(self, layer: CoveredLayer, losses: Floats) -> Floats:
        """The layer of each event's loss, shared among its rows; NaN where one is not known."""
        units = self.scored_units
        totals = np.bincount(units, losses).astype(np.float64)[units]
        shares = np.divide(losses, totals, out=np.zeros(len(losses)), where=totals != 0)
        return layer.of(totals) * shares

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
        frequency = quoted_frequency(self.contract, self.terms)
        per_event = price.premium / (frequency.events_per_year or 1)
        if self.stakes is not None:
            technical = self.contract.loading.premium(self.contract.law, Layer())
            if technical > 0:
                return self.stakes.premiums * (per_event / technical)
        # A yearly count holds only the events that meet `pays_when`, so only those are charged.
        charged = self.covered if frequency.basis == "per_year" else np.ones_like(self.covered)
        if self.paid.events is None:
            return np.where(charged, per_event, 0.0)
        event = np.unique(self.paid.events, return_inverse=True)[1]
        return np.asarray(per_event * charged / np.bincount(event, charged)[event].clip(min=1))


def by_unit(units: Ints, *amounts: Floats) -> tuple[Ints, list[Floats]]:
    """The position of each unit's first row, and each vector of amounts added up by unit."""
    _, firsts, unit = np.unique(units, return_index=True, return_inverse=True)
    return firsts, [np.bincount(unit, values).astype(np.float64) for values in amounts]
