"""What the columns of `pays_when` held, so that settlement can tell a miss from a misspelling."""

from typing import Self

import numpy as np

from tailquote.data.columns import Cells, Table, label_key
from tailquote.data.filters import meets
from tailquote.errors import Notice, amount, listing
from tailquote.records import Bools, Ints, Record
from tailquote.specs import Condition

_MOST_LABELS = 500
# A number is far outside the range when it lies this share of the range's width beyond it.
_FAR = 0.25


class ConditionSeen(Record):
    """One condition, with its column's range or labels in the calibration's whole table."""

    condition: Condition
    span: tuple[float, float] | None = None
    labels: tuple[str, ...] | None = None
    """Null where there are too many for a new one to be a surprise."""

    @classmethod
    def of(cls, data: Table, rows: Ints, condition: Condition) -> Self:
        cells = Cells.of(data, condition.column, "pays_when", rows)
        if cells.holds_numbers:
            numbers = cells.numbers_or_nan()
            known = numbers[np.isfinite(numbers)]
            return cls(condition=condition, span=(known.min(), known.max()) if len(known) else None)
        if cells.values.dtype.kind not in "OU" or condition.op not in ("=", "in"):
            return cls(condition=condition)
        labels = sorted({label_key(label) for label in cells.distinct_labels()[0] if label})
        return cls(condition=condition, labels=labels if len(labels) <= _MOST_LABELS else None)

    def surprises(self, data: Table, rows: Ints) -> list[Notice]:
        """Rows that fail the condition by a value unlike any that the calibration saw."""
        cells = Cells.of(data, self.condition.column, "pays_when", rows)
        odd = ~meets(cells, self.condition)[0] & self._are_unseen(cells)
        if not odd.any():
            return []
        before = "never had that value"
        if self.span:
            before = f"had {amount(self.span[0])} to {amount(self.span[1])}"
        message = (
            f"{cells.column!r} is {str(cells.values[odd][0])[:40]!r} in row {rows[odd][0]}, and "
            f"the calibration {before}. Such rows (row {listing(rows[odd].tolist())}) pay nothing: "
            f"the cover needs {self.condition.in_words()}. Check their spelling, sign and unit."
        )
        return [Notice(code="condition_value_unseen", message=message)]

    def _are_unseen(self, cells: Cells) -> Bools:
        if self.span:
            (least, greatest), numbers = self.span, cells.numbers_or_nan()
            margin = _FAR * (greatest - least)
            return (numbers < least - margin) | (numbers > greatest + margin)
        if self.labels is None:
            return np.zeros(len(cells.rows), dtype=bool)
        labels, places = cells.distinct_labels()
        unseen = [bool(label and label_key(label) not in self.labels) for label in labels]
        return np.array(unseen)[places]
