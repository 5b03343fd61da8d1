"""Leaves out the rows below the header that are not data: empty rows, notes and headers."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from tailquote.errors import Notice, listing
from tailquote.records import Ints
from tailquote_app.datasets.reading.cells.kinds import filled, is_text, is_value, value_columns
from tailquote_app.datasets.reading.cells.names import clean_name
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, Row, quoted, spread
from tailquote_app.datasets.reading.vocabulary import (
    NOT_YET_KNOWN,
    NOTE,
    RULER,
    STATISTIC,
    TOTAL_WITHIN,
)

_MOST_NOTES = 40
_MOST_STATISTICS = 10
_MOST_ROWS_FOLDED = 50_000


def is_margin(column: RawColumn) -> bool:
    return not clean_name(column.name) and not column.filled().any()


def without_empty_columns(table: RawTable) -> RawTable:
    return replace(table, columns=[column for column in table.columns if not is_margin(column)])


def without_empty_rows(table: RawTable) -> RawTable:
    # In a list of records with one field, a null is a missing value that someone wrote.
    if table.reading.header_row is None and len(table.columns) == 1:
        return table
    empty: Ints | None = None
    # Columns with no text are the quickest to rule rows out.
    for whole in sorted(table.columns, key=lambda column: column.text is not None):
        column = whole if empty is None else whole.take(empty)
        cells = column.native if column.text is None else column.as_text().str.strip_chars()
        assert cells is not None
        blank = cells.is_null() if column.text is None else cells.fill_null("") == ""
        at = blank.arg_true().to_numpy().astype(np.intp)
        empty = at if empty is None else empty[at]
        if not len(empty):
            return table
    assert empty is not None
    message = (
        f"Empty rows were left out and do not count as events: {rows_named(table.lines[empty])}. "
        "To keep an event whose values are unknown, write NA in its row."
    )
    return table.without(empty, Notice(code="empty_rows_left_out", message=message))


def without_repeated_headers(table: RawTable) -> RawTable:
    named = [column for column in table.columns if column.name]
    if not named or any(column.text is None for column in named):
        return table
    # A table of text alone may hold its own header as a label.
    if not value_columns(table.rows(spread(len(table.lines), 20))):
        return table
    repeats = np.arange(len(table.lines))
    for column in named:
        cells = column.take(repeats).as_text().str.strip_chars()
        # Long files are spared the change of case.
        if len(cells) <= _MOST_ROWS_FOLDED:
            same = cells.str.to_lowercase() == column.name.lower()
        else:
            same = cells == column.name
        repeats = repeats[same.arg_true().to_numpy()]
        if not len(repeats):
            return table
    message = f"The header is repeated, and was left out, at {rows_named(table.lines[repeats])}."
    return table.without(repeats, Notice(code="repeated_header_left_out", message=message))


def without_notes(table: RawTable) -> RawTable:
    count = len(table.lines)
    tail = np.arange(max(count - _MOST_NOTES, 0), count)
    sample = table.rows(np.concatenate([tail, spread(count, 60)]))
    rows, body = sample[: len(tail)], sample[len(tail) :]
    values = value_columns(body)
    records = [row for row in body if any(is_value(row[column]) for column in values)] or body
    gaps = np.flatnonzero(np.diff(table.lines[tail]) > 1) + 1
    # An empty row sets notes apart, unless the table has one after most rows.
    apart_from = gaps[0] if 0 < len(gaps) <= max(len(tail) / 4, 2) else len(tail)

    first = len(tail)
    while first > 1 and _is_note(rows[first - 1], values, records, first > apart_from):
        first -= 1
    if first == len(tail):
        return table
    message = (
        f"Left out as notes below the table, from row {table.lines[tail[first]]:,}: "
        f"{listing([quoted(row) for row in rows[first:]], most=3)}."
    )
    return table.without(tail[first:], Notice(code="notes_left_out", message=message))


def without_statistics(table: RawTable) -> RawTable:
    """Leaves out rows such as `Average` at the top, or between the records and their total."""
    count = len(table.lines)
    values = value_columns(table.rows(spread(count, 60)))
    top = np.arange(min(count // 2, _MOST_STATISTICS))
    found: list[int] = []
    for end in (top, count - 1 - top) if len(top) else ():
        leads = list(takewhile(lambda lead: _sums_up(lead[1]), map(_lead, table.rows(end))))
        has_total = any(re.search(TOTAL_WITHIN, cell) for _, cell in leads)
        found += [
            int(at)
            for at, (column, cell) in zip(end, leads, strict=False)
            if STATISTIC.fullmatch(cell) and (has_total or column in values)
        ]
    if not found:
        return table
    rows = np.sort(found)
    message = f"Left out as statistics of the other rows: {rows_named(table.lines[rows])}."
    return table.without(rows, Notice(code="notes_left_out", message=message))


def _sums_up(label: str) -> bool:
    return bool(STATISTIC.fullmatch(label) or re.search(TOTAL_WITHIN, label))


def _lead(row: Row) -> tuple[int, str]:
    """The first cell that is not empty, after its column."""
    return next(((at, cell) for at, cell in enumerate(row) if cell), (0, ""))


def _is_note(row: Row, values: set[int], records: list[Row], below_a_gap: bool) -> bool:
    column, lead = _lead(row)
    if lead and all(RULER.fullmatch(cell) for cell in row if cell):
        return True
    if not is_text(lead) or NOT_YET_KNOWN.fullmatch(lead) or not any(map(str.isalpha, lead)):
        return False
    peers = [record[column] for record in records if record != row]
    if not values:
        return len(row) > 1 and filled(row) == 1 and (below_a_gap or bool(NOTE.match(lead)))
    if lead in peers:
        return False
    out_of_place = column in values or not any(peers)
    if STATISTIC.fullmatch(lead):
        return out_of_place or below_a_gap or len(lead) > len("Max")
    if any(is_value(row[at]) for at in values):
        # The commas of a sentence can put a year in the column of losses.
        captioned = ":" in lead and not any(":" in peer for peer in peers)
        return (captioned or out_of_place) and bool(NOTE.match(lead))
    if NOTE.match(lead) or (below_a_gap and (out_of_place or _is_prose(lead) or filled(row) == 1)):
        return True
    if out_of_place:
        leads_the_row = not any(any(record[:column]) for record in records)
        if _is_prose(lead) or (filled(row) == 1 and re.search(TOTAL_WITHIN, lead)):
            return True
        return leads_the_row and len(values - {column}) > 0
    # A sentence is one cell, or spills into columns where its words do not belong.
    spills = filled(row) == 1 or any(is_text(row[at]) for at in values)
    return _is_prose(lead) and spills and not any(map(_is_prose, peers))


def _is_prose(cell: str) -> bool:
    return ":" in cell or len(cell.split()) >= 3


def rows_named(lines: Ints) -> str:
    """Rows of the file, for a message."""
    first = ", ".join(str(line) for line in lines[:5])
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"{'row' if len(lines) == 1 else 'rows'} {first}{more}"
