"""Finds amounts that are in more than one currency, on the rows that a method uses."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.data.columns import Cells, Table, find_column
from tailquote.errors import InputError, Notice, listing
from tailquote.records import Ints

_CURRENCY_NAME = re.compile(r"(?i)(?<!con)currency|währung|waehrung|devise|moneda|moeda|valuta|ccy")
# These also stand for "current", so the cells must agree.
_SHORT_NAME = re.compile(r"(?i)(?<![a-z])(curr?|crncy)(?![a-z])")
_NUMBERED_NAME = re.compile(r"(?i)(currency|ccy)[ _]?(code|id|no|num)?")
_MARKED_PER_BARE = 2
"""Where more cells than this have the one sign, the bare ones have only lost it."""
_CONVERTED = re.compile(r"(?i)converted|(?<![a-z])(base|reporting)(?![a-z])")
_SIGNS = {"EUR": "€", "GBP": "£", "USD": "$", "US$": "$", "JPY": "¥", "INR": "₹", "KR.": "KR"}
_SIGNS |= {"EURO": "€", "EUROS": "€", "US DOLLAR": "$", "STERLING": "£", "YEN": "¥"}
_code_or_sign = re.compile(r"[A-Za-z]{3}|\w{0,2}[$£€¥₹]|[kK]r\.?").fullmatch
_KRONER = ("DKK", "NOK", "SEK", "ISK")
COMMON_CURRENCIES = frozenset(
    {*_SIGNS, *_SIGNS.values(), *_KRONER, "CHF", "CAD", "AUD", "NZD", "CNY", "ZAR", "BRL", "MXN"}
    | {"HKD", "SGD", "PLN", "CZK", "KES"}
)


def currency_key(sign: str) -> str:
    """One spelling for a currency's code and its sign."""
    return _SIGNS.get(sign.upper(), sign.upper())


def distinct_currencies(signs: Iterable[str]) -> set[str]:
    """The currencies among some signs and codes. A bare `kr` is any of those that it may be."""
    keys = set(map(currency_key, signs))
    return keys - {"KR"} if keys.intersection(_KRONER) else keys


def names_currencies(name: str, labels: Iterable[str | None] = ()) -> bool:
    """Whether a column's name says that it holds each row's currency, and its labels allow it."""
    if _CURRENCY_NAME.search(name):
        return True
    return bool(_SHORT_NAME.search(name)) and all(map(_code_or_sign, filter(None, labels)))


def signs_of(data: Table, name: str) -> NDArray[Any] | None:
    """The currency that each cell showed in the file that a table was read from, if they differ."""
    shown = getattr(data, "currencies", None)
    return shown(name) if callable(shown) else None


def said_of(data: Table, column: str) -> tuple[str | None, str]:
    """For a table read from a file: the sign on a column's cells, and the file's titles."""
    said = getattr(data, "said_of", None)
    return said(column) if callable(said) else (None, "")


def currency_doubts(data: Table, rows: Ints, names: Iterable[str]) -> list[Notice]:
    """A warning for each named column of amounts that mixes currencies on `rows`, counted from 1.

    The evidence is a column of currencies, or the signs that a table read from a file kept.

    >>> table = {"paid": [5, 7, 9], "currency": ["USD", "JPY", "USD"]}
    >>> [len(currency_doubts(table, np.array(rows), ["paid"])) for rows in ([1, 2], [1, 3])]
    [1, 0]
    """
    doubts = []
    for name in dict.fromkeys(names):
        column = find_column(data, name)
        if column is not None and (mixed := _mixture(data, rows, column)):
            message = (
                f"The amounts in {column!r} are added up as they stand, but {mixed}. Choose one "
                "currency with `where`, or convert them."
            )
            doubts.append(Notice(code="mixed_currencies", message=message))
    return doubts


def _mixture(data: Table, rows: Ints, column: str) -> str | None:
    signs = signs_of(data, column)
    known: Sequence[str] = getattr(data, "currency_columns", ())
    others = [name for name in data if name in known or names_currencies(str(name))]
    if signs is None and not others:
        return None
    # A zero or a missing amount is the same in any currency.
    rows = rows[np.nan_to_num(Cells.of(data, column, column, rows).numbers_or_nan()) != 0]
    if signs is not None and (mixed := mixture(signs[rows - 1].tolist())):
        return f"its cells show {mixed}"
    for other in others:
        try:
            cells = Cells.of(data, other, other, rows)
            # Numbers are rates of exchange or amounts, unless the name says that they are codes.
            are_labels = not cells.holds_numbers or _NUMBERED_NAME.fullmatch(other)
            labels = cells.labels().tolist() if are_labels else []
        except InputError:
            # A column that no one asked for must not stop the method.
            continue
        if other not in known and not names_currencies(other, set(labels)):
            continue
        if (mixed := mixture(labels)) and not _is_in_one_currency(column, labels):
            return f"column {other!r} has {mixed}"
    return None


def mixture(signs: Sequence[str | None]) -> str | None:
    """The currencies in words, if there are several, or one on a few rows among bare ones."""
    counts = Counter(signs)
    bare = counts.pop(None, 0)
    written = sorted(map(str, counts))
    if len(distinct_currencies(written)) > 1:
        return listing(written)
    if 0 < counts.total() <= _MARKED_PER_BARE * bare:
        return f"{written[0]} on only {counts.total():,} of {len(signs):,} rows"
    return None


def _is_in_one_currency(name: str, labels: Sequence[str | None]) -> bool:
    """Whether a name such as `paid_usd` says that the amounts have been converted."""
    words = re.findall(r"[A-Z]{3}(?![a-z])|[A-Z]?[a-z]+|[$£€¥₹]", name)
    # The code of a rare currency may be a word too, as ALL is, so it must be in capitals.
    is_named = any(word.upper() in COMMON_CURRENCIES or word in set(labels) for word in words)
    return is_named or bool(_CONVERTED.search(name))
