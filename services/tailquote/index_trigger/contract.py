"""The stored form of an index trigger."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field

from tailquote.contract import Contract, Payouts, Rule, TermSheet, TermTable
from tailquote.data import Numbers, Table, observe
from tailquote.laws import DiscreteLaw
from tailquote.loading import FlatLoading
from tailquote.payout_table import Direction, TriggerPayout, TriggerSchedule, oriented
from tailquote.table_law import TriggerLaw
from tailquote.uncertainty import SampleUncertainty, TailUncertainty


class TriggerRule(Rule):
    """Pays the table's amount at each row's index."""

    index: str
    direction: Direction
    payout: TriggerPayout

    @cached_property
    def schedule(self) -> TriggerSchedule:
        return TriggerSchedule.of(self.payout, self.direction)

    def pay(self, data: Table) -> Payouts:
        index = observe(data, index=Numbers(self.index))["index"]
        return Payouts(self.schedule.pay(oriented(index, self.direction)))

    def term_sheet(self) -> TermSheet:
        points = self.payout.points
        first, _ = points[0]
        return TermSheet(
            summary=f"Pays on each event by a {self.payout.kind} table, as {self.index} "
            f"{'rises' if self.direction == 'above' else 'falls'} from {first:,.10g}.",
            columns=(self.index,),
            clauses=(
                *self.payout.clauses(self.index, self.direction),
                f"An event with no value of {self.index} cannot be settled.",
            ),
            schedule=TermTable(header=(self.index, "Payout"), rows=points),
        )


class IndexTriggerContract(Contract):
    """A table on one index, priced by burn or with a fitted tail."""

    method: Literal["index_trigger"] = "index_trigger"
    rule: TriggerRule
    law: Annotated[DiscreteLaw | TriggerLaw, Field(discriminator="kind")]
    loading: FlatLoading
    uncertainty: Annotated[SampleUncertainty | TailUncertainty, Field(discriminator="kind")]

    @property
    def most_payable(self) -> float:
        return float(self.rule.schedule.amounts.max())
