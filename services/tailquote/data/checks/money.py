"""Whether a table's own words agree with the `currency` and `unit` of its spec."""

import re
from collections.abc import Iterator

from tailquote.data.columns import Cells, Table, find_column
from tailquote.data.currencies import COMMON_CURRENCIES, currency_key, names_currencies, said_of
from tailquote.errors import InputError, Notice, amount
from tailquote.records import Ints
from tailquote.specs import CalibrationSpec

_CODE = "|".join(sorted(code for code in COMMON_CURRENCIES if re.fullmatch("[A-Z]{3}", code)))
_CURRENCY = rf"(?:(?<![a-z])(?:{_CODE})|[$£€¥₹])"
_END = r"(?![a-z0-9])"
# The zeros of 100,000 and the m of £1m are parts of amounts, and do not match.
_SCALES = {
    1e3: rf"(?<![0-9,.' ])'?000s?{_END}|(?<![0-9]) '?000s?{_END}|(?<![0-9] )thousands"
    rf"|{_CURRENCY}[ _]?k{_END}|(?<![a-z])[kt](?:{_CODE}){_END}",
    1e6: rf"(?<![0-9] )millions|{_CURRENCY}[ _]?(?:m|mn|mm|mio|million){_END}",
    1e9: rf"(?<![0-9] )billions|{_CURRENCY}[ _]?(?:bn|billion){_END}",
}
# Many currencies are written $, so it contradicts only those that never are.
_NEVER_DOLLARS = {"EUR", "GBP", "JPY", "CHF", "CNY", "INR", "DKK", "NOK", "SEK", "ZAR", "PLN"}
_SHARED_SIGNS = {"¥": {"JPY", "CNY"}, "KR": {"DKK", "NOK", "SEK", "ISK"}}


def money_notices(data: Table, spec: CalibrationSpec, rows: Ints, name: str) -> Iterator[Notice]:
    """`name` is the column of losses."""
    if found := other_unit(data, name, spec.currency, spec.unit):
        scale, words = found
        yield Notice(
            code="unit_contradicted",
            message=f"The file says {words!r}, so its amounts seem to be in units of "
            f"{amount(scale)}, and `unit` is {amount(spec.unit)}. What a buyer pays would be "
            f"wrong by that ratio. If the file is right, set `unit` to {amount(scale)}.",
        )
    if shown := other_currency(data, rows, name, spec.currency):
        yield Notice(
            code="currency_contradicted",
            message=f"The file gives the amounts of {name!r} in {shown}, and `currency` is "
            f"{spec.currency}. Nothing is converted. Correct `currency`, or convert the amounts.",
        )


def other_unit(
    data: Table, name: str, currency: str | None, unit: float
) -> tuple[float, str] | None:
    """The unit that the file states for a column, and its words for it, where that is not `unit`.

    With no currency and no unit, nothing is claimed that the file could contradict.
    """
    column = find_column(data, name)
    if column is None or (currency is None and unit == 1):
        return None
    found = _scale_in(column) or _scale_in(said_of(data, column)[1])
    return found if found and found[0] != unit else None


def other_currency(data: Table, rows: Ints, name: str, currency: str | None) -> str | None:
    """The currency that the file gives a column's amounts, where that is not `currency`."""
    column = find_column(data, name)
    if column is None or currency is None:
        return None
    named = re.search(rf"{_CURRENCY}(?![a-z]{{2}})", column, re.IGNORECASE)
    shown = (named and named[0]) or said_of(data, column)[0] or _listed_currency(data, rows)
    return shown if shown and _contradicts(shown.upper(), currency) else None


def _scale_in(words: str) -> tuple[float, str] | None:
    """The unit that a heading states, and its words for it.

    >>> [_scale_in(words) for words in ("Paid (£000)", "loss_usd_m", "Claims over £100,000")]
    [(1000.0, '000'), (1000000.0, 'usd_m'), None]
    """
    for scale, pattern in _SCALES.items():
        if match := re.search(pattern, words, re.IGNORECASE):
            return scale, match[0].strip()
    return None


def _listed_currency(data: Table, rows: Ints) -> str | None:
    """The one currency that a column of currencies gives all the rows."""
    for name in (str(name) for name in data if names_currencies(str(name), ["no code"])):
        try:
            labels = set(Cells.of(data, name, name, rows).distinct_labels()[0]) - {None}
        except InputError:
            continue
        if len(labels) == 1 and (label := str(labels.pop()).upper()) in COMMON_CURRENCIES:
            return label
    return None


def _contradicts(shown: str, currency: str) -> bool:
    if shown == "$":
        return currency in _NEVER_DOLLARS
    if shown in _SHARED_SIGNS:
        return currency not in _SHARED_SIGNS[shown]
    return shown in COMMON_CURRENCIES and currency_key(shown) != currency_key(currency)
