"""Finds a column by name, and reads its cells as one type without guessing."""

import datetime as dt
import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailquote.errors import ROWS_NAMED, InputError, listing
from tailquote.records import LARGEST_NUMBER, Bools, Floats, Ints, Texts

Table = Mapping[str, ArrayLike]
"""Column name → one value a row. Missing is NaN, NaT or None. Text is never read as a number."""

Days = NDArray[np.datetime64]

_FLAG_WORDS = {"true": 1.0, "yes": 1.0, "y": 1.0, "false": 0.0, "no": 0.0, "n": 0.0}


def label_key(label: str) -> str:
    """Names and labels that differ only in case or spaces are the same."""
    return "".join(label.split()).casefold()


def row_count(data: Table) -> int:
    """The number of rows, from the first column unless a lazy table knows it."""
    known = getattr(data, "row_count", None)
    if isinstance(known, int):
        return known
    return next((len(np.atleast_1d(data[name])) for name in data), 0)


def find_column(data: Table, name: str) -> str | None:
    """The table's own spelling of a name, or None where no single column has it."""
    names = list(data)
    if name in names:
        return name
    matches = [own for own in names if label_key(str(own)) == label_key(name)]
    return matches[0] if len(matches) == 1 else None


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


def _is_missing(cell: object) -> bool:
    return cell is None or (isinstance(cell, float | np.floating) and bool(np.isnan(cell)))


def _is_number(cell: object) -> bool:
    return type(cell) is float or (isinstance(cell, Real) and not isinstance(cell, bool))


def _label(cell: object) -> str | None:
    if _is_missing(cell):
        return None
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).split()) or None


@dataclass(frozen=True)
class Cells:
    """One column's values on some rows, with what an error must name."""

    values: NDArray[Any]
    rows: Ints
    """Counted from 1."""
    column: str
    field: str

    @classmethod
    def of(cls, data: Table, name: str, field: str, rows: Ints) -> "Cells":
        column = find_column(data, name)
        if column is None:
            raise _unknown_column(data, name, field)
        raw = data[column]
        # NumPy would turn [1, "x"] into text and [1, True] into numbers.
        values = np.array(raw, dtype=object) if isinstance(raw, list | tuple) else np.asarray(raw)
        if values.ndim != 1 or len(values) != row_count(data):
            raise InputError(
                "ragged_table",
                f"Column {column!r} must hold one value for each of {row_count(data):,} rows.",
                field=field,
                column=column,
            )
        return cls(values if len(rows) == len(values) else values[rows - 1], rows, column, field)

    def refuse(self, bad: Bools, code: str, problem: str, remedy: str) -> None:
        """Raises where any cell is `bad`, naming the first rows and their values."""
        at = np.flatnonzero(bad)
        if not len(at):
            return
        first = at[:ROWS_NAMED]
        shown = ", ".join(
            f"row {row}" if _is_missing(cell) else f"row {row} ({str(cell)[:40]!r})"
            for row, cell in zip(self.rows[first], self.values[first], strict=True)
        )
        more = f" and {len(at) - len(first):,} more" if len(at) > len(first) else ""
        raise InputError(
            code,
            f"Column {self.column!r} {problem}: {shown}{more}. {remedy}",
            field=self.field,
            column=self.column,
            rows=self.rows[first],
        )

    def numbers(self) -> Floats:
        """NaN where missing."""
        values = self.values
        if values.dtype.kind not in "fiu":
            self.refuse(
                np.array([not (_is_number(c) or c is None) for c in values], dtype=bool),
                "not_a_number",
                "must hold numbers, and holds something else",
                "Correct or empty those cells, or choose another column.",
            )
        too_large = "Correct those cells, or state the amounts in a larger unit."
        try:
            numbers = values.astype(np.float64, copy=False)
        except OverflowError:
            numbers = np.array([0 if c is None else min(abs(c), 1e300) for c in values], float)
        self.refuse(np.abs(numbers) > LARGEST_NUMBER, "out_of_range", "is out of range", too_large)
        return numbers

    def labels(self) -> Texts:
        """One spelling for labels that differ only in case or spaces; None where missing."""
        cells = self.values.tolist()
        labels = {cell: _label(cell) for cell in set(cells) if not _is_missing(cell)}
        spelling: dict[str, str] = {}
        # Sorted, so that the spelling does not depend on the order of the rows.
        for label in sorted(label for label in labels.values() if label):
            spelling.setdefault(label_key(label), label)
        final = {cell: spelling[label_key(label)] for cell, label in labels.items() if label}
        return np.array([final.get(cell) for cell in cells], dtype=object)

    def flags(self) -> Floats:
        """1, 0, or NaN where missing."""
        if self.values.dtype.kind in "fiub":
            flags = self.values.astype(np.float64)
        else:
            words = _FLAG_WORDS | {"1": 1.0, "0": 0.0}
            flags = np.array(
                [np.nan if c is None else words.get(c.casefold(), -1.0) for c in self.labels()]
            )
        self.refuse(
            (flags != 0) & (flags != 1) & ~np.isnan(flags),
            "not_a_flag",
            "must hold true or false (1 or 0), and holds something else",
            "Correct those cells, or choose another column.",
        )
        return flags

    @property
    def holds_numbers(self) -> bool:
        """Whether most of the cells that are not missing are numbers."""
        if self.values.dtype.kind != "O":
            return self.values.dtype.kind in "fiu"
        votes = [_is_number(cell) for cell in self.values if not _is_missing(cell)]
        return 2 * sum(votes) > len(votes)

    def days(self) -> Days:
        """NaT where missing. A year stands for its middle, 2 July."""
        if self.values.dtype.kind == "M":
            return self.values.astype("datetime64[D]")
        remedy = "Correct those cells, or choose a column of dates or of years."
        if self.holds_numbers:
            years = self.numbers()
            known = ~np.isnan(years)
            odd = known & ((years < 1000) | (years > 3000) | (years != np.round(years)))
            self.refuse(odd, "not_a_date", "holds numbers that are not years", remedy)
            starts = (np.where(known, years, 1970) - 1970).astype(np.int64).astype("datetime64[Y]")
            middles = starts.astype("datetime64[D]") + np.timedelta64(182, "D")
            return np.where(known, middles, np.datetime64("NaT", "D"))
        days = np.array([parse_day(cell) for cell in self.values], dtype="datetime64[D]")
        stray = np.isnat(days) & np.array([not _is_missing(c) for c in self.values], dtype=bool)
        self.refuse(stray, "not_a_date", "must hold dates, and holds something else", remedy)
        return days


def parse_day(cell: object) -> dt.date | None:
    """A date, or its ISO spelling, as a date."""
    if isinstance(cell, str):
        try:
            return dt.datetime.fromisoformat(cell.strip()).date()
        except ValueError:
            return None
    if isinstance(cell, dt.datetime):
        return cell.date()
    return cell if isinstance(cell, dt.date) else None
