"""What a single cell looks like. It guides the search for the table, and never gives a value."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from tailquote_app.datasets.reading.cells.dates import looks_like_date
from tailquote_app.datasets.reading.cells.numbers import looks_like_number
from tailquote_app.datasets.reading.raw import Row
from tailquote_app.datasets.reading.vocabulary import MISSING

_LONGEST_VALUE = 60
_plain_number = re.compile(r"-?[0-9]+(?:\.[0-9]+)?").fullmatch


class Kind(Enum):
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    TEXT = auto()


@lru_cache(maxsize=4096)
def kind(cell: str) -> Kind:
    if _plain_number(cell):
        return Kind.NUMBER
    if len(cell) > _LONGEST_VALUE:
        return Kind.TEXT
    if cell.lower() in MISSING:
        return Kind.MISSING
    if looks_like_number(cell):
        return Kind.NUMBER
    return Kind.DATE if looks_like_date(cell) else Kind.TEXT


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether the cell is a number or a date."""
    return kind(cell) in (Kind.NUMBER, Kind.DATE)


@lru_cache(maxsize=4096)
def is_text(cell: str) -> bool:
    return kind(cell) is Kind.TEXT


def filled(row: Row) -> int:
    return sum(map(bool, row))


def value_columns(rows: Sequence[Row]) -> set[int]:
    """The columns of numbers or dates. The rows may include a header, titles and notes."""
    wide = [row for row in rows if filled(row) > 1]
    with_values = [row for row in rows if any(map(is_value, row))]
    if 2 * sum(filled(row) > 1 for row in with_values) > len(with_values):
        rows = wide
    found = set()
    for at, cells in enumerate(zip(*rows, strict=True)):
        values = sum(map(is_value, cells))
        if values and 2 * values + 2 >= sum(map(is_text, cells)):
            found.add(at)
    return found
