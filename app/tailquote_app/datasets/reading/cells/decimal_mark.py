"""Settles a column's decimal mark: from its own cells, then from the rest of the file."""

from collections.abc import Set
from dataclasses import dataclass

import polars as pl

from tailquote_app.datasets.reading.cells.numbers import Amounts
from tailquote_app.datasets.reading.records import DecimalMark

# Where trailing zeros are dropped, one number in ten has fewer than three decimals.
_TWO_WAY_CELLS_PER_PROOF = 30


@dataclass(frozen=True)
class Choice:
    mark: DecimalMark
    reason: str | None = None
    """Why, where it is a guess that the user must be told of."""


@dataclass(frozen=True)
class Evidence:
    """What the whole file says about its decimal mark."""

    marks: Set[DecimalMark]
    """Those that some column proves."""
    delimiter: str | None
    dotted_dates: bool


def proven_mark(amounts: Amounts) -> DecimalMark | None:
    """The mark that the column's own cells demand."""
    point, comma = amounts.needs("."), amounts.needs(",")
    mark: DecimalMark = "," if comma.sum() > point.sum() else "."
    proofs = amounts.digits.filter(comma if mark == "," else point)
    # One mistyped 12,5 must not turn a hundred cells like 12,500 into decimals.
    outnumbered = amounts.two_way.sum() > _TWO_WAY_CELLS_PER_PROOF * len(proofs)
    if proofs.is_empty() or (outnumbered and not proofs.str.contains("[.,].*[.,]").any()):
        return None
    return mark


def likely_mark(amounts: Amounts, file: Evidence) -> Choice | None:
    """For a column of cells such as 1,234. None where it cannot be told."""
    two_way = amounts.digits.filter(amounts.two_way)
    dotted = two_way.str.contains(".", literal=True)
    if dotted.any() and not dotted.all():
        return None
    if dotted.all() and file.delimiter == "," and "," not in file.marks:
        return Choice(".")
    if len(file.marks) == 1:
        return Choice(next(iter(file.marks)), "other columns of the file use that mark")

    as_thousands: DecimalMark = "," if dotted.all() else "."
    whole = amounts.digits.filter(amounts.digits.str.contains("^[1-9][0-9]*$"))
    if _only_large_numbers_are_marked(whole, two_way):
        return Choice(as_thousands, "its numbers below 1,000 have no decimals")
    if any(sign[-1] in "$£¥" for sign in amounts.currencies):
        return Choice(".", "its currency is written that way")
    if dotted.all() and file.delimiter == ";" and amounts.currencies and not amounts.scales:
        return Choice(",", "money is seldom written with three decimals")
    continental = file.delimiter == ";" or file.dotted_dates or file.marks or amounts.currencies
    if dotted.all() and not continental and whole.is_empty():
        return Choice(".", "nothing in the file points to a decimal comma")
    return None


def _only_large_numbers_are_marked(whole: pl.Series, two_way: pl.Series) -> bool:
    # A format that wrote decimals as 12,500 would not write 850 without them.
    return (
        not whole.is_empty()
        and bool((whole.str.len_bytes() <= 3).all())
        and two_way.str.ends_with("0").any()
    )
