"""What a reinsurance cover pays on each event."""

import numpy as np

from tailquote.contract import Payouts, Rule, TermSheet, TermTable
from tailquote.data import Losses, Numbers, Table, observe
from tailquote.errors import Notice, amount
from tailquote.records import Floats
from tailquote.ruin.estimators.curves import LossEstimate, RuinLine, RuinSchedule
from tailquote.ruin.inputs import Events
from tailquote.ruin.position import Parts
from tailquote.ruin.spec import CoverName


class RuinRule(Rule):
    """Pays (estimate − `index_retention`)+, and then what is left above `indemnity_retention`.

    Either part may be absent. A derivative's index part may be negative.
    """

    cover: CoverName
    loss: str
    index: tuple[str, ...]
    estimate: LossEstimate | None = None
    index_retention: float | None = None
    indemnity_retention: float | None = None

    def parts(self, events: Events) -> Parts:
        on_index = indemnity = np.zeros(len(events))
        if self.estimate is not None:
            on_index = self.index_part(self.estimate(events.index))
        if self.indemnity_retention is not None:
            indemnity = np.maximum(events.loss - on_index - self.indemnity_retention, 0)
        return Parts(on_index, indemnity)

    def index_part(self, estimates: Floats) -> Floats:
        """What the index pays where the loss is estimated at these amounts."""
        excess = estimates - self._deducted
        return excess if self.cover == "derivative" else np.maximum(excess, 0)

    @property
    def _deducted(self) -> float:
        return self.index_retention or 0.0

    @property
    def largest_payout(self) -> float | None:
        """None where there is no bound."""
        if self.indemnity_retention is not None or isinstance(self.estimate, RuinLine):
            return None
        return float(self.index_part(self.estimate.estimates).max()) if self.estimate else 0.0

    def pay(self, data: Table) -> Payouts:
        seen = observe(
            data,
            loss=None if self.indemnity_retention is None else Losses(self.loss),
            index=None if self.estimate is None else Numbers(self.index),
        )
        loss = seen["loss"] if "loss" in seen else np.zeros(seen.rows_used)
        index = seen["index"] if "index" in seen else np.empty((seen.rows_used, 0))
        amounts = self.parts(Events(loss, index, seen.rows)).total
        if self.estimate is None or not (outside := self.estimate.outside(index)):
            return Payouts(amounts, seen.warnings)
        beyond = "stays level" if self.estimate.kind == "schedule" else "carries straight on"
        warning = Notice(
            code="index_outside_data",
            message=f"In {outside:,} of {len(index):,} rows the index lies outside the range "
            f"that the cover was fitted on. The payout {beyond} there.",
        )
        return Payouts(amounts, (*seen.warnings, warning))

    def term_sheet(self) -> TermSheet:
        columns: list[str] = []
        clauses, schedule = [], None
        if self.estimate is not None:
            columns += self.index
            clauses.append(self._index_clause(self.estimate))
            if isinstance(self.estimate, RuinSchedule):
                points = self._points(self.estimate)
                schedule = TermTable(header=(self.index[0], "Payout"), rows=points)
        if self.cover == "derivative":
            clauses.append(
                "Where that amount is negative, the buyer pays it to the seller. No attachment, "
                "limit or annual term applies."
            )
        if self.indemnity_retention is not None:
            columns.append(self.loss)
            net = "" if self.estimate is None else ", less the index payout,"
            clauses.append(
                f"Each event recovers the part of {self.loss}{net} that is above "
                f"{amount(self.indemnity_retention)}."
            )
        return TermSheet(
            summary=_SUMMARIES[self.cover].format(loss=self.loss, index=" and ".join(self.index)),
            columns=tuple(dict.fromkeys(columns)),
            clauses=tuple(clauses),
            schedule=schedule,
        )

    def _index_clause(self, estimate: LossEstimate) -> str:
        if isinstance(estimate, RuinSchedule):
            return (
                "Each event pays the amount in the schedule, on a straight line between its "
                "points and level beyond its ends."
            )
        terms = "".join(
            f" {'−' if slope < 0 else '+'} {amount(abs(slope))} × {name}"
            for slope, name in zip(estimate.slopes, self.index, strict=True)
        )
        floor = "" if self.cover == "derivative" else ", where that is positive"
        return f"Each event pays {amount(estimate.intercept - self._deducted)}{terms}{floor}."

    def _points(self, schedule: RuinSchedule) -> tuple[tuple[float, float], ...]:
        """Every corner of the payout, those where it leaves zero included."""
        index, excess = schedule.index, schedule.estimates - self._deducted
        if self.cover != "derivative":
            at = np.flatnonzero(excess[:-1] * excess[1:] < 0)
            crossings = index[at] + np.diff(index)[at] * excess[at] / -np.diff(excess)[at]
            index = np.insert(index, at + 1, crossings)
            excess = np.maximum(np.insert(excess, at + 1, 0), 0)
        steps = np.diff(excess) != 0
        corners = np.append(steps, not steps.any()) | np.append(False, steps)
        return tuple(zip(index[corners].tolist(), excess[corners].tolist(), strict=True))


_SUMMARIES: dict[CoverName, str] = {
    "none": "No reinsurance: nothing is paid.",
    "indemnity": "Excess-of-loss reinsurance of {loss}, event by event.",
    "index": "Reinsurance that pays on {index}, whatever the buyer's own loss.",
    "derivative": "A swap on {index}, under which either side may pay.",
    "blended": "Reinsurance that pays on {index}, with indemnity for what remains of {loss}.",
}
