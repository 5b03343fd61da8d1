"""Finds rows inside a table that add up the group of rows above or below them."""

from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice
from tailquote.records import Bools, Floats, Ints
from tailquote_app.datasets.reading.body import Body, last_place
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.vocabulary import CALENDAR_NAME, PERIOD_LABEL, TOTAL_WITHIN

_WHOLE_GROUP = rf"{PERIOD_LABEL}|(?i)^(?:all(?: \w+)?|overall|combined|national)$"
"""Labels that a record may have too, so that their sums must match without fail."""


def without_subtotals(body: Body) -> Body:
    count = len(body.lines)
    if count < 4:
        return body
    for marked, labelled in _marked_rows(body):
        for column in body.numbers:
            values = column.values.fill_null(0).to_numpy()
            rows = _group_sums(values, marked, labelled)
            if not len(rows):
                rows = np.sort(count - 1 - _group_sums(values[::-1], marked[::-1], labelled))
            if len(rows):
                message = (
                    f"Subtotals were left out at {rows_named(body.lines[rows])}: in "
                    f"{column.name!r}, they equal the sum of the group of rows beside them."
                )
                return body.without(rows, Notice(code="subtotal_rows_left_out", message=message))
    return body


def _marked_rows(body: Body) -> Iterator[tuple[Bools, bool]]:
    """Each set of rows that may be the subtotals, and whether a label says so."""
    probes = body.likeliest_totals()
    for cells in body.texts():
        for label in (TOTAL_WITHIN, _WHOLE_GROUP):
            if cells.gather(probes).str.contains(label).any():
                yield cells.str.contains(label).fill_null(False).to_numpy(), label == TOTAL_WITHIN
    for position, column in enumerate(body.columns):
        names_rows = position == 0 or CALENDAR_NAME.fullmatch(column.name)
        if names_rows and column.values.gather(probes).has_nulls():
            yield column.values.is_null().to_numpy(), False


def _group_sums(values: Floats, marked: Bools, labelled: bool) -> Ints:
    """The marked rows, if they sum the rows since the one before. A grand total has none."""
    rows = np.flatnonzero(marked)
    sizes = np.diff(rows, prepend=-1) - 1
    groups: Ints = np.cumsum(marked) - marked
    sums = np.bincount(groups[~marked], values[~marked], minlength=len(rows))[: len(rows)]
    rows, sums, sizes = rows[sizes > 0], sums[sizes > 0], sizes[sizes > 0]
    if len(rows) == 1 and (rows[0] == len(values) - 1 or sizes[0] < (2 if labelled else 5)):
        return rows[:0]
    step = last_place(values)
    tolerance = np.minimum(step * (sizes + 1) / 2, 1e-3 * np.abs(sums))
    with np.errstate(over="ignore", invalid="ignore"):
        adds_up = np.abs(values[rows] - sums) <= tolerance + 1e-9 * np.abs(sums)
    # Zeros add up, and so does a group of one in any constant column.
    telling = adds_up & (sizes > 1) & (sums != 0)
    chance = np.prod(np.minimum(step / np.abs(sums[telling]), 1))
    # Among labelled subtotals that add up, one that does not is stale.
    agreed = 2 * (~adds_up).sum() <= telling.sum() if labelled else adds_up.all()
    return rows if agreed and chance < (1e-2 if labelled else 1e-4) else rows[:0]
