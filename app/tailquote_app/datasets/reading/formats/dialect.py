"""Finds the delimiter of a text file from its first rows."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import takewhile

from tailquote.errors import Notice
from tailquote_app.datasets.reading.area import Area
from tailquote_app.datasets.reading.cells.kinds import filled, is_text, is_value
from tailquote_app.datasets.reading.layout.header import HEAD_ROWS
from tailquote_app.datasets.reading.raw import Row
from tailquote_app.datasets.reading.records import ReadOptions
from tailquote_app.datasets.reading.vocabulary import NOTE

NO_DELIMITER = "\x1f"
"""Stands in for the delimiter of a single column."""

# The comma comes last because it also occurs inside numbers.
_DELIMITERS = ("\t", ";", "|", ",")
_SEP_LINE = re.compile(rb'"?sep=([\t -~])"?[,;\t]*\r?\n', re.IGNORECASE)
_LONGEST_LINE = 1 << 20


@dataclass(frozen=True)
class Head:
    """The first rows under one delimiter."""

    delimiter: str
    rows: dict[int, Row]
    """Those that are not empty, by their number counted from 1."""
    line_ends: list[int]
    """Line ends up to the end of each row from row 0. A quoted cell may hold some."""
    warnings: tuple[Notice, ...] = ()

    @property
    def shown_delimiter(self) -> str | None:
        return None if self.delimiter == NO_DELIMITER else self.delimiter


def read_head(content: bytes, options: ReadOptions) -> Head:
    declared = _SEP_LINE.match(content)
    top = Area.parse(options.range).top if options.range else 1
    first_row = max(options.header_row or 1, top, 2 if declared else 1)
    if delimiter := options.delimiter or (declared and declared[1].decode()):
        return _split(content, delimiter, first_row)

    start = content[:_LONGEST_LINE]
    heads = [_split(content, mark, first_row) for mark in _DELIMITERS if mark.encode() in start]
    single = _split(content, NO_DELIMITER, first_row)
    best = max(heads, key=_fit, default=single)
    whole, split = _rows_with_values(single), _rows_with_values(best)
    if not best.rows or (2 * whole <= split and _splits_data(best)) or _has_full_rows(best):
        return best
    if best.delimiter != "," or not _splits_data(best):
        return single
    # Lines such as 1,5 are one number or two, and only a header can tell.
    if options.decimal != "," and _has_wide_header(best, single):
        return best
    guess = Notice(
        code="single_column_guessed",
        message="Each line was read as one value with a comma in it. If the comma separates "
        "columns, set the option `delimiter`.",
    )
    return replace(single, warnings=(guess,))


def may_be_aligned(head: Head, options: ReadOptions) -> bool:
    """Whether spaces may separate the columns, and any commas be those of numbers or names."""
    rows = list(head.rows.values())
    if options.delimiter:
        # Where single spaces give every row the same cells, an empty one is a missing value.
        is_regular = len(set(map(len, rows))) == 1 and all(rows[0])
        return options.delimiter == " " and not is_regular
    if head.delimiter == "\t":
        # Typed tabs line the cells up, so some rows need more of them than the header has.
        return len(set(map(filled, rows))) == 1 and any(
            len(row) > len(rows[0]) and row[-1] for row in rows
        )
    if head.delimiter != ",":
        return head.delimiter == NO_DELIMITER
    return (
        any(len(row) == 1 and " " in row[0] for row in rows[:1])
        and not any(len(row) > 1 and not any(map(is_value, " ".join(row).split())) for row in rows)
        and all(" " in row[0] for row in rows)
    )


def _split(content: bytes, delimiter: str, first_row: int) -> Head:
    csv.field_size_limit(max(csv.field_size_limit(), 4 * _LONGEST_LINE))
    stream = io.BytesIO(content)
    lines = iter(lambda: stream.readline(_LONGEST_LINE).decode(errors="ignore"), "")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    rows: dict[int, Row] = {}
    line_ends = [0]
    try:
        for number, cells in enumerate(reader, 1):
            line_ends.append(reader.line_num)
            if number >= first_row and any(row := [cell.strip() for cell in cells]):
                rows[number] = row
            too_far = number - first_row > 100 * HEAD_ROWS or len(cells) > _LONGEST_LINE // 16
            if len(rows) == HEAD_ROWS or too_far:
                break
    except csv.Error:
        # A cell too long for this reader. The rows before it are enough.
        pass
    return Head(delimiter, rows, line_ends)


def _fit(head: Head) -> tuple[int, int]:
    """How much of the text becomes numbers and dates, and how many rows agree on a width."""
    rows = [row for row in head.rows.values() if not NOTE.match(next(filter(None, row)))]
    # Cut at its decimal comma, a number loses that character.
    values = sum(len(cell) for row in rows for cell in row[:50] if is_value(cell))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return values, max(widths.values(), default=0)


def _rows_with_values(head: Head) -> int:
    return sum(any(map(is_value, row[:50])) for row in head.rows.values())


def _splits_data(head: Head) -> bool:
    """A comma in a title does not make a second column."""
    rows = list(head.rows.values())
    data = [row for row in rows if any(map(is_value, row[:50]))] or rows
    return 2 * sum(len(row) > 1 for row in data) > len(data) or any(
        len(row) > 1 and all(map(is_value, row[:50])) for row in data
    )


def _has_full_rows(head: Head) -> bool:
    """Whether several names stand above rows with values, however many short lines follow."""
    names, *rows = head.rows.values()
    full = [row for row in rows[:2] if len(row) == len(names) and any(map(is_value, row[:50]))]
    return len(names) > 2 and all(map(is_text, names[:50])) and len(full) == 2


def _has_wide_header(commas: Head, single: Head) -> bool:
    titles = list(takewhile(lambda at: any(map(is_text, commas.rows[at])), commas.rows))
    if not titles or filled(commas.rows[titles[-1]]) < 2:
        return False
    # "Loss, DKK" above 1,5 is one name: its comma has a space after it, and theirs have none.
    return ", " not in single.rows.get(titles[-1], [""])[0]
