"""The stored hybrid cover: its rule, and a loading for each of its two branches."""

from typing import Literal

import numpy as np

from tailquote.contract import Contract, Payouts, Rule, TermSheet
from tailquote.data import Losses, Numbers, Selection, Table, observe, row_count
from tailquote.errors import Notice, amount, listing
from tailquote.frequency import Frequency
from tailquote.hybrid.formula import ROUNDING, Formula, affine_text
from tailquote.hybrid.spec import HybridPayout
from tailquote.hybrid.tail.models import Tail
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import Bools, Floats, Ints, Record
from tailquote.uncertainty import SampleUncertainty

# An index value is outside the data once it is this share of their range beyond either end.
RANGE_MARGIN = 0.01


class HybridIndexColumn(Record):
    """An index column, and the values that the calibration saw."""

    name: str
    lowest: float
    highest: float

    def is_outside(self, values: Floats) -> Bools:
        margin = RANGE_MARGIN * (self.highest - self.lowest)
        return (values < self.lowest - margin) | (values > self.highest + margin)


class HybridRule(Rule):
    """Pays P(w) = max(s, min(cap(w), g(w))) when its trigger fires, and min(Y, s) otherwise."""

    loss: str
    index: tuple[HybridIndexColumn, ...]
    threshold: float
    payout: HybridPayout
    theta: tuple[float, ...]
    tail: Tail
    """Gives the cap."""
    maximum_payout: float
    """No index, however far outside the data, is paid more."""
    trigger_level: float | None
    """Fires when P(w) is above it; null where it fires when the loss is above the threshold."""

    @property
    def columns(self) -> list[str]:
        return [column.name for column in self.index]

    def index_payout(self, index: Floats) -> Floats:
        """P(w), for rows × columns of index values."""
        cap = self.tail.cap(index, self.threshold, self.payout.cap)
        multiples = Formula(self.payout, self.threshold).multiples(self.theta, index, cap)
        return np.minimum(self.threshold * multiples, self.maximum_payout)

    def settle(self, loss: Floats, index: Floats) -> tuple[Floats, Bools]:
        """Each row's payout, and whether it comes from the index."""
        offered, level = self.index_payout(index), self.trigger_level
        fired = loss > self.threshold if level is None else offered > level
        return np.where(fired, offered, np.minimum(loss, self.threshold)), fired

    def pay(self, data: Table) -> Payouts:
        """A value may be missing only on a row whose payout does not depend on it."""
        if self.trigger_level is None:
            paid = observe(data, loss=Losses(self.loss))["loss"].copy()
            large = paid > self.threshold
            seen = observe(_only(data, large), index=Numbers(self.columns))
            paid[large] = self.index_payout(seen["index"])
        else:
            seen = observe(data, index=Numbers(self.columns))
            paid = self.index_payout(seen["index"])
            if (quiet := paid <= self.trigger_level).any():
                loss = observe(_only(data, quiet), loss=Losses(self.loss))["loss"]
                paid[quiet] = np.minimum(loss, self.threshold)
        return Payouts(paid, tuple(self._outside(seen["index"], seen.rows)))

    def _outside(self, index: Floats, numbers: Ints) -> list[Notice]:
        return [
            Notice(
                code="index_outside_data",
                message=f"The index {column.name!r} is outside the range that the cover was "
                f"calibrated on, {column.lowest:g} to {column.highest:g}, in "
                f"{'rows' if len(rows) > 1 else 'row'} {listing(rows)}. Check the value and its "
                "unit. The cap is held within that range, and the payout to "
                f"{amount(self.maximum_payout)}.",
            )
            for column, values in zip(self.index, index.T, strict=True)
            if (rows := numbers[column.is_outside(values)].tolist())
        ]

    def term_sheet(self) -> TermSheet:
        s, columns = f"{self.threshold:,.10g}", self.columns
        formula = affine_text(self.theta, columns)
        if self.payout.kind == "exponential":
            formula = f"exp({formula})"
        clauses = [
            f"The index amount is {formula}, but at least {s} and at most "
            f"{self.maximum_payout:,.10g}."
        ]
        if self.payout.cap != "none":
            median = self.payout.cap == "conditional_median"
            cap = f"{s} × 2^t" if median else f"{s} ÷ (1 - t)"
            if scale := self.threshold * self.tail.excess_scale(self.threshold):
                cap += f" + {scale:,.10g} " + ("× (2^t - 1) ÷ t" if median else "÷ (1 - t)")
            clauses.append(
                f"The index amount is also at most {cap}, where t is "
                f"{self.tail.tail_index_text(columns)}."
            )
        source = f"an amount set by {listing(columns, most=len(columns))}"
        if self.trigger_level is None:
            summary = (
                f"Pays each loss of up to {amount(self.threshold)} in full. For a larger loss it "
                f"pays {source}, which can be less or more than the loss."
            )
            clauses.insert(0, f"Where {self.loss} is above {s}, the index amount is paid instead.")
        else:
            summary = (
                f"Pays {source} when that amount is above {amount(self.trigger_level)}, whatever "
                f"the loss. Otherwise it pays the loss, up to {amount(self.threshold)}."
            )
            clauses.insert(
                0,
                f"The index amount is paid where it is above {self.trigger_level:,.10g}. "
                f"Otherwise {self.loss} is paid, up to {s}.",
            )
        needed = tuple(dict.fromkeys([self.loss, *columns]))
        return TermSheet(summary=summary, columns=needed, clauses=tuple(clauses))


def _only(data: Table, keep: Bools) -> Selection:
    """Some of the rows, still under their own numbers."""
    if not isinstance(data, Selection):
        return Selection(data, np.arange(1, row_count(data) + 1)[keep])
    factors = data.loss_factors
    return Selection(data.table, data.rows[keep], None if factors is None else factors[keep])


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
    """Its law is that of the rule's payouts on the calibration's rows."""

    method: Literal["hybrid"] = "hybrid"
    rule: HybridRule
    law: DiscreteLaw
    loading: HybridLoading
    uncertainty: SampleUncertainty

    @property
    def most_payable(self) -> float:
        return self.rule.maximum_payout

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        most, seen = self.rule.maximum_payout, self.law.upper_bound
        if layer.attachment >= most:
            message = (
                f"The cover never pays more than {amount(most)} for an event, however large the "
                "loss, so this layer can recover nothing. Lower `attachment`."
            )
            return [Notice(code="layer_above_maximum_payout", message=message)]
        notices = []
        reach = min(layer.top, most)
        if layer.attachment < seen and reach - seen > seen - layer.attachment:
            message = (
                f"The largest payout in the data is {amount(seen)}, but this layer pays on up to "
                f"{amount(reach)}. Neither the price nor its interval allows for that part: give "
                "a `limit` that ends nearer the data."
            )
            notices.append(Notice(code="beyond_the_data", message=message))
        if most * (1 + ROUNDING) < layer.top < np.inf:
            message = (
                f"The cover never pays more than {amount(most)} for an event, so only "
                f"{amount(most - layer.attachment)} of the limit can be recovered at a time."
            )
            notices.append(Notice(code="limit_above_maximum_payout", message=message))
        return notices
