"""Leaves out pre-numbered and zero-filled rows of a template, which would count as events."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from tailquote.errors import Notice
from tailquote.records import Bools, Ints
from tailquote_app.datasets.reading.cells.kinds import Kind, kind
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.layout.shape import (
    ROWS_SAMPLED,
    Shape,
    has_empty_cells,
    may_be_layout,
)
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, spread
from tailquote_app.datasets.reading.vocabulary import (
    CALENDAR_NAME,
    CURRENCY,
    IDENTIFIER_NAME,
    SIMULATION_NAME,
)

# What a formula shows while the cells that it reads are empty.
_VOID = (
    rf"^\s*(?:{CURRENCY}? ?(?:-|0+(?:[.,]0+)?) ?(?:%|{CURRENCY})?|(?i:false)|#[A-Z/0]+[!?]?"
    r"|1899-12-3[01].*|0?0[-/.]0?1[-/.]1900|0?1/0?0/1900)?\s*$"
)
_LEAST_RUN = 3
_LEAST_RUN_OF_ZEROS = 5


def without_template_rows(table: RawTable) -> RawTable:
    """Rows made ready for records that never came: a serial number, zeros, and nothing else."""
    if table.reading.header_row is None or len(table.columns) < 2:
        return table
    if not (has_empty_cells(table) or _ends_in_zeros(table)):
        return table
    certain = _copies_at_the_end(table)
    if template := _Template.of(table):
        certain |= template.certain
        doubtful = template.is_last & ~certain
        if doubtful.sum() >= _LEAST_RUN_OF_ZEROS and not template.is_scattered:
            lines = table.lines[doubtful]
            table = table.doubting(may_be_layout(lines, "unused rows of a template"))
    if not certain.any():
        return table
    message = (
        "Left out as unused rows of a template, with only a serial number, zeros or defaults: "
        f"{rows_named(table.lines[certain])}. To keep an event whose values are unknown, write NA "
        "in its row."
    )
    note = Notice(code="layout_rows_left_out", message=message)
    return table.without(np.flatnonzero(certain), note)


def _copies_at_the_end(table: RawTable) -> Bools:
    """Last rows that are all alike, have no amount and lack a date, whatever defaults they show."""
    count = len(table.lines)
    copies = np.ones(count, dtype=bool)
    for position, column in enumerate(table.columns):
        last = column.take(np.arange(count)[-_LEAST_RUN:]).as_text()
        if last.n_unique() == 1:
            copies &= column.as_text().eq_missing(last[0]).to_numpy()
        elif position >= 2 or not _is_serial(column):
            return np.zeros(count, dtype=bool)
    copies = np.logical_and.accumulate(copies[::-1])[::-1]
    records = np.flatnonzero(~copies)
    sample = table.take(records[spread(len(records), ROWS_SAMPLED)])
    shape, (row,) = (
        Shape.of(sample.rows(np.arange(len(sample.lines)))),
        table.rows(np.array([count - 1])),
    )
    lacks_a_date = lacks_an_amount = False
    for at, usual in shape.usual.items():
        if usual is Kind.DATE:
            lacks_a_date |= kind(row[at]) not in (Kind.DATE, Kind.MISSING) or not row[at]
        elif usual is Kind.NUMBER and _void(sample.columns[at]).mean() < 0.5:
            lacks_an_amount |= bool(re.match(_VOID, row[at]))
    return copies & (lacks_a_date and lacks_an_amount and copies.sum() >= _LEAST_RUN)


def _ends_in_zeros(table: RawTable) -> bool:
    last = np.arange(len(table.lines))[-_LEAST_RUN:]
    return any(_void(column.take(last)).all() for column in table.columns)


def _void(column: RawColumn) -> Bools:
    return column.as_text().str.contains(_VOID).fill_null(True).to_numpy()


@dataclass(frozen=True)
class _Template:
    """Each field has one value for each row."""

    unused: Bools
    """It holds only what a template would: blanks, zeros, a serial number and a fixed label."""
    lacking: Ints
    """How many cells it lacks that records have. A zero is no date and no label."""
    lacks_a_label: Bools
    """One of those is not an amount."""
    has_identifier: Bools
    """Its serial number is such as C009, which may have been given to a real claim."""
    has_zero: Bools

    @property
    def is_last(self) -> Bools:
        """The unused rows with no record below them."""
        return np.logical_and.accumulate(self.unused[::-1])[::-1]

    @property
    def is_scattered(self) -> bool:
        return bool((self.unused & ~self.is_last).any())

    @property
    def certain(self) -> Bools:
        in_a_run = _in_runs(self.unused, _LEAST_RUN)
        placed = in_a_run | self.is_last
        # A lone id may be a claim of which nothing is known yet.
        lacks_several = (self.lacking > 1) & (placed | ~self.has_identifier)
        # Zeros with no label that recur among the records are periods with no event.
        lacks_its_label = self.lacks_a_label & placed & ~(self.has_zero & self.is_scattered)
        is_only_a_number = self.is_last & in_a_run & ~self.has_zero & ~self.has_identifier
        return self.unused & (lacks_several | lacks_its_label | is_only_a_number)

    @classmethod
    def of(cls, table: RawTable) -> "_Template | None":
        count = len(table.lines)
        unused = np.ones(count, dtype=bool)
        has_identifier = np.zeros(count, dtype=bool)
        for position, column in enumerate(table.columns):
            own = unused & ~_void(column)
            if position < 2 and _is_serial(column):
                has_identifier |= (
                    column.as_text().str.contains("[^0-9]").fill_null(False).to_numpy()
                )
            elif not _is_fixed_label(column):
                unused &= ~own
            if not unused.any():
                return None
        used = np.flatnonzero(~unused)
        shape = Shape.of(table.rows(used[spread(len(used), ROWS_SAMPLED)]))
        if not shape.usual:
            return None
        lacking, lacks_a_label = np.zeros(count, np.intp), np.zeros(count, dtype=bool)
        has_zero = np.zeros(count, dtype=bool)
        for at, usual in shape.usual.items():
            column = table.columns[at]
            has_zero |= _void(column) & column.filled()
            is_label = usual is not Kind.NUMBER or bool(CALENDAR_NAME.fullmatch(column.name))
            never_void = is_label and not _void(column)[used].any()
            lacks = _void(column) if never_void else ~column.filled()
            lacking += lacks
            lacks_a_label |= lacks & is_label
        return cls(unused, lacking, lacks_a_label, has_identifier, has_zero)


def _is_serial(column: RawColumn) -> bool:
    """Whether the column counts the rows, as 1, 2, 3 or C001, C002 do, and not days or years."""
    if CALENDAR_NAME.search(column.name) or SIMULATION_NAME.search(column.name):
        return False
    text = column.as_text().str.strip_chars()
    numbers = text.str.extract(r"^(?:[A-Za-z].*?)??([0-9]{1,12})\.?$").cast(pl.Int64).drop_nulls()
    if len(numbers) < _LEAST_RUN or (numbers.diff() == 1).sum() < 0.8 * (len(numbers) - 1):
        return False
    is_lettered = text.str.contains("^[A-Za-z].*[0-9]$").sum() > len(numbers) / 2
    return numbers[0] <= 1 or is_lettered or bool(IDENTIFIER_NAME.search(column.name))


def _is_fixed_label(column: RawColumn) -> bool:
    """Whether one word, such as a currency, is written all the way down."""
    if column.text is None or column.native is not None:
        return False
    first = (column.text[0] or "").strip()
    return kind(first) is Kind.TEXT and (column.text.str.strip_chars() == first).all()


def _in_runs(marked: Bools, least: int) -> Bools:
    """The marked rows that are among at least so many in a row."""
    run = np.cumsum(~marked)
    return marked & (np.bincount(run[marked], minlength=run[-1] + 1)[run] >= least)
