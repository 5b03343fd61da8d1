"""Finds a first or last row that adds up the others. Kept, a total would be the largest loss."""

import re
from dataclasses import dataclass, replace

import numpy as np

from tailquote.errors import Notice, amount
from tailquote_app.datasets.reading.body import Body, last_place
from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.vocabulary import TOTAL_ALONE, TOTAL_WITHIN

_MOST_AT_THE_ENDS = 4


@dataclass(frozen=True)
class _Match:
    """A column in which one row equals the sum of the others."""

    column: str
    value: float
    terms: int
    """How many of the others are not zero."""
    chance: float
    """Roughly how likely a loss of this size is to come so close by accident."""


@dataclass(frozen=True)
class _Near:
    """A column in which one row is the largest, and from half to twice the sum of the others."""

    column: str
    value: float
    rounded: bool
    """It is that sum with fewer digits, as 825,000 is 824,864."""


def without_totals(body: Body) -> Body:
    if not body.numbers and not any(column.ambiguity for column in body.columns):
        return body
    for _ in range(_MOST_AT_THE_ENDS):
        ends = [_End(body, at) for at in (len(body.lines) - 1, 0)] if len(body.lines) > 1 else []
        total = next((end for end in ends if end.is_total), None)
        if total is None:
            for end in ends:
                body = end.with_doubt(body)
            break
        warning = Notice(code="total_row_left_out", message=total.explanation)
        body = body.without(np.array([total.at]), warning)
    return body


class _End:
    """The evidence that the first or last row is a total."""

    def __init__(self, body: Body, at: int) -> None:
        self.body, self.at = body, at
        # A label that other rows carry too, such as "Total loss", describes a claim.
        labels = [
            cells[at]
            for cells in body.texts()
            if re.search(TOTAL_WITHIN, cells[at] or "") and (cells == cells[at]).sum() <= 2
        ]
        self.label = next((text for text in labels if re.match(TOTAL_ALONE, text)), None)
        self.labelled = bool(labels)
        self.matches = [
            match for column in body.numbers if (match := _match(column, at, self.labelled))
        ]
        self.near = [near for column in body.numbers if (near := _near(column, at))]

    @property
    def is_total(self) -> bool:
        if not self.matches:
            if self.label:
                return self._has_gaps() or self._is_roughly_the_sum()
            return any(near.rounded for near in self.near) and self._stands_out()
        terms = max(match.terms for match in self.matches)
        chance = min(match.chance for match in self.matches)
        marked = self.labelled or self._has_gaps()
        if self.label is None and self._is_like_a_record():
            return chance < 1e-3 if marked else terms >= 20 and chance < 1e-4
        if marked or self._is_set_apart():
            return True
        return terms >= 10 or (terms >= 5 and chance < 1e-2) or (terms >= 3 and chance < 1e-4)

    @property
    def explanation(self) -> str:
        row = f"Row {self.body.lines[self.at]:,}"
        if self.label and not self.matches:
            return (
                f"{row} is labelled {self.label!r} and was left out, although it could not be "
                "matched to the sum of the other rows. Check that no rows are missing."
            )
        return (
            f"{row} was left out as a total: {self._equality}. If it is a real record, move it "
            "away from the first and last rows."
        )

    def with_doubt(self, body: Body) -> Body:
        """Marks the columns that a kept row would distort, were it a total after all."""
        if not (self.matches or self.label or self._may_be_stale()):
            return body
        found = self.matches or self.near
        reason = self._equality if found else f"it is labelled {self.label!r}"
        doubt = Notice(
            code="possible_total_row",
            message=f"Row {body.lines[self.at]:,} of the file was kept, but may be a total: "
            f"{reason}. If it is one, delete it and upload the file again.",
        )
        names = {match.column for match in found} or {c.name for c in body.numbers}
        columns = [
            replace(c, doubts=(*c.doubts, doubt)) if c.name in names else c for c in body.columns
        ]
        return replace(body, columns=columns)

    @property
    def _equality(self) -> str:
        found = [(one.value, one.column) for one in self.matches or self.near]
        value, column = max(found, key=lambda pair: abs(pair[0]))
        relation = "equals" if self.matches else "is near"
        return f"its {column!r}, {amount(value)}, {relation} the sum of the other rows"

    def _stands_out(self) -> bool:
        marked = self.labelled or self._has_gaps() or self._is_set_apart()
        return marked and not self._is_like_a_record()

    def _may_be_stale(self) -> bool:
        """Whether it may be a total that was rounded, or typed before the rows last changed."""
        if any(near.rounded for near in self.near) and not self._is_like_a_record():
            return True
        return bool(self.near) and (self.labelled or self._stands_out())

    def _has_gaps(self) -> bool:
        """Whether the row lacks something, such as a date, that nearly every other row has."""
        return any(
            (column.values[self.at] is None or self._is_label_among_dates(column))
            and column.values.null_count() - 1 <= 0.05 * len(column.values)
            for column in self.body.columns
        )

    def _is_set_apart(self) -> bool:
        gaps = np.flatnonzero(np.diff(self.body.lines) > 1)
        return gaps.tolist() == [max(self.at - 1, 0)]

    def _is_label_among_dates(self, column: Column) -> bool:
        return column.ambiguity is not None and not re.search(r"\d", column.values[self.at])

    def _is_roughly_the_sum(self) -> bool:
        """True too of a total that is stale, given twice, or a formula saved with no value."""
        pairs = [(c.values[self.at] or 0.0, float(c.values.sum())) for c in self.body.numbers]
        return all(not value for value, _ in pairs) or any(
            value and abs(copies * value - total) <= 0.05 * abs(value)
            for value, total in pairs
            for copies in (2, 3)
        )

    def _is_like_a_record(self) -> bool:
        """Whether it has a date, a label that others share, or the next serial number."""
        summed = {match.column for match in self.matches or self.near}
        neighbour = self.at - 1 if self.at else 1
        for column in self.body.columns:
            cell, beside = column.values[self.at], column.values[neighbour]
            if cell is None or column.name in summed:
                continue
            if column.type == "number":
                if beside is not None and cell.is_integer() and abs(cell - beside) <= 1:
                    return True
            elif column.type == "date" or (column.values == cell).sum() > 1:
                return True
        return False


def _match(column: Column, at: int, labelled: bool) -> _Match | None:
    value = column.values[at]
    if not value:
        return None
    gap = abs(float(column.values.sum()) - 2 * value)
    if not gap <= (0.05 if labelled else 1e-3) * abs(value):
        return None
    others = np.delete(column.values.fill_null(0).to_numpy(), at)
    others = others[others != 0]
    step = last_place(others)
    # The total may be shown with fewer decimals than its terms.
    tolerance = (
        _rounding(step, len(others)) + last_place(np.array([value])) / 2 + 1e-12 * abs(value)
    )
    if gap > tolerance or not len(others):
        return None
    if not labelled:
        largest = float(np.abs(others).max())
        # In 1, 2, 3 and in 1, 2, 4, 8 the equality is that of a series.
        counts = len(others) == 2 and sorted(others) == [1, 2]
        doubles = len(others) > 2 and abs(2 * largest - abs(value)) <= 1e-9 * abs(value)
        if len(others) < 2 or largest >= abs(value) or counts or doubles:
            return None
    round_to = step
    if step == 1 and np.abs(others).max() < 1e15:
        round_to = float(np.gcd.reduce(others.round().astype(np.int64)))
    return _Match(column.name, value, len(others), max(2 * gap, round_to) / abs(value))


def _near(column: Column, at: int) -> _Near | None:
    value = column.values[at] or 0.0
    rest = float(column.values.sum()) - value
    if not 0 < rest / 2 <= value <= 2 * rest:
        return None
    if (column.values >= value).sum() > 1 or (column.values > 0).sum() <= 5:
        return None
    digits = len(f"{value:.14e}".partition("e")[0].replace(".", "").rstrip("0"))
    place = 10.0 ** (np.floor(np.log10(value)) + 1 - digits)
    return _Near(column.name, value, abs(value - rest) <= min(place / 2, 0.01 * value))


def _rounding(step: float, terms: int) -> float:
    """How far rounded terms may sum from their exact total: four standard errors, at most."""
    return step * min(terms / 2, 4 * float(np.sqrt(terms / 12)))
