"""What a hybrid cover pays, and the term sheet that says so."""

import numpy as np
from numpy.typing import ArrayLike

from tailquote.contract import Payouts, Rule, TermSheet, TermTable
from tailquote.data import Losses, Numbers, Selection, Table, observe
from tailquote.errors import Notice, amount, listing
from tailquote.hybrid.formula import Formula, affine_text
from tailquote.hybrid.spec import HybridPayout
from tailquote.hybrid.tail.models import Tail
from tailquote.records import Bools, Floats, Ints, Record

# An index value is outside the data once it is this share of their range beyond either end.
RANGE_MARGIN = 0.01
# The most steps across a column in the term sheet's table, alone and beside a second column.
_STEPS_ALONE, _STEPS_IN_A_GRID = 15, 7


class HybridIndexColumn(Record):
    """An index column, and the values that the calibration saw."""

    name: str
    lowest: float
    highest: float

    def is_outside(self, values: Floats) -> Bools:
        margin = RANGE_MARGIN * (self.highest - self.lowest)
        return (values < self.lowest - margin) | (values > self.highest + margin)

    def marks(self, most_steps: int) -> Floats:
        """Both ends of the range, and the round numbers between them, in ascending order.

        >>> HybridIndexColumn(name="wind", lowest=35, highest=160).marks(5).tolist()
        [35.0, 50.0, 100.0, 150.0, 160.0]
        """
        least = (self.highest - self.lowest) / most_steps
        digits = -int(np.floor(np.log10(least)))
        step = next(n * 10.0**-digits for n in (1, 2, 5, 10, 20) if n * 10.0**-digits >= least)
        inner = step * np.arange(np.ceil(self.lowest / step), np.ceil(self.highest / step))
        return np.union1d(inner.round(digits), [self.lowest, self.highest])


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
    insured_value: str | None = None
    """A column that no payout passes."""

    @property
    def columns(self) -> list[str]:
        return [column.name for column in self.index]

    @property
    def formula(self) -> Formula:
        return Formula(self.payout, self.threshold)

    @property
    def slopes(self) -> Floats:
        """θ less its intercept."""
        return np.array(self.theta[-len(self.index) :])

    def index_payout(self, index: Floats, insured: ArrayLike = np.inf) -> Floats:
        """P(w), for rows × columns of index values, held within each row's insured value."""
        cap = self.tail.cap(index, self.threshold, self.payout.cap)
        offered = self.threshold * self.formula.multiples(self.theta, index, cap)
        return np.minimum(offered, np.minimum(insured, self.maximum_payout))

    def settle(
        self, loss: Floats, index: Floats, insured: ArrayLike = np.inf
    ) -> tuple[Floats, Bools]:
        """Each row's payout, and whether it comes from the index."""
        offered, level = self.index_payout(index, insured), self.trigger_level
        covered = np.minimum(loss, insured)
        fired = covered > self.threshold if level is None else offered > level
        return np.where(fired, offered, np.minimum(covered, self.threshold)), fired

    def pay(self, data: Table) -> Payouts:
        """The loss or the index may be missing on a row whose payout does not depend on it."""
        part = Selection.of(data)
        warnings: list[Notice] = []

        def read(rows: Selection, field: str, use: Losses | Numbers) -> Floats:
            seen = observe(rows, **{field: use})
            warnings.extend(seen.warnings)
            return seen[field]

        insured = np.full(part.row_count, np.inf)
        if self.insured_value:
            insured = read(part, "insured_value", Losses(self.insured_value))
        if self.trigger_level is None:
            paid = np.minimum(read(part, "loss", Losses(self.loss)), insured)
            large = paid > self.threshold
            indexed = part.keep(large)
            index = read(indexed, "index", Numbers(self.columns))
            paid[large] = self.index_payout(index, insured[large])
        else:
            indexed, index = part, read(part, "index", Numbers(self.columns))
            paid = self.index_payout(index, insured)
            if (quiet := paid <= self.trigger_level).any():
                loss = read(part.keep(quiet), "loss", Losses(self.loss))
                paid[quiet] = np.minimum(loss, np.minimum(insured[quiet], self.threshold))
        return Payouts(paid, (*warnings, *self._outside(index, indexed.rows)))

    def _outside(self, index: Floats, numbers: Ints) -> list[Notice]:
        return [
            Notice(
                code="index_outside_data",
                message=f"The index {column.name!r} is outside the range that the cover was "
                f"calibrated on, {column.lowest:g} to {column.highest:g}, in "
                f"{'rows' if len(rows) > 1 else 'row'} {listing(rows)}. Check the value and its "
                f"unit. No event is paid more than {amount(self.maximum_payout)}.",
            )
            for column, values in zip(self.index, index.T, strict=True)
            if (rows := numbers[column.is_outside(values)].tolist())
        ]

    def term_sheet(self) -> TermSheet:
        s, columns = f"{self.threshold:,.10g}", self.columns
        source = f"an amount set by {listing(columns, most=len(columns))}"
        if self.trigger_level is None:
            summary = (
                f"Pays each loss of up to {amount(self.threshold)} in full. For a larger loss it "
                f"pays {source}, which can be less or more than the loss."
            )
            trigger = f"Where {self.loss} is above {s}, the index amount is paid instead."
        else:
            summary = (
                f"Pays {source} when that amount is above {amount(self.trigger_level)}, whatever "
                f"the loss. Otherwise it pays the loss, up to {amount(self.threshold)}."
            )
            trigger = (
                f"The index amount is paid where it is above {self.trigger_level:,.10g}. "
                f"Otherwise {self.loss} is paid, up to {s}."
            )
        table = (
            f"The table shows what a loss above {s} is paid at some values of the index, and the "
            "formula decides at any other."
        )
        needed, clauses = [self.loss, *columns], [f"{trigger} {table}", *self._amount_clauses()]
        if self.insured_value:
            needed.append(self.insured_value)
            clauses.append(
                f"Neither the index amount nor any payout is ever more than {self.insured_value}."
            )
        return TermSheet(
            summary=summary,
            columns=tuple(dict.fromkeys(needed)),
            clauses=tuple(clauses),
            schedule=self._schedule(),
        )

    def _amount_clauses(self) -> list[str]:
        s, formula = f"{self.threshold:,.10g}", affine_text(self.theta, self.columns)
        if self.payout.kind == "exponential":
            formula = f"exp({formula})"
        most = f"{self.maximum_payout:,.10g}"
        clauses = [f"The index amount is {formula}, but at least {s} and at most {most}."]
        if self.payout.cap != "none":
            median = self.payout.cap == "conditional_median"
            cap = f"{s} × 2^t" if median else f"{s} ÷ (1 - t)"
            if scale := self.threshold * self.tail.excess_scale(self.threshold):
                cap += f" + {scale:,.10g} " + ("× (2^t - 1) ÷ t" if median else "÷ (1 - t)")
            clauses.append(
                f"The index amount is also at most {cap}, where t is "
                f"{self.tail.tail_index_text(self.columns)}."
            )
        return clauses

    def _schedule(self) -> TermTable:
        index = self._table_points()
        paid, _ = self.settle(np.full(len(index), np.inf), index)
        # Adding 0 turns −0 into 0.
        rows = (np.column_stack([index, paid]) + 0.0).tolist()
        return TermTable(header=(*self.columns, "Payout"), rows=tuple(map(tuple, rows)))

    def _table_points(self) -> Floats:
        """Rows × columns of index values. Each column goes from its mild end to its severe one."""
        senses = [-1 if slope < 0 else 1 for slope in self.slopes]
        if len(self.index) == 1:
            return self._last_marks(_STEPS_ALONE)[:: senses[0], None]
        marks = [c.marks(_STEPS_IN_A_GRID)[::by] for c, by in zip(self.index, senses, strict=True)]
        if len(marks) == 2:
            lasts = [self._last_marks(_STEPS_IN_A_GRID, self.slopes[0] * one) for one in marks[0]]
            pairs = zip(marks[0], lasts, strict=True)
            return np.array([(first, last) for first, own in pairs for last in own[:: senses[1]]])
        # A grid of more columns would be too long to read, so they all grow severe together.
        shares = np.linspace(0, 1, _STEPS_IN_A_GRID + 1)
        return np.column_stack([m[np.rint(shares * (len(m) - 1)).astype(int)] for m in marks])

    def _last_marks(self, steps: int, before: float = 0) -> Floats:
        """The last column's marks, and where the formula leaves the floor and meets the maximum.

        `before` is what any earlier column adds to θ·w.
        """
        column, slope, formula = self.index[-1], self.slopes[-1], self.formula
        marks, width = column.marks(steps), column.highest - column.lowest
        if not slope:
            return marks
        heights = formula.height_of([1, self.maximum_payout / self.threshold])
        corners = (formula.score_at(self.theta, heights) - before) / slope
        corners = corners.round(4 - int(np.log10(width)))
        return np.union1d(marks, corners[np.abs(corners - marks.mean()) < width])
