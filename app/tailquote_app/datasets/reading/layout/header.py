"""Finds the header among the first rows of a sheet or a text file."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from tailquote.errors import InputError, Notice, listing
from tailquote_app.datasets.reading.cells.kinds import filled, is_text, is_value, value_columns
from tailquote_app.datasets.reading.raw import Row, no_table, quoted
from tailquote_app.datasets.reading.records import ReadOptions
from tailquote_app.datasets.reading.vocabulary import NOT_YET_KNOWN, SUMMARY_TITLE, UNIT

_LONGEST_CAPTIONS = 1000
HEAD_ROWS = 120
"""How many rows that are not empty the search looks at."""

_MOST_ROWS_IN_A_PREAMBLE = 10
_MOST_ROWS_IN_A_SUMMARY = 40
_year = re.compile(r"(19|20)\d\d").fullmatch


@dataclass(frozen=True)
class Header:
    line: int
    """Counted from 1; 0 where there is no header."""
    names: Row
    body_after: int
    """The last line that is not part of the data."""
    warnings: tuple[Notice, ...] = ()
    captions: str = ""
    """The titles and the row of units, which may say what the amounts are in."""


def find_header(head: dict[int, Row], options: ReadOptions) -> Header:
    """`head` holds the first rows that are not empty, by line."""
    stated = options.header_row
    if not head and not stated:
        raise no_table()
    if stated == 0:
        return Header(0, (), min(head) - 1)
    if stated is not None and stated not in head:
        raise InputError(
            "invalid_header_row",
            f"Row {stated} is empty or past the end. Set `header_row` to the row that holds the "
            "column names, counted from 1.",
            field="header_row",
        )
    # A row of M and T is data, not names, once the user has said what they stand for.
    codes = {word.lower() for word in (*(options.missing or ()), *(options.zero or ()))}
    first_line = min(head)
    search = _Search(
        {
            at: ["0" if at > first_line and cell.lower() in codes else cell for cell in row]
            for at, row in head.items()
        }
    )
    line = stated or search.header_line()
    warnings = []
    if line:
        body_after = line
        if not stated and search.may_be_data(line):
            message = (
                f"Row {line}, {quoted(head[line])}, was taken for the header. If it is data, set "
                "the option `header_row` to 0."
            )
            warnings.append(Notice(code="header_guessed", message=message))
        below = next((at for at in head if at > line), None)
        if below and search.holds_units(below):
            body_after = below
            message = f"Row {below}, {quoted(head[below])}, was left out as a row of units."
            warnings.append(Notice(code="units_row_left_out", message=message))
    else:
        body_after = search.first_line_without_header() - 1
        message = (
            "No header was found, so the columns are named column_1, column_2 and so on. If a "
            "row holds the names, set the option `header_row`."
        )
        warnings.append(Notice(code="no_header", message=message))
    titles = [quoted(row) for at, row in head.items() if at < (line or body_after + 1)]
    if titles and not stated:
        message = (
            f"The table starts at row {line or body_after + 1}. Left out above it: "
            f"{listing(titles, most=3)}. If that is wrong, set the option `header_row`."
        )
        warnings.insert(0, Notice(code="titles_left_out", message=message))
    if not stated and (rows := search.table_above(line)):
        message = (
            f"Another table, of {rows} rows, stands above the one at row {line} and was left out. "
            "To read it instead, set the option `range`."
        )
        warnings.append(Notice(code="second_table_left_out", message=message))
    around = [" ".join(row) for at, row in head.items() if at <= body_after and at != line]
    captions = "\n".join(around)[:_LONGEST_CAPTIONS]
    return Header(line, head[line] if line else (), body_after, tuple(warnings), captions)


def _steps(row: Row) -> list[int]:
    """The differences between a row's whole numbers."""
    return [b - a for a, b in pairwise(int(c) for c in row if c.isdecimal() and is_value(c))]


def _is_unit(cell: str) -> bool:
    return is_text(cell) and bool(UNIT.fullmatch(cell))


class _Search:
    """A header is the fullest row of text above the first row of numbers or dates."""

    def __init__(self, head: dict[int, Row]) -> None:
        width = max(map(len, head.values()))
        self.rows = {at: [*row, *[""] * (width - len(row))] for at, row in head.items()}
        self.values = value_columns(list(self.rows.values()))
        valued = {at: row for at, row in self.rows.items() if self._count(row)[0]}
        usual = median(map(filled, valued.values())) if valued else 0
        self.data = [at for at, row in valued.items() if self._is_data(row, usual)] or list(valued)
        self.used = [c for c in range(width) if any(self.rows[at][c] for at in self.data)]

    def header_line(self) -> int:
        if not self.data:
            return self._first_full_row()
        first = self.data[0]
        above = [at for at in self.rows if at < first and self._may_be_header(at)]
        # Of rows equally full, the titles come first.
        best = max(reversed(above), key=self._names, default=0)
        if self._names_are_periods(first) and (not best or 2 * self._names(best) <= len(self.used)):
            return first
        return self._below_a_preamble(best) or best

    def first_line_without_header(self) -> int:
        return next(
            at
            for at, row in self.rows.items()
            if at == self.data[0]
            or not any(map(is_text, row))
            or self._reads_as_data(at)
            or 2 * filled(row) > max(len(self.used), 2)
        )

    def may_be_data(self, at: int) -> bool:
        """Whether a header has numbers for names, and no word where the rows have values."""
        row = self.rows[at]
        if not any(map(is_text, row)):
            return True
        names = [cell for cell in row if is_value(cell)]
        return bool(names) and not self._count(row)[1] and not all(map(_year, names))

    def table_above(self, line: int) -> int:
        """The rows of a table above the header at `line`, unless it says that it is a summary."""
        rows = [at for at in self.rows if at < line and self._count(self.rows[at])[0]]
        leads = [row for at, row in self.rows.items() if rows and at < rows[0]]
        widest = max(map(filled, leads), default=0)
        # Two lines such as "Year, 2024" are a caption.
        is_a_table = (widest > 2 and len(rows) > 1) or (widest == 2 and len(rows) > 2)
        return len(rows) if is_a_table and not self._opens_with_a_summary(rows[0]) else 0

    def _opens_with_a_summary(self, before: int) -> bool:
        titles = [row for at, row in self.rows.items() if at < before and filled(row) == 1]
        return any(SUMMARY_TITLE.search(cell) for row in titles for cell in row)

    def holds_units(self, at: int) -> bool:
        row = self.rows[at]
        if not all(cell in ("", "-") or _is_unit(cell) for cell in row):
            # Beside several units, a row may describe its other columns in any words.
            cells = [row[column] for column in self.values]
            units = sum(map(_is_unit, cells))
            # The unit of a pure number is 1.
            has_values = any(is_value(cell) and cell != "1" for cell in cells)
            return units >= 2 and 2 * units > sum(map(is_text, cells)) and not has_values
        # With nothing in the columns of amounts, it is a record whose amounts are missing.
        return self._count(row)[1] > 0 or (len(self.used) > 2 and set(row) == {"-"})

    def _count(self, row: Row) -> tuple[int, int]:
        """Values and texts in the columns that should hold values."""
        cells = [row[column] for column in self.values]
        return sum(map(is_value, cells)), sum(map(is_text, cells))

    def _is_data(self, row: Row, usual_cells: float) -> bool:
        values, texts = self._count(row)
        is_caption = next(filter(None, row)).endswith(":")
        return values > texts and 2 * filled(row) > usual_cells and not is_caption

    def _first_full_row(self) -> int:
        usual = median(map(filled, self.rows.values()))
        return next(at for at, row in self.rows.items() if filled(row) >= usual)

    def _names(self, at: int) -> int:
        return sum(is_text(self.rows[at][column]) for column in self.used)

    def _may_be_header(self, at: int) -> bool:
        row = self.rows[at]
        if not self._count(row)[1] or self._reads_as_data(at):
            return False
        if (
            self.holds_units(at)
            and at - 1 in self.rows
            and not any(map(is_value, self.rows[at - 1]))
            and filled(self.rows[at - 1]) >= filled(row)
        ):
            return False
        return filled(row) > 1 or len(self.used) <= 2

    def _reads_as_data(self, at: int) -> bool:
        """Whether this is a record with a word in place of its amount."""
        row = self.rows[at]
        words = [row[column] for column in self.values if is_text(row[column])]
        if words and at != min(self.rows) and all(map(NOT_YET_KNOWN.fullmatch, words)):
            return True
        labels = [column for column in self.used if column not in self.values and row[column]]
        recur = [any(self.rows[line][c] == row[c] for line in self.data) for c in labels]
        # A column may share its name with one of its labels, as Disease does with Disease or None.
        enough = all(recur) if at == min(self.rows) else 2 * sum(recur) >= len(recur)
        return len(words) <= 1 and any(recur) and enough

    def _names_are_periods(self, at: int) -> bool:
        """Whether the row names its columns by year or by count, as in: zone, 2019, 2020."""
        names = [cell for cell in self.rows[at] if is_value(cell)]
        if not all(cell.isdecimal() for cell in names):
            return False
        if self._names_are_steps(at):
            return True
        columns = [column for column in self.values if _year(self.rows[at][column])]
        below = [self.rows[line][column] for line in self.data[1:] for column in columns]
        # One year alone is a name only above numbers that are not whole.
        alike = _year if len(names) > 1 else str.isdecimal
        like_the_names = sum(1 for cell in below if alike(cell))
        alone = len(names) > 1 or (len(self.used) == 1 and len(below) > 2)
        return alone and len(names) == len(columns) and 10 * like_the_names < len(below)

    def _names_are_steps(self, at: int) -> bool:
        """Whether a word is followed by rising counts, as in: accident year, 12, 24, 36."""
        corner, *others = filter(None, self.rows[at])
        if not is_text(corner) or NOT_YET_KNOWN.fullmatch(corner):
            return False
        steps = _steps(self.rows[at])
        if not steps or min(steps) <= 0:
            return False
        first = int(next(filter(str.isdecimal, others)))
        is_series = len(set(steps)) == 1 and first in (0, steps[0])
        if self._count(self.rows[at])[1]:
            return is_series or len(steps) > 1
        below = [_steps(self.rows[line]) for line in self.data[1:]]
        return is_series and len(steps) > 1 and bool(below) and steps not in below

    def _below_a_preamble(self, best: int) -> int:
        """A header under a few rows such as "Year, 2024", which look like data themselves."""
        is_a_summary = self._opens_with_a_summary(self.data[0])
        most = _MOST_ROWS_IN_A_SUMMARY if is_a_summary else _MOST_ROWS_IN_A_PREAMBLE
        for at, row in self.rows.items():
            before = sum(line < at for line in self.data)
            if before > most or 2 * before >= len(self.data):
                break
            if not before or any(map(is_value, row)) or not self._may_be_header(at):
                continue
            if best and list(map(str.lower, row)) == list(map(str.lower, self.rows[best])):
                break
            set_apart = at - 1 not in self.rows
            fuller = self._names(at) > max(self._names(best) if best else 0, 1)
            if fuller or (set_apart and self._names(at) == len(self.used)):
                return at
        return 0
