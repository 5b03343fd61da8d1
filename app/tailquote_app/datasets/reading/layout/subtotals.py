"""Finds rows inside a table that add up the group of rows above or below them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tailquote.errors import Notice
from tailquote.records import Bools, Floats, Ints
from tailquote_app.datasets.reading.body import Body, last_place
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.vocabulary import CALENDAR_NAME, TOTAL_ALONE, TOTAL_WITHIN


def without_subtotals(body: Body) -> Body:
    count = len(body.lines)
    if count < 4:
        return body
    probes = _probes(body)
    for marked, labelled in _marked_rows(body, probes):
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
    return _doubting_unmatched(body, probes)


def _doubting_unmatched(body: Body, probes: list[int]) -> Body:
    """Rows inside the table that are labelled as totals and do not add up are kept, in doubt."""
    for cells in body.texts():
        if not cells.gather(probes).str.contains(TOTAL_ALONE).any():
            continue
        rows = cells.str.contains(TOTAL_ALONE).arg_true().to_numpy()
        inside = rows[(rows > 0) & (rows < len(cells) - 2)]
        if len(inside) and len(rows) < cells.len() / 2:
            message = (
                f"Kept as records, although they are labelled {cells[int(inside[0])]!r}: "
                f"{rows_named(body.lines[inside])} of the file. If they sum up other rows, leave "
                "them out with `where`."
            )
            doubt = Notice(code="possible_summary_rows", message=message)
            return replace(body, columns=[column.doubting(doubt) for column in body.columns])
    return body


def _probes(body: Body) -> list[int]:
    """If there are subtotals, one is at an end or is the largest amount."""
    count = len(body.lines)
    largest = [at for column in body.numbers if (at := column.values.arg_max()) is not None]
    return [0, 1, count - 2, count - 1, *largest]


def _marked_rows(body: Body, probes: list[int]) -> Iterator[tuple[Bools, bool]]:
    """Each set of rows that may be the subtotals, and whether a label says so."""
    for cells in body.texts():
        if cells.gather(probes).str.contains(TOTAL_WITHIN).any():
            yield cells.str.contains(TOTAL_WITHIN).fill_null(False).to_numpy(), True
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
