"""The stored form of an index trigger."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field

from tailquote.contract import Contract, Payouts, Rule, TermSheet, TermTable
from tailquote.data import Numbers, Table, observe
from tailquote.index_trigger.law import TriggerLaw
from tailquote.index_trigger.schedule import TriggerSchedule, oriented
from tailquote.index_trigger.spec import Direction, TriggerPayout
from tailquote.index_trigger.uncertainty import TriggerUncertainty
from tailquote.laws import DiscreteLaw
from tailquote.loading import FlatLoading
from tailquote.uncertainty import SampleUncertainty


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
        first, last = (f"{points[end][0]:,.10g}" for end in (0, -1))
        milder = "below" if self.direction == "above" else "above"
        clauses = [f"Nothing is paid where {self.index} is {milder} {first}."]
        if len(points) > 1:
            clauses.append(
                "The payout is the amount of the furthest point reached, the point itself included."
                if self.payout.kind == "step"
                else "Between two points, the payout follows the straight line that joins them."
            )
        clauses += [
            f"At {last} or {self.direction}, the payout is the last amount in the table.",
            "The payout does not depend on the loss suffered.",
            f"An event with no value of {self.index} cannot be settled.",
        ]
        return TermSheet(
            summary=f"Pays on each event by a {self.payout.kind} table, as {self.index} "
            f"{'rises' if self.direction == 'above' else 'falls'} from {first}.",
            columns=(self.index,),
            clauses=tuple(clauses),
            schedule=TermTable(header=(self.index, "Payout"), rows=points),
        )


class IndexTriggerContract(Contract):
    """A table on one index, priced by burn or with a fitted tail."""

    method: Literal["index_trigger"] = "index_trigger"
    rule: TriggerRule
    law: Annotated[DiscreteLaw | TriggerLaw, Field(discriminator="kind")]
    loading: FlatLoading
    uncertainty: Annotated[SampleUncertainty | TriggerUncertainty, Field(discriminator="kind")]
