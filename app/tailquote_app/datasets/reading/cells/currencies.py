"""Keeps the evidence that amounts are in several currencies, for `where` to choose among."""

import re
from dataclasses import replace

from tailquote.data.currencies import COMMON_CURRENCIES, currency_key, mixture, names_currencies
from tailquote.errors import Notice
from tailquote_app.datasets.reading.body import Body
from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.raw import spread
from tailquote_app.datasets.reading.vocabulary import CURRENCY

_currency = re.compile(CURRENCY).fullmatch


def lists_currencies(column: Column) -> bool:
    """Whether the column gives each row's currency, by its name or by its cells."""
    if column.type != "text" or column.ambiguity:
        return False
    labels = set(column.values.gather(spread(len(column.values))).drop_nulls())
    if names_currencies(column.name, labels):
        return True
    # Codes of other things, such as ALL and TOP, are also those of currencies.
    return all(map(_currency, labels)) and bool(labels & COMMON_CURRENCIES)


def with_currencies_checked(body: Body) -> Body:
    columns = [_with_signs_checked(column) for column in body.columns]
    warnings = [
        _warning(f"Column {column.name!r} has {mixed}")
        for column in columns
        if lists_currencies(column) and (mixed := mixture(column.values.to_list()))
    ]
    return replace(body, columns=columns, warnings=(*body.warnings, *warnings))


def _with_signs_checked(column: Column) -> Column:
    """Keeps the signs of a column's cells only where they differ."""
    if column.currencies is None:
        return column
    # A zero or a missing amount is the same in any currency.
    is_amount = (column.values != 0).fill_null(False) if column.type == "number" else None
    signs = [] if is_amount is None else column.currencies.filter(is_amount).to_list()
    mixed = mixture(signs)
    if not mixed or _only_repeats_the_heading(column.name, signs):
        return replace(column, currencies=None, sign=next(filter(None, signs), None))
    warning = _warning(f"The cells of column {column.name!r} show {mixed}")
    return replace(column, warnings=(*column.warnings, warning))


def _only_repeats_the_heading(name: str, signs: list[str | None]) -> bool:
    """Whether the one currency is that of the name, or a $ on the first row, as in accounts."""
    first, *others = {sign for sign in signs if sign}
    if others:
        return False
    named = {currency_key(word) for word in re.findall(r"[A-Za-z]+|\S", name)}
    named &= set(map(currency_key, COMMON_CURRENCIES | {first}))
    return currency_key(first) in named or (not named and first == "$" and not any(signs[1:]))


def _warning(evidence: str) -> Notice:
    message = f"{evidence}. A method on those amounts warns until `where` chooses one currency."
    return Notice(code="mixed_currencies", message=message)
