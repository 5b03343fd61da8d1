"""The steps from a file's bytes to a stored table."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import polars as pl

from tailquote.errors import InputError, Notice, listing
from tailquote_app.datasets.reading.body import Body
from tailquote_app.datasets.reading.cells.conventions import settle
from tailquote_app.datasets.reading.cells.currencies import with_currencies_checked
from tailquote_app.datasets.reading.cells.flags import with_blanks_as_false
from tailquote_app.datasets.reading.cells.inference import infer
from tailquote_app.datasets.reading.cells.missing import (
    states_codes,
    with_stated_words,
    without_codes,
)
from tailquote_app.datasets.reading.cells.names import name_columns
from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.doubts import with_file_doubts
from tailquote_app.datasets.reading.formats.delimited import check_row_lengths
from tailquote_app.datasets.reading.formats.detection import read_raw
from tailquote_app.datasets.reading.layout import margins
from tailquote_app.datasets.reading.layout.headings import without_headings
from tailquote_app.datasets.reading.layout.subtotals import without_subtotals
from tailquote_app.datasets.reading.layout.summaries import without_summary_rows
from tailquote_app.datasets.reading.layout.tables_below import without_tables_below
from tailquote_app.datasets.reading.layout.tables_beside import without_tables_beside
from tailquote_app.datasets.reading.layout.templates import without_template_rows
from tailquote_app.datasets.reading.layout.totals import without_totals
from tailquote_app.datasets.reading.layout.unlike_rows import (
    doubting_unlike_rows,
    without_unlike_rows,
)
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.raw import RawTable, no_table
from tailquote_app.datasets.reading.records import ParsedFile, ReadOptions
from tailquote_app.datasets.reading.storage import to_parquet
from tailquote_app.datasets.reading.workbooks.joining import joined

T = TypeVar("T")

_TIDYING = (
    without_tables_beside,
    margins.without_empty_columns,
    margins.without_empty_rows,
    margins.without_repeated_headers,
)
_LAYOUT = (
    without_tables_below,
    margins.without_notes,
    margins.without_statistics,
    without_summary_rows,
    without_headings,
    without_template_rows,
)
_SUMS = (without_subtotals, without_unlike_rows, without_totals, doubting_unlike_rows)


def read_file(content: bytes, options: ReadOptions, limits: Limits) -> ParsedFile:
    """The table in a file of any supported format. Raises `InputError` where there is none."""
    limits.check_bytes(len(content))
    if not content or content.isspace():
        raise InputError("empty_file", "The file is empty. Send one that holds a table.")
    tables = read_raw(content, options, limits)
    found = [_records(table, options, limits) for table in tables]
    raw, body = found[0]
    if len(found) > 1:
        raw = joined(found)
        body = _typed(raw, options)
    limits.check_shape(len(body.lines), 1)

    body = without_codes(body, options)
    body = with_blanks_as_false(body, raw)
    body = with_currencies_checked(body)
    body = with_file_doubts(body, raw)
    return _parsed(raw, body, options, rows_read=sum(len(table.lines) for table in tables))


def _records(raw: RawTable, options: ReadOptions, limits: Limits) -> tuple[RawTable, Body]:
    """The cells that may be data, and the typed rows among them that are."""
    limits.check_shape(0, len(margins.without_empty_columns(raw).columns))
    for step in _TIDYING:
        raw = step(_not_empty(raw))
    raw = with_stated_words(_not_empty(raw), options)
    if raw.published:
        return raw, _typed(raw, options)
    for step in _LAYOUT:
        raw = _not_empty(step(raw))
    body = _typed(raw, options)
    for check in _SUMS:
        body = check(body)
    return raw, body


def _parsed(raw: RawTable, body: Body, options: ReadOptions, rows_read: int) -> ParsedFile:
    # A column with no name may have held nothing but a note or the label of a total.
    columns = [
        column
        for column, own in zip(body.columns, raw.columns, strict=True)
        if own.name or column.values.count() or column.stray is not None
    ] or list(body.columns)

    warnings = [*raw.warnings, *check_row_lengths(raw, body.lines), *body.warnings]
    warnings += [warning for column in columns for warning in _column_warnings(column)]
    return ParsedFile(
        parquet=to_parquet(columns, "stated" if states_codes(options) else "guessed", raw.captions),
        row_count=len(body.lines),
        columns=tuple(column.profile() for column in columns),
        reading=raw.reading.replace(
            decimal=_agreed(column.decimal for column in columns),
            day_first=_agreed(column.day_first for column in columns),
            rows_left_out=rows_read - len(body.lines),
        ),
        warnings=tuple(dict.fromkeys(warnings)),
        name=raw.name,
    )


def _not_empty(raw: RawTable) -> RawTable:
    if not raw.columns or not len(raw.lines):
        raise no_table()
    return raw


def _typed(raw: RawTable, options: ReadOptions) -> Body:
    named, repeats = name_columns(raw.columns)
    # polars works on one column with one thread, and releases the interpreter meanwhile.
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        drafts = list(pool.map(lambda column: infer(column, options), named))
    columns = [
        column.doubting(repeats[column.name]) if column.name in repeats else column
        for column in settle(drafts, options, raw.reading.delimiter)
    ]
    return Body(columns, raw.lines)


def _column_warnings(column: Column) -> Iterator[Notice]:
    if column.ambiguity:
        yield column.ambiguity
    yield from column.doubts
    yield from column.warnings
    if column.stray is not None:
        rows = column.stray.is_not_null().arg_true()
        cells = [f"row {at + 1} ({column.stray[at][:40]!r})" for at in rows[:3]]
        yield Notice(
            code="stray_text",
            message=f"Column {column.name!r} holds {column.type}s, but not in {len(rows):,} of "
            f"the dataset's rows, starting with {listing(cells)}. A method that uses those cells "
            "will refuse them. If they stand for a missing value or for zero, name them in the "
            "option `missing` or `zero`.",
        )


def _agreed(choices: Iterable[T | None]) -> T | None:
    made = {choice for choice in choices if choice is not None}
    return made.pop() if len(made) == 1 else None
