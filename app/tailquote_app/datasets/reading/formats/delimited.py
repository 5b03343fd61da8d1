"""Reads CSV, TSV and the like."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import polars as pl

from tailquote.errors import InputError, Notice
from tailquote.records import Ints
from tailquote_app.datasets.reading.area import Area
from tailquote_app.datasets.reading.cells.numbers import proves_point
from tailquote_app.datasets.reading.formats.aligned import Alignment, find_alignment
from tailquote_app.datasets.reading.formats.dialect import (
    Head,
    may_be_aligned,
    read_head,
)
from tailquote_app.datasets.reading.formats.grid import table_in_grid
from tailquote_app.datasets.reading.layout.header import Header, find_header
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.limits import SPARE_ROWS, Limits
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, Row, no_table
from tailquote_app.datasets.reading.records import Reading, ReadOptions

_CHUNK = 1 << 18
_ROWS_COMPARED = 20
_DECIMALS = re.compile(r"[.,]([0-9]+)\D*$")


def read_delimited(content: bytes, options: ReadOptions, limits: Limits) -> RawTable:
    content = _with_plain_line_ends(content)
    head = read_head(content, options)
    if may_be_aligned(head, options):
        found = find_alignment(content, stated=options.delimiter == " ")
        if isinstance(found, Alignment):
            table = read_delimited(
                found.with_tabs(content), options.replace(delimiter="\t"), limits
            )
            return replace(table, reading=table.reading.replace(delimiter=" "))
        if found:
            head = replace(head, warnings=(*head.warnings, found))
    if options.range:
        return _read_range(content, head, options, limits)
    # polars would take a quote after a space for part of the text.
    spaced_quote = rb'[\n%b] +"' % re.escape(head.delimiter.encode())
    if not re.search(spaced_quote, content[: 1 << 16]):
        with suppress(pl.exceptions.PolarsError):
            return _read(content, head, options, limits)
    content = _with_regular_quotes(content, head.delimiter)
    return _read(content, read_head(content, options), options, limits, ragged=True)


def check_row_lengths(table: RawTable, lines: Ints) -> list[Notice]:
    """Of the rows kept, refuses those whose cells may have moved to another column."""
    long = _among(table.long_lines, lines)
    if len(long):
        raise InputError(
            "ragged_rows",
            f"The file has more cells than column names at {rows_named(long)}. Put "
            f"quotes round any cell that holds {table.reading.delimiter!r}, or set the option "
            "`delimiter` or `header_row`.",
        )
    short = _among(table.short_lines, lines)
    if not len(short):
        return []
    if len(short) == 1 and short[0] == table.unended_line:
        raise InputError(
            "truncated_file",
            f"The file ends in the middle of row {short[0]:,}. Send all of it, or complete or "
            "delete that row.",
        )
    message = (
        f"The file has fewer cells than column names at {rows_named(short)}. The last "
        "columns were taken as missing there; check that no cell was lost earlier in the row."
    )
    return [Notice(code="short_rows", message=message)]


def _among(some: Ints, lines: Ints) -> Ints:
    return some[np.isin(some, lines)] if len(some) else some


def _with_plain_line_ends(content: bytes) -> bytes:
    # Old exports end with Ctrl-Z.
    content = content.removesuffix(b"\x1a")
    if b"\r" in content:
        codes = np.frombuffer(content, np.uint8)
        returns = np.flatnonzero(codes[:-1] == ord("\r"))
        if content.endswith(b"\r") or (codes[returns + 1] != ord("\n")).any():
            return content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content


def _with_regular_quotes(content: bytes, delimiter: str) -> bytes:
    """Quotes cells such as `5" pipe`, and trims the spaces round quoted ones."""
    if b'"' not in content:
        return content
    mark = re.escape(delimiter.encode())
    gap = b"" if delimiter == " " else b" *+"
    cell = re.compile(
        rb'(?<![^%b\n])(?:%b("(?:[^"]++|"")*+")%b(?![^%b\r\n])|[^%b\r\n"]*+"[^%b\r\n]*+)'
        % (mark, gap, gap, mark, mark, mark)
    )

    def regular(match: re.Match[bytes]) -> bytes:
        if match[1]:
            return match[1]
        if match[0].lstrip().startswith(b'"') and match[0].count(b'"') % 2:
            line = content.count(b"\n", 0, match.start()) + 1
            raise InputError(
                "unclosed_quote",
                f"A quote opens on line {line:,} and does not close at the end of a cell. The "
                "file may be cut short; otherwise close or remove the quote.",
            )
        return b'"' + match[0].replace(b'"', b'""') + b'"'

    return cell.sub(regular, content)


def _read(
    content: bytes, head: Head, options: ReadOptions, limits: Limits, *, ragged: bool = False
) -> RawTable:
    limits.check_shape(0, max(map(_used_width, head.rows.values()), default=0))
    header = find_header(head.rows, options)
    sample = [row for line, row in head.rows.items() if line > header.body_after]
    if not sample:
        raise no_table()
    usual = int(np.bincount([len(row) for row in sample]).argmax())
    named = len(header.names) or usual
    width = max(named, usual)
    skipped = head.line_ends[header.body_after]

    most_rows = min(limits.max_rows + SPARE_ROWS, limits.max_bytes // width)
    # Counting line ends is quick, and only a file with too many needs the slower bounded read.
    bound = most_rows + 1 if _count(content, "\n") - skipped > most_rows else None

    def parse(floats: set[int]) -> pl.DataFrame:
        return pl.read_csv(
            content,
            has_header=False,
            separator=head.delimiter,
            skip_lines=skipped,
            schema={str(at): pl.Float64 if at in floats else pl.String for at in range(width)},
            n_rows=bound,
            missing_columns="insert",
            extra_columns="ignore" if ragged else "raise",
            truncate_ragged_lines=ragged,
        )

    try:
        frame = parse(set() if options.decimal == "," else _float_columns(sample, width))
    except pl.exceptions.PolarsError:
        frame = parse(set())
    limits.check_shape(frame.height, 1, spare_rows=SPARE_ROWS)
    limits.check_bytes(frame.height * width, "Unpacked, the table")

    table = _table(frame, head, header)
    if frame.height and not content.endswith(b"\n"):
        cut_cell = _cut_cell(content, head.delimiter)
        table = replace(table, unended_line=int(table.lines[-1]), cut_cell=cut_cell)
    if not ragged and width == named and not _may_have_short_rows(frame):
        return table
    cells = _cells_per_row(content, head.delimiter, skipped)[: frame.height]
    if len(cells) != frame.height:
        raise pl.exceptions.ComputeError("the quotes do not pair up")
    long = cells > width
    for column in table.columns[named:]:
        long |= (column.as_text().str.strip_chars().fill_null("") != "").to_numpy()
    return replace(
        table,
        columns=table.columns[:named],
        long_lines=table.lines[long],
        short_lines=table.lines[cells < (_used_width(header.names) or named)],
    )


def _read_range(content: bytes, head: Head, options: ReadOptions, limits: Limits) -> RawTable:
    """Lays the text out as a spreadsheet would, for `range` to choose from."""
    area = Area.parse(options.range or "")
    width = max(map(len, head.rows.values()), default=1)
    width = min(width, area.right or width)
    limits.check_shape(0, width - area.left + 1)
    most_rows = min(limits.max_rows + SPARE_ROWS, limits.max_bytes // width)
    frame = pl.read_csv(
        _with_regular_quotes(content, head.delimiter),
        has_header=False,
        separator=head.delimiter,
        schema={str(at): pl.String for at in range(width)},
        n_rows=min(area.bottom or most_rows + 1, most_rows + 1),
        missing_columns="insert",
        extra_columns="ignore",
        truncate_ragged_lines=True,
    )
    limits.check_shape(frame.height, 1, spare_rows=SPARE_ROWS)
    limits.check_bytes(frame.height * width, "Unpacked, the table")
    grid = [RawColumn("", cells) for cells in frame]
    table = table_in_grid(grid, Reading(format="csv", delimiter=head.shown_delimiter), options)
    return replace(table, warnings=[*head.warnings, *table.warnings])


def _cut_cell(content: bytes, delimiter: str) -> str | None:
    """The last cell, if those above it all have one number of decimals and it has fewer."""
    lines = content[-_CHUNK:].decode(errors="ignore").split("\n")[-_ROWS_COMPARED - 1 :]
    cells = [line.rpartition(delimiter)[2] for line in lines]
    *above, last = (len(found[1]) if (found := _DECIMALS.search(cell)) else 0 for cell in cells)
    is_cut = len(above) == _ROWS_COMPARED and len(set(above)) == 1 and last < above[0]
    return cells[-1][:40] if is_cut and any(map(str.isdecimal, cells[-1])) else None


def _table(frame: pl.DataFrame, head: Head, header: Header) -> RawTable:
    names = [*header.names, *[""] * frame.width]
    columns = [
        RawColumn(name, text=cells)
        if cells.dtype == pl.String
        else RawColumn(name, native=cells, shows_decimal_point=True)
        for name, cells in zip(names, frame, strict=False)
    ]
    return RawTable(
        columns,
        np.arange(header.body_after + 1, header.body_after + 1 + frame.height),
        Reading(format="csv", delimiter=head.shown_delimiter, header_row=header.line),
        [*head.warnings, *header.warnings],
        captions=header.captions,
    )


def _used_width(row: Row) -> int:
    return next((len(row) - at for at, cell in enumerate(reversed(row)) if cell), 0)


def _float_columns(sample: list[Row], width: int) -> set[int]:
    """Columns that polars can parse as it reads, because their point is surely decimal."""
    rows = [row for row in sample if len(row) == width]
    return {
        at
        for at, cells in enumerate(zip(*rows, strict=True))
        if all(re.fullmatch(r"[-0-9.eE+]*", cell) for cell in cells)
        and 10 * sum(1 for cell in cells if proves_point(cell)) > len(cells)
    }


def _count(content: bytes, character: str) -> int:
    codes = np.frombuffer(content, np.uint8)
    chunks = (codes[at : at + _CHUNK] for at in range(0, len(codes), _CHUNK))
    return sum(int(np.count_nonzero(chunk == ord(character))) for chunk in chunks)


def _may_have_short_rows(frame: pl.DataFrame) -> bool:
    return frame.width > 1 and frame.to_series(-1).has_nulls()


def _cells_per_row(content: bytes, delimiter: str, skipped_lines: int) -> Ints:
    start = 0
    for _ in range(skipped_lines):
        start = content.index(b"\n", start) + 1
    body = content[start:]
    # With all but the structure deleted, a row is as long as its count of cells.
    structure = f'{delimiter}\n"'.encode()
    marks = body.translate(None, bytes(set(range(256)) - set(structure))) + b"\n"
    codes = np.frombuffer(marks, np.uint8)
    if b'"' in marks:
        quotes = codes == ord('"')
        codes = codes[~(np.logical_xor.accumulate(quotes) | quotes)]
    return np.diff(np.flatnonzero(codes == ord("\n")), prepend=-1)
