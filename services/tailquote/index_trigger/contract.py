"""The stored form of an index trigger."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field

from tailquote.contract import Contract, Payouts, Rule, TermSheet, TermTable
from tailquote.data import Numbers, Table, observe
from tailquote.index_trigger.inputs import refuse_outside
from tailquote.index_trigger.law.intervals import LawUncertainty, PayoutLaw, TrendUncertainty
from tailquote.index_trigger.spec import IndexBounds
from tailquote.loading import FlatLoading
from tailquote.payout_table import Direction, TriggerPayout, TriggerSchedule, oriented


class TriggerRule(Rule):
    """Pays the table's amount at each row's index."""

    index: str
    direction: Direction
    payout: TriggerPayout
    bounds: IndexBounds | None = None

    @cached_property
    def schedule(self) -> TriggerSchedule:
        return TriggerSchedule.of(self.payout, self.direction)

    def pay(self, data: Table) -> Payouts:
        seen = observe(data, index=Numbers(self.index))
        if self.bounds:
            refuse_outside(self.bounds, self.index, seen, "Check those values and their unit.")
        return Payouts(self.schedule.pay(oriented(seen["index"], self.direction)), seen.warnings)

    def term_sheet(self) -> TermSheet:
        points = self.payout.points
        first, _ = points[0]
        unsettled = [f"An event with no value of {self.index} cannot be settled."]
        if within := self.bounds and self.bounds.in_words():
            unsettled.append(f"{self.index} is {within}. Any other value cannot be settled.")
        return TermSheet(
            summary=f"Pays on each event by a {self.payout.kind} table, as {self.index} "
            f"{'rises' if self.direction == 'above' else 'falls'} from {first:,.10g}.",
            columns=(self.index,),
            clauses=(*self.payout.clauses(self.index, self.direction), *unsettled),
            schedule=TermTable(header=(self.index, "Payout"), rows=points),
        )


class IndexTriggerContract(Contract):
    """A table on one index, priced by burn or with a fitted tail."""

    method: Literal["index_trigger"] = "index_trigger"
    rule: TriggerRule
    law: PayoutLaw
    loading: FlatLoading
    uncertainty: Annotated[LawUncertainty | TrendUncertainty, Field(discriminator="kind")]

    @property
    def most_payable(self) -> float:
        rule = self.rule
        worst = (rule.bounds or IndexBounds()).worst(rule.direction)
        return rule.schedule.most_up_to(float(oriented(worst, rule.direction)))
