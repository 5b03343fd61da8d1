"""Leaves out group headings and description lines, which would count as events."""

import re
from enum import Enum, auto

import numpy as np

from tailquote.errors import Notice, listing
from tailquote.records import Bools
from tailquote_app.datasets.reading.cells.kinds import Kind, filled, is_value, kind
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.layout.shape import (
    ROWS_SAMPLED,
    Shape,
    has_empty_cells,
    may_be_layout,
)
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, Row, quoted, spread
from tailquote_app.datasets.reading.vocabulary import (
    HEADING,
    NOT_YET_KNOWN,
    TOTAL_WITHIN,
)

_year = re.compile(r"(19|20)[0-9]{2}([-/][0-9]{2,4})?").fullmatch


class _Verdict(Enum):
    RECORD = auto()
    UNCLEAR = auto()
    FILLER = auto()


def without_headings(table: RawTable) -> RawTable:
    """Group headings and description lines: a few words, where a record would have values."""
    if not has_empty_cells(table):
        return table
    cells = sum(column.filled().astype(np.int16) for column in table.columns)
    full = np.flatnonzero(cells > min(np.max(cells) / 2, 2))
    shape = Shape.of(table.rows(full[spread(len(full), ROWS_SAMPLED)]))
    sparse = np.flatnonzero((cells <= 2) & (cells < len(shape.usual)))
    # A last line that was cut short must be refused, not dropped.
    sparse = sparse[table.lines[sparse] != table.unended_line]
    first_key = min(shape.usual, default=0)
    sparse = sparse[~_holds_a_value(table.columns[first_key].take(sparse), shape, first_key)]
    rows = table.rows(sparse)
    verdicts = np.array([_judge_heading(row, shape) for row in rows], dtype=object)
    if (unclear := verdicts == _Verdict.UNCLEAR).any():
        table = table.doubting(may_be_layout(table.lines[sparse[unclear]], "headings"))
    if not (headings := verdicts == _Verdict.FILLER).any():
        return table
    shown = [quoted(row) for row, is_heading in zip(rows, headings, strict=True) if is_heading]
    message = (
        f"Left out as headings or descriptions, which are not events: {listing(shown, most=3)}, "
        f"at {rows_named(table.lines[sparse[headings]])}."
    )
    return table.without(sparse[headings], Notice(code="layout_rows_left_out", message=message))


def _holds_a_value(column: RawColumn, shape: Shape, at: int) -> Bools:
    """Rules out at once the many rows of a long series that have a date and no reading."""
    iso_date = column.as_text().str.contains("^[0-9]{4}-[0-9]{2}-[0-9]{2}").fill_null(False)
    is_dated: Bools = iso_date.to_numpy() & (shape.usual.get(at) is Kind.DATE)
    return is_dated


def _judge_heading(row: Row, shape: Shape) -> _Verdict:
    at, lead = next((at, cell) for at, cell in enumerate(row) if cell)
    if re.search(TOTAL_WITHIN, lead) or NOT_YET_KNOWN.fullmatch(lead) or kind(lead) is Kind.MISSING:
        return _Verdict.RECORD
    peers = [record[at] for record in shape.records if record[at]]
    lacking = len(shape.lacks(row))
    if HEADING.match(lead) and not any(map(HEADING.match, peers)):
        has_amount = any(kind(cell) is Kind.NUMBER and not _year(cell) for cell in row)
        return _Verdict.UNCLEAR if has_amount else _Verdict.FILLER
    if any(map(is_value, row)):
        is_misplaced = shape.usual.get(at) is not Kind.NUMBER and not any(map(_year, peers))
        is_a_year = filled(row) == 1 and _year(lead) and (is_misplaced or at not in shape.usual)
        return _Verdict.FILLER if is_a_year else _Verdict.RECORD
    if at in shape.values:
        # In the place of an amount, a word is a stray cell for a method to refuse.
        return _Verdict.FILLER if lacking > 1 or at == min(shape.usual) else _Verdict.RECORD
    if at != min(shape.usual):
        return _Verdict.FILLER if lacking > 1 else _Verdict.RECORD
    if filled(row) > 1:
        return _Verdict.RECORD
    # Alone in the first column, it is a heading or the name of an event with nothing else known.
    if all(map(_is_identifier, peers)):
        return _Verdict.RECORD if _is_identifier(lead) else _Verdict.FILLER
    return _Verdict.UNCLEAR if lacking > 1 else _Verdict.RECORD


def _is_identifier(cell: str) -> bool:
    return " " not in cell and any(map(str.isdecimal, cell))
