"""The steps from a file's bytes to a stored table."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

import polars as pl

from tailquote.errors import InputError, Notice, listing
from tailquote_app.datasets.reading.body import Body
from tailquote_app.datasets.reading.cells.conventions import settle
from tailquote_app.datasets.reading.cells.inference import infer
from tailquote_app.datasets.reading.cells.names import clean_name, name_columns
from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.doubts import with_file_doubts
from tailquote_app.datasets.reading.formats.delimited import check_row_lengths
from tailquote_app.datasets.reading.formats.detection import read_raw
from tailquote_app.datasets.reading.layout import margins
from tailquote_app.datasets.reading.layout.subtotals import without_subtotals
from tailquote_app.datasets.reading.layout.totals import without_totals
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, no_table
from tailquote_app.datasets.reading.records import ParsedFile, ReadOptions
from tailquote_app.datasets.reading.storage import to_parquet

T = TypeVar("T")


def read_file(content: bytes, options: ReadOptions, limits: Limits) -> ParsedFile:
    """The table in a file of any supported format. Raises `InputError` where there is none."""
    limits.check_bytes(len(content))
    if not content or content.isspace():
        raise InputError("empty_file", "The file is empty. Send one that holds a table.")
    raw = read_raw(content, options, limits)
    rows_read = len(raw.lines)
    raw = replace(raw, columns=[column for column in raw.columns if not _is_margin(column)])
    limits.check_shape(0, len(raw.columns))
    for step in (margins.without_empty_rows, margins.without_repeated_headers):
        raw = step(_not_empty(raw))
    if not raw.published:
        raw = margins.without_statistics(margins.without_notes(_not_empty(raw)))

    body = Body(_typed_columns(_not_empty(raw), options), raw.lines)
    if not raw.published:
        body = without_totals(without_subtotals(body))
    limits.check_shape(len(body.lines), 1)
    body = with_file_doubts(body, raw)
    # A column with no name may have held nothing but a note or the label of a total.
    columns = [
        column
        for column, own in zip(body.columns, raw.columns, strict=True)
        if own.name or column.values.count() or column.stray is not None
    ] or list(body.columns)

    warnings = [*raw.warnings, *check_row_lengths(raw, body.lines), *body.warnings]
    warnings += [warning for column in columns for warning in _column_warnings(column)]
    return ParsedFile(
        parquet=to_parquet(columns),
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


def _is_margin(column: RawColumn) -> bool:
    if clean_name(column.name):
        return False
    return not (column.as_text().str.strip_chars() != "").any()


def _not_empty(raw: RawTable) -> RawTable:
    if not raw.columns or not len(raw.lines):
        raise no_table()
    return raw


def _typed_columns(raw: RawTable, options: ReadOptions) -> list[Column]:
    named, repeats = name_columns(raw.columns)
    # polars works on one column with one thread, and releases the interpreter meanwhile.
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        drafts = list(pool.map(lambda column: infer(column, options), named))
    return [
        replace(column, doubts=(*column.doubts, repeats[column.name]))
        if column.name in repeats
        else column
        for column in settle(drafts, options, raw.reading.delimiter)
    ]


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
            "will refuse them.",
        )


def _agreed(choices: Iterable[T | None]) -> T | None:
    made = {choice for choice in choices if choice is not None}
    return made.pop() if len(made) == 1 else None
