"""What a sheet says beyond its values: which cells are merged, and the currency that each shows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from tailquote.data.codes import names_money
from tailquote.records import Bools, Ints
from tailquote_app.datasets.reading.area import Area
from tailquote_app.datasets.reading.cells.numbers import Amounts
from tailquote_app.datasets.reading.raw import RawColumn, RawTable
from tailquote_app.datasets.reading.vocabulary import (
    CALENDAR_NAME,
    CURRENCY,
    IDENTIFIER_NAME,
    TOTAL_WITHIN,
)

LOCAL_CURRENCY_FORMATS = dict.fromkeys((5, 6, 7, 8, 42, 44), '"$"0')
"""Built-in formats. Excel writes one out in full where its currency is not the dollar."""

_TAGGED = re.compile(r"\[\$([^\]-]+)(?:-0*([^\]]+))?")
# Several currencies share a sign. The format's locale, as a number or a name, tells them apart.
_SHARED_SIGNS = {
    "CAD": ("$", "1009 C0C EN-CA FR-CA"),
    "AUD": ("$", "C09 EN-AU"),
    "NZD": ("$", "1409 EN-NZ"),
    "MXN": ("$", "80A ES-MX"),
    "SGD": ("$", "1004 4809 EN-SG"),
    "HKD": ("$", "3C09 EN-HK"),
    "CNY": ("¥", "804 ZH-CN"),
    "DKK": ("kr", "406 DA-DK"),
    "NOK": ("kr", "414 814 NB-NO"),
    "SEK": ("kr", "41D SV-SE"),
}
_BY_LOCALE = {
    (sign, locale): code
    for code, (sign, locales) in _SHARED_SIGNS.items()
    for locale in locales.split()
}
_NOT_SHOWN = re.compile(r"\[[^\]]*\]|[_*].|[\"\\]")
_SHOWN = re.compile(rf"(?<![A-Za-z]){CURRENCY}(?![A-Za-z])")


@dataclass
class Markup:
    """Rows and columns count from 1."""

    merged: list[Area] = field(default_factory=list)
    currencies: dict[int, dict[int, str]] = field(default_factory=dict)
    """By column, then by row."""

    def show(self, row: int, column: int, currency: str | None) -> None:
        if currency:
            self.currencies.setdefault(column, {})[row] = currency


def currency_in(number_format: str) -> str | None:
    """The currency that a number format shows, as in `[$€-407]#,##0` or `0 "kr"`."""
    if tagged := _TAGGED.search(number_format):
        sign, locale = tagged[1].strip(), (tagged[2] or "").upper()
        return _BY_LOCALE.get((sign.removesuffix("."), locale), sign)
    shown = _SHOWN.search(_NOT_SHOWN.sub("", number_format))
    return shown[0] if shown else None


def with_currencies(grid: Sequence[RawColumn], markup: Markup) -> list[RawColumn]:
    columns = list(grid)
    for at, column in enumerate(grid):
        if (shown := markup.currencies.get(at + 1)) and column.native is not None:
            signs = [shown.get(row + 1) for row in range(len(column.native))]
            columns[at] = replace(column, currencies=pl.Series(signs, dtype=pl.String))
    return columns


def with_merged_cells(table: RawTable, markup: Markup) -> RawTable:
    """Repeats a merged label or date on each of its rows. A loss is never repeated."""
    count = len(table.lines)
    left = Area.parse(table.reading.range).left if table.reading.range else 1
    sources: dict[int, Ints] = {}
    for area in markup.merged if count else ():
        at, first = area.left - left, area.top - table.lines[0]
        if 0 <= at < len(table.columns) and first >= 0 and area.bottom:
            source = sources.setdefault(at, np.arange(count))
            source[first : first + area.bottom - area.top + 1] = first
    if not sources:
        return table

    # Under a merged amount, or with nothing of its own, a row only continues the record above.
    rows = np.arange(count)
    amounts = [_amounts(column) for column in table.columns]
    under_an_amount = np.any([amounts[at][source] for at, source in sources.items()], axis=0)
    has_cells = np.any([column.filled() for column in table.columns], axis=0)
    is_record = np.any(amounts, axis=0) | (has_cells & ~under_an_amount)
    columns = list(table.columns)
    is_money = [names_money(column.name) for column in columns]
    has_money = np.any([cells & money for cells, money in zip(amounts, is_money, strict=True)], 0)
    for at, source in sources.items():
        # Beside each row's own loss, a merged number such as a zone or a limit describes them all.
        describes = has_money & (not is_money[at] and not re.search(TOTAL_WITHIN, columns[at].name))
        repeated = is_record & (describes | ~amounts[at][source]) & ~columns[at].filled()
        columns[at] = columns[at].take(np.where(repeated, source, rows))
    return replace(table, columns=columns)


def _amounts(column: RawColumn) -> Bools:
    """The cells that are numbers, unless those are years or identifiers."""
    text = column.as_text().str.strip_chars()
    is_year = text.str.contains("^(19|20)[0-9]{2}$")
    names_rows = CALENDAR_NAME.fullmatch(column.name) or IDENTIFIER_NAME.search(column.name)
    if names_rows or (is_year.all() and not names_money(column.name)):
        return np.zeros(len(text), dtype=bool)
    amounts = Amounts.of(text)
    return amounts.with_point.fill_null(amounts.with_comma).is_not_null().to_numpy()
