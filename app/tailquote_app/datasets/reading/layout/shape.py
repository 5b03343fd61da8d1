"""What the records of a table look like, against which any other row is judged."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailquote.errors import Notice
from tailquote.records import Floats, Ints
from tailquote_app.datasets.reading.cells.kinds import Kind, is_value, kind, value_columns
from tailquote_app.datasets.reading.cells.numbers import Amounts
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, Row, spread

ROWS_SAMPLED = 60
_USUALLY = 0.8


@dataclass(frozen=True)
class Shape:
    records: Sequence[Row]
    """A sample of the rows that hold a number or a date."""
    values: set[int]
    """The columns of numbers or dates."""
    usual: dict[int, Kind]
    """The columns that nearly every record fills, each with the kind of cell that it has."""

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Shape":
        records = [row for row in rows if any(map(is_value, row))]
        usual: dict[int, Kind] = {}
        for at, cells in enumerate(zip(*records, strict=True)):
            kinds = [kind(cell) for cell in cells if cell]
            if len(kinds) >= _USUALLY * len(cells):
                known = [one for one in kinds if one is not Kind.MISSING] or kinds
                usual[at] = Counter(known).most_common(1)[0][0]
        return cls(records, value_columns(records), usual)

    def lacks(self, row: Row) -> list[int]:
        """The columns that a record would fill, and this row does not."""
        return [at for at in self.usual if not row[at]]

    def fits(self, row: Row) -> bool:
        """Whether the row has what a record has, with numbers and dates in their places."""
        if self.lacks(row):
            return False
        return all(
            kind(row[at]) in (usual, Kind.MISSING)
            for at, usual in self.usual.items()
            if usual in (Kind.NUMBER, Kind.DATE)
        )

    def has_own_id(self, row: Row) -> bool:
        """Whether the row bears a reference such as the records have, as C-1009 or 24/00317."""
        for at in self.usual:
            ids = [record[at] for record in self.records if record[at]]
            are_ids = all(map(_is_reference, ids)) and len(set(ids)) > 1
            if are_ids and pattern_of(row[at]) in map(pattern_of, ids):
                return True
        return False

    def names_an_event(self, row: Row) -> bool:
        """Whether it has a date or a reference, and an amount. A line of a summary has neither."""
        kinds = set(map(kind, row))
        return Kind.NUMBER in kinds and (Kind.DATE in kinds or self.has_own_id(row))


def _is_reference(cell: str) -> bool:
    return kind(cell) is Kind.TEXT and is_identifier(cell)


def is_identifier(cell: str) -> bool:
    return " " not in cell and any(map(str.isdecimal, cell))


def pattern_of(cell: str) -> str:
    return re.sub("[0-9]+", "9", cell)


def numbers_in(column: RawColumn) -> Floats:
    """A column's numbers, NaN elsewhere, under the decimal mark that reads the most.

    They serve to check a sum before the column's type is settled, and are never stored.
    """
    amounts = Amounts.of(column.as_text().str.strip_chars())
    readings = (amounts.with_point, amounts.with_comma)
    return np.asarray(max(readings, key=lambda cells: cells.count()).to_numpy(), np.float64)


def has_empty_cells(table: RawTable) -> bool:
    """A quick test that spares a table with no empty cell. A list of records has no layout."""
    if table.reading.header_row is None or len(table.columns) < 2:
        return False
    if any(len(table.lines) > _count(column) for column in table.columns):
        return True
    return not all(map(all, table.rows(spread(len(table.lines), ROWS_SAMPLED))))


def _count(column: RawColumn) -> int:
    return sum(part.count() for part in (column.text, column.native) if part is not None)


def may_be_layout(lines: Ints, what: str) -> Notice:
    message = (
        f"Counted as events, although they may be {what}: {rows_named(lines)} of the file. If so, "
        "delete them, or leave them out with `where`."
    )
    return Notice(code="possible_layout_rows", message=message)
