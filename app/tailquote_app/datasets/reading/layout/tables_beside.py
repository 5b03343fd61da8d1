"""Leaves out a second table or a summary that stands beside the main table."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from tailquote.errors import Notice, listing
from tailquote.records import Ints
from tailquote_app.datasets.reading.cells.kinds import Kind, filled, kind
from tailquote_app.datasets.reading.layout.margins import is_margin
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, quoted, spread

_FULLER = 3
"""The main table is the first, unless another has this many times its cells."""
_MOST_ROWS = 0.7
"""Columns that fill this share of the main table's rows may be its own."""
_ROWS_FOR_A_TOTAL = 3


def without_tables_beside(table: RawTable) -> RawTable:
    """Columns beyond an empty one are another table if their rows are not the main table's."""
    if table.reading.range or table.reading.header_row is None:
        return table
    runs = groupby(table.columns, key=is_margin)
    parts = [replace(table, columns=list(run)) for is_empty, run in runs if not is_empty]
    if len(parts) < 2:
        return table
    sizes = [sum(int(column.filled().sum()) for column in part.columns) for part in parts]
    main, size = next(
        (part, size)
        for part, size in zip(parts, sizes, strict=True)
        if _FULLER * size >= max(sizes)
    )
    kept: list[RawColumn] = []
    for part, own_size in zip(parts, sizes, strict=True):
        if part is not main and any(_names(part)) and _names(part) == _names(main):
            table = table.doubting(_repeated(part))
        elif part is not main and _has_other_rows(part, main):
            table = _reporting(table, part, may_be_data=2 * own_size > size or _lists_events(part))
            continue
        kept += part.columns
    return replace(table, columns=kept)


def _names(part: RawTable) -> list[str]:
    return [column.name for column in part.columns]


def _rows_used(part: RawTable) -> Ints:
    return np.flatnonzero(np.any([column.filled() for column in part.columns], axis=0))


def _has_other_rows(part: RawTable, main: RawTable) -> bool:
    rows, main_rows = _rows_used(part), _rows_used(main)
    if not len(rows) or not len(main_rows):
        return False
    beyond = rows[rows > main_rows[-1]]
    if np.isin(main_rows, rows).mean() > _MOST_ROWS:
        # Past the last record, a table's own columns may hold a total or a template's zeros.
        sample = part.rows(beyond[spread(len(beyond))])
        distinct = {row for row in map(tuple, sample) if filled(row) > 1}
        return len(distinct) > _ROWS_FOR_A_TOTAL
    # A column of remarks is sparse too, but is not a block.
    is_block = len(part.columns) > 1 and len(rows) > 1 and rows[-1] - rows[0] < 1.5 * len(rows)
    return is_block or len(beyond) > 1


def _lists_events(part: RawTable) -> bool:
    """Whether most rows have a date and an amount, as more claims would and a summary does not."""
    used = _rows_used(part)
    kinds = [set(map(kind, row)) for row in part.rows(used[spread(len(used))])]
    return 2 * sum({Kind.DATE, Kind.NUMBER} <= own for own in kinds) > len(kinds)


def _repeated(part: RawTable) -> Notice:
    message = (
        f"The columns {listing([repr(name) for name in _names(part)])} stand more than once side "
        "by side, and a method reads only those that it names. If they are one table, put the "
        "parts below one another."
    )
    return Notice(code="possible_second_table", message=message)


def _reporting(table: RawTable, part: RawTable, *, may_be_data: bool) -> RawTable:
    opening = next(filter(any, [_names(part), *part.rows(_rows_used(part)[:1])]))
    message = (
        f"Another table beside the main one was left out: {quoted(opening)}. To read other cells, "
        "set the option `range`."
    )
    if may_be_data:
        return table.doubting(Notice(code="second_table_left_out", message=message))
    note = Notice(code="side_table_left_out", message=message)
    return replace(table, warnings=[*table.warnings, note])
