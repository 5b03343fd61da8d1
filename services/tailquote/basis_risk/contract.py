"""A cover that pays a fixed amount for each event of a table."""

from functools import cached_property
from typing import Literal

import numpy as np

from tailquote.contract import Contract, Payouts, Rule, TermSheet, TermTable
from tailquote.data import Labels, Table, find_column, label_key, observe
from tailquote.errors import InputError, listing
from tailquote.laws import DiscreteLaw
from tailquote.loading import FlatLoading
from tailquote.records import FloatArray

SCHEDULE_ROWS = 200


class EventPayoutsRule(Rule):
    """Looks each row's event up. One that is not listed is an error, never a payout of zero."""

    column: str
    """The column that names the event; a table that lacks it may call it `event`."""
    events: tuple[str, ...]
    payouts: FloatArray

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {label_key(event): position for position, event in enumerate(self.events)}

    def pay(self, data: Table) -> Payouts:
        column = find_column(data, self.column) or find_column(data, "event") or self.column
        sample = observe(data, event=Labels(column))
        at = np.array([self._positions.get(label_key(e), -1) for e in sample["event"]], np.intp)
        if (unknown := at < 0).any():
            named = zip(sample.rows[unknown], sample["event"][unknown], strict=True)
            raise InputError(
                "unknown_event",
                f"The contract lists no such event, so the payout is not known: "
                f"{listing([f'row {row} ({event[:40]!r})' for row, event in named])}. Name an "
                f"event of the calibration's table, such as {self.events[0]!r}.",
                field="event",
                column=column,
                rows=sample.rows[unknown],
            )
        return Payouts(self.payouts[at], sample.warnings)

    def term_sheet(self) -> TermSheet:
        shown = np.argsort(-self.payouts, kind="stable")[:SCHEDULE_ROWS]
        clauses = ["An event that is not listed cannot be settled under this contract."]
        if len(shown) < len(self.events):
            clauses.append(
                f"The schedule shows the {len(shown)} largest payouts. Settling a list of events "
                "gives the payout of any other."
            )
        return TermSheet(
            summary=f"Pays a fixed amount each time that one of {len(self.events):,} listed events "
            "happens, whatever the loss.",
            columns=(self.column,),
            clauses=tuple(clauses),
            schedule=TermTable(
                header=("Event", "Payout"),
                rows=tuple((self.events[i], float(self.payouts[i])) for i in shown),
            ),
        )


class EventPayoutsContract(Contract):
    """Its law is the table's, a stated model, so a quote has no interval and no burn cost."""

    method: Literal["event_payouts"] = "event_payouts"
    rule: EventPayoutsRule
    law: DiscreteLaw
    loading: FlatLoading
    uncertainty: None = None

    @property
    def most_payable(self) -> float:
        return float(self.rule.payouts.max())
