"""Finds rows inside a table that add up the group of rows above or below them."""

from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice
from tailquote.records import Bools, Floats, Ints
from tailquote_app.datasets.reading.body import Body, last_place
from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.vocabulary import CALENDAR_NAME, PERIOD_LABEL, TOTAL_WITHIN

_WHOLE_GROUP = rf"{PERIOD_LABEL}|(?i)^(?:all(?: \w+)?|overall|combined|national)$"
"""Labels that a record may have too, so that their sums must match without fail."""


def without_subtotals(body: Body) -> Body:
    if len(body.lines) < 4:
        return body
    for marked, labelled in _marked_rows(body):
        for column in body.numbers:
            if len(rows := _subtotals(column, marked, labelled)):
                message = (
                    f"Subtotals were left out at {rows_named(body.lines[rows])}: in "
                    f"{column.name!r}, they equal the sum of the group of rows beside them."
                )
                return body.without(rows, Notice(code="subtotal_rows_left_out", message=message))
    return _without_one_level(body)


def _without_one_level(body: Body) -> Body:
    """Where only the sums are named in the first column, each amount stands twice.

    The claims are the rows that have dates, be they the sums or their parts.
    """
    first = body.columns[0].values
    if 2 * first.null_count() < len(first):
        return body
    named = first.is_not_null().to_numpy()
    for column in body.numbers:
        if not len(rows := _subtotals(column, named, labelled=False)):
            continue
        dated = [one.values.is_not_null().to_numpy() for one in body.columns if one.type == "date"]
        sums_have_dates = any(own[named].any() for own in dated)
        parts_have_dates = any(own[~named].any() for own in dated)
        if parts_have_dates and not sums_have_dates:
            what = "Subtotals"
        elif sums_have_dates and not parts_have_dates:
            what, rows = "The parts of claims", np.flatnonzero(~named)
        else:
            message = (
                f"In {column.name!r}, some rows equal the sum of the group beside them: "
                f"{rows_named(body.lines[rows])} of the file. All were kept, so each amount may "
                "count twice. Keep either the sums or their parts with `where`."
            )
            return body.doubting(Notice(code="possible_summary_rows", message=message))
        message = (
            f"{what} were left out at {rows_named(body.lines[rows])}: in {column.name!r}, the rows "
            "that are named in the first column equal the sum of those beside them."
        )
        return body.without(rows, Notice(code="subtotal_rows_left_out", message=message))
    return body


def _subtotals(column: Column, marked: Bools, labelled: bool) -> Ints:
    """The marked rows, if they sum the groups above them, or else those below."""
    values = column.values.fill_null(0).to_numpy()
    rows = _group_sums(values, marked, labelled)
    if len(rows):
        return rows
    return np.sort(len(values) - 1 - _group_sums(values[::-1], marked[::-1], labelled))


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
    # As in a pivot table, whose first column holds years or causes above their claims.
    if (odd := body.rows_with_no_reference()) is not None:
        yield odd, False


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
