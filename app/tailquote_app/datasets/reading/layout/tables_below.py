"""Leaves out a second table or a summary that stands below the main table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise

import numpy as np

from tailquote.data import label_key
from tailquote.errors import Notice
from tailquote.records import Ints
from tailquote_app.datasets.reading.cells.kinds import filled, is_text, is_value
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.layout.shape import Shape, numbers_in
from tailquote_app.datasets.reading.raw import RawTable, Row, quoted, spread
from tailquote_app.datasets.reading.vocabulary import (
    NOT_YET_KNOWN,
    STATISTIC_WITHIN,
    SUMMARY_TITLE,
    TOTAL_WITHIN,
)

_MOST_BLOCKS = 200
_ROWS_SAMPLED = 30
_LAST_ROWS = 60
"""How far from the end a title is looked for, where no empty row gives it away."""
_SUMS_AGREE = 1e-4
_MOST_ROWS_COMPARED = 5000
_LEAST_CELLS_COMPARED = 3


class _Role(Enum):
    RECORDS = auto()
    UNCLEAR = auto()
    SUMMARY = auto()
    TABLE = auto()


@dataclass(frozen=True)
class _Block:
    """Rows that follow an empty row or a title."""

    rows: Ints
    leads: list[Row]
    """Its titles and header: the first rows, which hold no number or date."""
    sample: list[Row]
    """Some of the rows below those."""
    after_a_gap: bool


def without_tables_below(table: RawTable) -> RawTable:
    if table.reading.range or table.reading.header_row is None:
        return table
    blocks = list(_blocks(table))
    if len(blocks) < 2:
        return table
    shape = Shape.of(blocks[0].sample)
    main = blocks[0].rows
    summaries: list[_Block] = []
    tables: list[_Block] = []
    unclear: list[Ints] = []
    within: list[_Block] | None = None
    for block in blocks[1:]:
        role = _role(block, table, main, shape)
        if role is _Role.SUMMARY:
            within = summaries
        elif role is _Role.TABLE:
            within = tables
        elif within is None or not _continues(within[-1], block, shape):
            within = None
            main = np.concatenate([main, block.rows])
            if role is _Role.UNCLEAR:
                unclear.append(block.rows)
        if within is not None:
            within.append(block)
    if unclear:
        table = table.doubting(_may_be_a_summary(table.lines[np.concatenate(unclear)]))
    return _without(table, summaries, tables)


def _role(block: _Block, table: RawTable, main: Ints, shape: Shape) -> _Role:
    unlike = not any(map(shape.fits, block.sample))
    titled = any(SUMMARY_TITLE.search(cell) for row in block.leads for cell in row)
    # Between two records, "Hit by a truck" describes a claim.
    titled = titled and (block.after_a_gap or unlike or len(block.leads) > 1)
    headed = any(_is_header(row, block, shape, table, unlike or titled) for row in block.leads)
    several = sum(not _has(TOTAL_WITHIN, row) for row in block.sample) > 1
    suspect = headed or titled or (several and block.after_a_gap)
    adds_up = suspect and _adds_up(table, main, block.rows)
    if adds_up and (titled or headed or unlike):
        return _Role.SUMMARY
    if titled and (headed or unlike):
        # "Machinery breakdown" and "Late advices by cedant" head claims, so a title proves nothing.
        lists_events = 2 * sum(map(shape.names_an_event, block.sample)) > len(block.sample)
        if not lists_events or _are_listed(table, main, block):
            return _Role.SUMMARY
    if several and unlike and all(map(_sums_up, block.sample)):
        return _Role.SUMMARY
    if headed:
        return _Role.TABLE
    if block.leads and block.after_a_gap and _repeats(table, main, block):
        return _Role.SUMMARY
    is_unclear = titled or adds_up or (suspect and unlike and len(shape.records) > 2)
    return _Role.UNCLEAR if is_unclear else _Role.RECORDS


def _continues(other: _Block, block: _Block, shape: Shape) -> bool:
    """Whether a block with no header belongs to the other table above it, not to the main one."""
    if not any(map(shape.fits, block.sample)):
        return True
    return not block.leads and any(map(shape.fits, other.sample))


def _repeats(table: RawTable, main: Ints, block: _Block) -> bool:
    """Whether the block lists some of the records again, as one of the largest losses does."""
    if not len(block.rows) < len(main) <= _MOST_ROWS_COMPARED:
        return False
    # Rows with few cells may be equal by chance.
    if any(filled(row) < _LEAST_CELLS_COMPARED for row in block.sample):
        return False
    records = {tuple(row) for row in table.rows(main)}
    return all(tuple(row) in records for row in table.rows(block.rows[len(block.leads) :]))


def _are_listed(table: RawTable, main: Ints, block: _Block) -> bool:
    """Whether each of its rows has two of one record's figures, such as its date and amount."""
    if len(main) > _MOST_ROWS_COMPARED:
        return False
    records = [set(row) for row in table.rows(main)]
    return all(
        any(sum(cell in record for cell in set(row) if _tells(cell)) > 1 for record in records)
        for row in block.sample
    )


def _tells(cell: str) -> bool:
    return any(map(str.isdecimal, cell))


def _blocks(table: RawTable) -> Iterator[_Block]:
    count = len(table.lines)
    gaps = set((np.flatnonzero(np.diff(table.lines) > 1) + 1).tolist())
    last = np.arange(max(count - _LAST_ROWS, 0), count)
    wordy = {int(at) for at, row in zip(last, table.rows(last), strict=True) if _is_wordy(row)}
    # A table with an empty row after most records is only spaced out.
    starts = gaps if len(gaps) <= min(_MOST_BLOCKS, max(count / 2, 2)) else set()
    starts = starts | {at for at in wordy if at - 1 not in wordy}
    first = 0
    for _, end in pairwise(sorted({0, *starts, count})):
        rows = np.arange(first, end)
        opening = table.rows(rows[:_ROWS_SAMPLED])
        leads = next((at for at, row in enumerate(opening) if not _is_wordy(row)), None)
        # Titles with nothing below them belong to the next block, or are notes at the end.
        if leads is not None:
            sample = table.rows(rows[leads:][spread(len(rows) - leads, _ROWS_SAMPLED)])
            yield _Block(rows, opening[:leads], sample, after_a_gap=first in gaps)
            first = end


def _is_wordy(row: Row) -> bool:
    return not any(map(is_value, row))


def _has(label: str, row: Row) -> bool:
    return any(re.search(label, cell) for cell in row)


def _sums_up(row: Row) -> bool:
    """Whether the row starts with a label such as `Total paid` or `Largest claim`."""
    lead = [next(filter(None, row), "")]
    return _has(TOTAL_WITHIN, lead) or _has(STATISTIC_WITHIN, lead)


def _is_header(row: Row, block: _Block, shape: Shape, table: RawTable, suspect: bool) -> bool:
    """Whether the row names the block's columns, and is not a record with words for its values."""
    below = Shape.of(block.sample).values
    named = [at for at in below if is_text(row[at]) and not NOT_YET_KNOWN.fullmatch(row[at])]
    # The corner of a table may be empty.
    if filled(row) < 2 or not named or below - {0, *named}:
        return False
    if any(cell and cell == record[at] for record in shape.records for at, cell in enumerate(row)):
        return False
    names = {label_key(column.name) for column in table.columns if column.name}
    shares_a_name = any(label_key(cell) in names for cell in row)
    return suspect or shares_a_name or (block.after_a_gap and len(named) > 1)


def _adds_up(table: RawTable, main: Ints, block: Ints) -> bool:
    """Whether a column of the block has the sum of one of the main table, or twice with a total."""
    columns = [numbers_in(column) for column in table.columns]
    sums = [np.nansum(values[main]) for values in columns if np.isfinite(values[main]).sum() > 2]
    return any(
        total and abs(np.nansum(values[block]) - copies * total) <= _SUMS_AGREE * abs(total)
        for values in columns
        # Two groups of records may well have the same months or counts, but not in fewer rows.
        if np.isfinite(values[block]).sum() < len(main)
        for total in sums
        for copies in (1, 2)
    )


def _may_be_a_summary(lines: Ints) -> Notice:
    message = (
        f"Kept as records, although they may be a summary or another table: {rows_named(lines)} "
        "of the file. Set the option `range` to the cells of the table."
    )
    return Notice(code="possible_second_table", message=message)


def _without(table: RawTable, summaries: list[_Block], tables: list[_Block]) -> RawTable:
    def named(blocks: list[_Block]) -> str:
        lines = table.lines[np.concatenate([block.rows for block in blocks])]
        opening = quoted([*blocks[0].leads, *blocks[0].sample][0])
        return f"{opening}, at {rows_named(lines)}. To read other cells, set the option `range`."

    if not summaries and not tables:
        return table
    left_out = np.concatenate([block.rows for block in (*summaries, *tables)])
    kept = table.take(np.delete(np.arange(len(table.lines)), left_out))
    if summaries:
        message = f"A summary was left out: {named(summaries)}"
        note = Notice(code="summary_left_out", message=message)
        kept = replace(kept, warnings=[*kept.warnings, note])
    if tables:
        message = f"Another table was left out: {named(tables)}"
        kept = kept.doubting(Notice(code="second_table_left_out", message=message))
    return kept
