"""Letters after a number: multipliers such as K and m, and the flags of a weather record."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from tailquote.data.codes import names_money
from tailquote.errors import Notice, amount, listing
from tailquote.records import Floats
from tailquote_app.datasets.reading.cells.numbers import Amounts
from tailquote_app.datasets.reading.column import Column, only, unless_empty

_FLAGGED = r"^(-?[0-9]*\.[0-9]+) ?[AEaes*#]$"
"""A reading that its publisher marks as accumulated over days, estimated or suspect."""

_LENGTH = re.compile(r"(?i)level|height|depth|stage|elevation|altitude|wave|surge|length|width")
_TEMPERATURE = re.compile(r"(?i)temp|tm(?:ax|in|ean)|t2m|sst")
_MILLION = 1e6
_ALIKE = 3
"""Digits within this factor of the bare cells' range are of their size."""
_APART = 100
"""Multiplied cells that all exceed the bare ones by this factor may be in another unit."""


def with_scales_checked(column: Column, text: pl.Series, amounts: Amounts) -> Column:
    """Reports the multipliers, and takes `m` for metres where the column's other cells say so."""
    values = column.values
    is_scaled = amounts.scaled
    scaled = only(values, is_scaled)
    if (largest := scaled.arg_max()) is None:
        return column
    name, cell = column.name, text[largest]
    bare = np.abs(values.filter(~is_scaled & (values != 0)).to_numpy())
    sizes = np.abs(scaled.filter(scaled != 0).to_numpy())
    may_be_metres = amounts.scales == ("m",) and not amounts.currencies and not names_money(name)
    digits = sizes / _MILLION
    alike = len(bare) > 0 and bool(
        ((digits >= bare.min() / _ALIKE) & (digits <= bare.max() * _ALIKE)).all()
    )
    if may_be_metres and (alike or _LENGTH.search(name)):
        unscaled = np.where(is_scaled, values.to_numpy() / _MILLION, values.to_numpy()).round(12)
        column = replace(column, values=pl.Series(unscaled, nan_to_null=True))
        return column.doubting(_guess(name, cell, column.values[largest], "a unit, such as metres"))

    message = (
        f"In column {name!r}, {listing(amounts.scales)} after a number was read as a "
        f"multiplier: {cell!r} is {amount(values[largest])}."
    )
    column = replace(column, warnings=(Notice(code="amounts_scaled", message=message),))
    apart = len(bare) > 0 and len(sizes) > 0 and sizes.min() > _APART * _usual_most(bare)
    may_be_kelvin = amounts.scales == ("K",) and _TEMPERATURE.search(name)
    if may_be_metres or may_be_kelvin or apart:
        return column.doubting(_guess(name, cell, values[largest], "a multiplier"))
    return column


def _usual_most(sizes: Floats) -> float:
    """The largest size, unless it is far from what most of them are."""
    return float(min(sizes.max(), _APART * np.median(sizes)))


def _guess(name: str, cell: str, value: float, meaning: str) -> Notice:
    message = (
        f"In column {name!r}, {cell!r} was read as {amount(value)}, taking its letter for "
        f"{meaning}. If that is wrong, write the column's numbers without letters."
    )
    return Notice(code="scale_guessed", message=message)


def with_flagged_readings(column: Column) -> Column:
    """Reads a stray cell such as 0.08A as its number."""
    if column.stray is None:
        return column
    readings = column.stray.str.extract(_FLAGGED).cast(pl.Float64)
    if not readings.count() or column.decimal == ",":
        return column
    message = (
        f"In column {column.name!r}, the mark after a number was ignored in {readings.count():,} "
        f"of the rows, as in {column.stray.filter(readings.is_not_null())[0]!r}. It may mean an "
        "estimate, or a sum over several days. To leave such a cell out, name it in `missing`."
    )
    stray = unless_empty(only(column.stray, readings.is_null()))
    column = replace(column, values=column.values.fill_null(readings), stray=stray)
    return column.doubting(Notice(code="flagged_values", message=message))
