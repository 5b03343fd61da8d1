"""Leaves out group headings and description lines, which would count as events."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import polars as pl

from tailquote.errors import Notice, listing
from tailquote.records import Bools, Ints
from tailquote_app.datasets.reading.cells.kinds import Kind, filled, is_value, kind
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.layout.shape import (
    ROWS_SAMPLED,
    Shape,
    has_empty_cells,
    is_identifier,
    may_be_layout,
    pattern_of,
)
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, Row, quoted, spread
from tailquote_app.datasets.reading.vocabulary import HEADING, NOT_YET_KNOWN, TOTAL_WITHIN

_MOST_CELLS = 3
_MOST_WORDS_IN_A_TOTAL = 3
_LEAST_WORDS_IN_A_DESCRIPTION = 4
_year = re.compile(r"(19|20)[0-9]{2}([-/][0-9]{2,4})?").fullmatch
_quarter = re.compile(r"(?i)[qh][1-4]").fullmatch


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
    sparse = np.flatnonzero((cells <= _MOST_CELLS) & (cells < len(shape.usual)))
    # A last line that was cut short must be refused, not dropped.
    sparse = sparse[table.lines[sparse] != table.unended_line]
    sparse = sparse[_may_be_words(table.columns, sparse)]
    rows, above = table.rows(sparse), table.rows(np.maximum(sparse - 1, 0))
    peers = [_Peers.of(column) for column in zip(*shape.records, strict=True)]
    verdicts = np.array(
        [_judge(row, last, shape, peers) for row, last in zip(rows, above, strict=True)], object
    )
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


def _may_be_words(columns: Sequence[RawColumn], rows: Ints) -> Bools:
    """Rules out at once the many rows of a long file that have a value, and lack another."""
    has_value, is_captioned = np.zeros((2, len(rows)), dtype=bool)
    for column in columns if len(rows) else ():
        text = column.take(rows).as_text()
        number = text.cast(pl.Float64, strict=False)
        is_iso_date = text.str.contains("^[0-9]{4}-[0-9]{2}-[0-9]{2}")
        has_value |= (~number.is_between(1900, 2099) | is_iso_date).fill_null(False).to_numpy()
        caption = text.str.contains(rf"^\s*(?:{HEADING.pattern})")
        is_captioned |= caption.fill_null(False).to_numpy()
    may_be_words: Bools = ~has_value | is_captioned
    return may_be_words


@dataclass(frozen=True)
class _Peers:
    """What the records have in one column."""

    captions: bool
    years: bool
    identifiers: bool
    patterns: set[str]

    @classmethod
    def of(cls, column: Sequence[str]) -> "_Peers":
        cells = list(filter(None, column))
        return cls(
            # Headings of three cells may have been sampled as records.
            captions=2 * sum(1 for cell in cells if HEADING.match(cell)) > len(cells),
            years=any(map(_year, cells)),
            identifiers=all(map(is_identifier, cells)),
            patterns=set(map(pattern_of, cells)),
        )


def _judge(row: Row, above: Row, shape: Shape, columns: Sequence[_Peers]) -> _Verdict:
    at, lead = next((at, cell) for at, cell in enumerate(row) if cell)
    is_a_total = re.search(TOTAL_WITHIN, lead) and len(lead.split()) <= _MOST_WORDS_IN_A_TOTAL
    if is_a_total or NOT_YET_KNOWN.fullmatch(lead) or kind(lead) is Kind.MISSING:
        return _Verdict.RECORD
    peers, lacking = columns[at], len(shape.lacks(row))
    if HEADING.match(lead) and not peers.captions:
        # With an amount, it is judged by its sums once the columns are typed.
        has_amount = any(kind(cell) is Kind.NUMBER and not _year(cell) for cell in row)
        return _Verdict.RECORD if has_amount else _Verdict.FILLER
    if filled(row) == _MOST_CELLS:
        return _Verdict.RECORD
    if any(map(is_value, row)):
        is_misplaced = shape.usual.get(at) is not Kind.NUMBER and not peers.years
        is_a_year = filled(row) == 1 and _year(lead) and (is_misplaced or at not in shape.usual)
        return _Verdict.FILLER if is_a_year else _Verdict.RECORD
    if at in shape.values:
        # In the place of an amount, a word is a stray cell for a method to refuse.
        return _Verdict.FILLER if lacking > 1 or at == min(shape.usual) else _Verdict.RECORD
    if at != min(shape.usual):
        return _Verdict.FILLER if lacking > 1 else _Verdict.RECORD
    if filled(row) > 1:
        # A description may repeat the id of its claim.
        words = max(len(cell.split()) for cell in row[at + 1 :])
        continues = peers.identifiers and above != row and above[at] == lead and lacking > 1
        is_a_description = continues and words >= _LEAST_WORDS_IN_A_DESCRIPTION
        return _Verdict.FILLER if is_a_description else _Verdict.RECORD
    # Alone in the first column, it is a heading or the name of an event with nothing else known.
    if peers.identifiers:
        is_a_period = (_year(lead) or _quarter(lead)) and pattern_of(lead) not in peers.patterns
        return _Verdict.RECORD if is_identifier(lead) and not is_a_period else _Verdict.FILLER
    return _Verdict.UNCLEAR if lacking > 1 else _Verdict.RECORD
