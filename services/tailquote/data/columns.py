"""Finds a column by name, and reads its cells as one type without guessing."""

import difflib
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailquote.data.values import (
    FIRST_COMPACT_DATE,
    as_array,
    as_label,
    is_missing,
    parse_day,
    parse_time,
)
from tailquote.errors import ROWS_NAMED, InputError, Notice, listing
from tailquote.records import LARGEST_NUMBER, Bools, Floats, Ints, Texts

Table = Mapping[str, ArrayLike]
"""Column name → one value a row. Missing is NaN, NaT or None. Text is never read as a number."""

Days = NDArray[np.datetime64]

FLAG_WORDS = dict.fromkeys(("true", "yes", "y", "x", "1"), 1.0) | (
    dict.fromkeys(("false", "no", "n", "0"), 0.0)
)


def label_key(label: str) -> str:
    """Names and labels that differ only in case or spaces are the same."""
    return unicodedata.normalize("NFC", "".join(label.split()).casefold())


def row_count(data: Table) -> int:
    """The number of rows, from the first column unless a lazy table knows it."""
    known = getattr(data, "row_count", None)
    if isinstance(known, int):
        return known
    first = next((data[name] for name in data), ())
    return len(first if isinstance(first, list | tuple) else np.atleast_1d(first))


def find_column(data: Table, name: str) -> str | None:
    """The table's own spelling of a name, or None where no single column has it."""
    names = list(data)
    if name in names:
        return name
    matches = [own for own in names if label_key(str(own)) == label_key(name)]
    return matches[0] if len(matches) == 1 else None


def reading_doubts(data: Table, names: Iterable[str]) -> list[Notice]:
    """What a table read from a file says that it had to guess about these columns."""
    doubts = getattr(data, "doubts", None)
    if not callable(doubts):
        return []
    columns = (find_column(data, name) for name in names)
    return list(dict.fromkeys(doubt for own in columns if own for doubt in doubts(own)))


def times_of(data: Table, name: str) -> NDArray[np.datetime64] | None:
    """The times in UTC that a table read from a file keeps beside a column's dates, if any."""
    times = getattr(data, "times", None)
    return times(name) if callable(times) else None


def _unknown_column(data: Table, name: str, field: str) -> InputError:
    names = {str(own): label_key(str(own)) for own in data}
    close = difflib.get_close_matches(label_key(name), set(names.values()), cutoff=0.5)
    nearest = [repr(own) for key in close for own, own_key in names.items() if own_key == key]
    remedy = (
        f"The nearest names are {listing(nearest)}."
        if nearest
        else f"The columns are {listing([repr(own) for own in names], most=12) or 'none'}."
    )
    return InputError(
        "unknown_column",
        f"There is no column {name!r}, which `{field}` needs. {remedy}",
        field=field,
        column=name,
    )


def _is_number_type(kind: type) -> bool:
    return issubclass(kind, Real | Decimal) and not issubclass(kind, bool | np.timedelta64)


@dataclass(frozen=True)
class Cells:
    """One column's values on some rows, with what an error must name."""

    values: NDArray[Any]
    rows: Ints
    """Counted from 1."""
    column: str
    field: str
    table: Table | None = None
    """The whole table, which may know more of the column than its values say."""

    @classmethod
    def of(cls, data: Table, name: str, field: str, rows: Ints) -> "Cells":
        column = find_column(data, name)
        if column is None:
            raise _unknown_column(data, name, field)
        try:
            values = as_array(data[column])
        except InputError as error:
            # A table read from a file refuses a column that it could read in two ways.
            error.field = field
            raise
        if values.ndim != 1 or len(values) != row_count(data):
            raise InputError(
                "ragged_table",
                f"Column {column!r} must hold one value for each of {row_count(data):,} rows.",
                field=field,
                column=column,
            )
        own = values if len(rows) == len(values) else values[rows - 1]
        return cls(own, rows, column, field, data)

    def refuse(self, bad: Bools, code: str, problem: str, remedy: str) -> None:
        """Raises where any cell is `bad`, naming the first rows and their values."""
        at = np.flatnonzero(bad)
        if not len(at):
            return
        first = at[:ROWS_NAMED]
        shown = ", ".join(
            f"row {row}" if is_missing(cell) else f"row {row} ({str(cell)[:40]!r})"
            for row, cell in zip(self.rows[first], self.values[first], strict=True)
        )
        more = f" and {len(at) - len(first):,} more" if len(at) > len(first) else ""
        if code == "missing_value" and self.table is not None:
            # A cell that held -999 does not look empty to the one who wrote it.
            doubts = reading_doubts(self.table, [self.column])
            remedy = " ".join(
                [remedy, *(d.message for d in doubts if d.code == "missing_value_code")]
            )
        raise InputError(
            code,
            f"Column {self.column!r} {problem}: {shown}{more}. {remedy}",
            field=self.field,
            column=self.column,
            rows=self.rows[first],
        )

    def refuse_missing(self, missing: Bools) -> None:
        """For settlement, where a missing value is never a zero payout."""
        problem = "has no value, so the payout is not known"
        self.refuse(missing, "missing_value", problem, "Supply the value, or remove those rows.")

    def _are_numbers(self) -> Bools:
        cells = self.values.tolist()
        verdicts = {kind: _is_number_type(kind) for kind in set(map(type, cells))}
        return np.fromiter(map(verdicts.__getitem__, map(type, cells)), bool, len(cells))

    def strays(self) -> Bools:
        """The cells that are neither numbers nor missing."""
        if self.values.dtype.kind != "O":
            return np.full(len(self.values), self.values.dtype.kind not in "fiu")
        strays = ~self._are_numbers()
        strays[strays] = [cell is not None for cell in self.values[strays]]
        return strays

    def distinct(self) -> tuple[list[Any], Ints]:
        """The distinct cells, and each row's place among them. A long column has few."""
        values = self.values
        if values.dtype.kind in "fiubM":
            distinct, places = np.unique(values, return_inverse=True)
            return list(distinct) if values.dtype.kind == "M" else distinct.tolist(), places
        cells = values.tolist()
        try:
            place = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
        except TypeError:
            nested = np.array([type(cell).__hash__ is None for cell in cells])
            self.refuse(nested, "nested_values", "holds lists or objects", "Give one value a cell.")
            raise
        return list(place), np.fromiter(map(place.__getitem__, cells), np.intp, len(cells))

    def numbers(self) -> Floats:
        """NaN where missing."""
        values = self.values
        self.refuse(
            self.strays(),
            "not_a_number",
            "must hold numbers, and holds something else",
            "Correct or empty those cells, or choose another column. If they are not events, "
            "leave them out with `where`. If a word such as T stands for zero, or M for no "
            "reading, name it in the upload option `zero` or `missing`.",
        )
        too_large = "Correct those cells, or state the amounts in a larger unit."
        try:
            numbers = values.astype(np.float64, copy=False)
        except OverflowError:
            numbers = np.array([0 if c is None else min(abs(c), 1e300) for c in values], float)
        self.refuse(np.abs(numbers) > LARGEST_NUMBER, "out_of_range", "is out of range", too_large)
        return numbers

    def numbers_or_nan(self) -> Floats:
        """NaN where a cell is anything but a number that a float can hold. Refuses nothing."""
        if self.values.dtype.kind in "fiu":
            return self.values.astype(np.float64, copy=False)
        numbers = np.full(len(self.values), np.nan)
        if self.values.dtype.kind == "O":
            with suppress(OverflowError):
                are_numbers = self._are_numbers()
                numbers[are_numbers] = self.values[are_numbers]
        return numbers

    def distinct_labels(self) -> tuple[list[str | None], Ints]:
        """The label of each distinct cell, and each row's place among them."""
        cells, places = self.distinct()
        labels = [as_label(cell) for cell in cells]
        keys = {label: label_key(label) for label in labels if label}
        # Sorted, so that the spelling does not depend on the order of the rows.
        spelling = {keys[label]: label for label in sorted(keys, reverse=True)}
        return [label and spelling[keys[label]] for label in labels], places

    def labels(self) -> Texts:
        """One spelling for labels that differ only in case or spaces; None where missing."""
        labels, places = self.distinct_labels()
        return np.array(labels, dtype=object)[places]

    def flags(self) -> Floats:
        """1, 0, or NaN where missing. A column that marks only its true rows is 0 elsewhere."""
        flags = self._written_flags()
        self.refuse(
            (flags != 0) & (flags != 1) & ~np.isnan(flags),
            "not_a_flag",
            "must hold true or false (1 or 0), and holds something else",
            "Correct those cells, or choose another column.",
        )
        return np.nan_to_num(flags) if np.isnan(flags).any() and self._marks_only_true() else flags

    def _written_flags(self) -> Floats:
        if self.values.dtype.kind in "fiub":
            return self.values.astype(np.float64)
        labels, places = self.distinct_labels()
        read = [np.nan if c is None else FLAG_WORDS.get(c.casefold(), -1.0) for c in labels]
        return np.array(read, dtype=np.float64)[places]

    def _marks_only_true(self) -> bool:
        whole = self
        if self.table is not None:
            every_row = np.arange(1, row_count(self.table) + 1)
            whole = Cells.of(self.table, self.column, self.field, every_row)
        flags = whole._written_flags()
        return set(np.unique(flags[~np.isnan(flags)])) == {1}

    @property
    def holds_numbers(self) -> bool:
        """Whether most of the cells that are not missing are numbers."""
        if self.values.dtype.kind != "O":
            return self.values.dtype.kind in "fiu"
        numbers = self.values[self._are_numbers()]
        return bool(np.count_nonzero(numbers == numbers) > np.count_nonzero(self.strays()))

    @property
    def holds_years(self) -> bool:
        """Whether these are numbers, and none is so large that it may be a date as 20241231."""
        return self.holds_numbers and not (self.numbers() >= FIRST_COMPACT_DATE).any()

    def days(self) -> Days:
        """NaT where missing. A year stands for its middle, 2 July."""
        if self.values.dtype.kind == "M":
            return self.values.astype("datetime64[D]")
        remedy = "Correct those cells, or choose a column of dates or of years."
        if self.holds_years:
            years = self.numbers()
            known = ~np.isnan(years)
            odd = known & ((years < 1000) | (years > 3000) | (years != np.round(years)))
            self.refuse(odd, "not_a_date", "holds numbers that are not years", remedy)
            starts = (np.where(known, years, 1970) - 1970).astype(np.int64).astype("datetime64[Y]")
            middles = starts.astype("datetime64[D]") + np.timedelta64(182, "D")
            return np.where(known, middles, np.datetime64("NaT", "D"))
        cells, places = self.distinct()
        days = np.array([parse_day(cell) for cell in cells], dtype="datetime64[D]")
        stray = np.isnat(days) & np.array([not is_missing(cell) for cell in cells], dtype=bool)
        self.refuse(
            stray[places], "not_a_date", "must hold dates, and holds something else", remedy
        )
        return days[places]

    def times(self) -> NDArray[np.datetime64]:
        """Instants in UTC, NaT where missing. A date with no time stands for its midnight."""
        days = self.days()
        kept = None if self.table is None else times_of(self.table, self.column)
        if kept is not None:
            return kept[self.rows - 1]
        if self.values.dtype.kind == "M":
            return self.values.astype("datetime64[us]")
        if self.holds_numbers:
            return days.astype("datetime64[us]")
        cells, places = self.distinct()
        return np.array([parse_time(cell) for cell in cells], dtype="datetime64[us]")[places]
