"""Decides each column's type from its own cells. What they leave open is a `Draft`."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, replace

import polars as pl

from tailquote.errors import Notice
from tailquote_app.datasets.reading.cells.dates import Days
from tailquote_app.datasets.reading.cells.kinds import Kind, kind
from tailquote_app.datasets.reading.cells.numbers import Amounts, proves_point
from tailquote_app.datasets.reading.cells.times import moments_column
from tailquote_app.datasets.reading.column import Column, only, unless_empty
from tailquote_app.datasets.reading.raw import LARGEST_EXACT_INTEGER, RawColumn, spread
from tailquote_app.datasets.reading.records import DecimalMark, ReadOptions
from tailquote_app.datasets.reading.vocabulary import (
    BOOLEANS,
    CALENDAR_NAME,
    IDENTIFIER_NAME,
    MISSING,
    MISSING_IN_TEXT,
)

_TWELVE_MONTHS = {f"{month:02}" for month in range(1, 13)}


@dataclass(frozen=True)
class Draft:
    """Numbers or dates whose convention is still to be chosen."""

    raw: RawColumn
    text: pl.Series
    """Trimmed, and null where missing."""
    readings: Amounts | Days


def infer(raw: RawColumn, options: ReadOptions) -> Column | Draft:
    if raw.text is None or not raw.text.count():
        return _native_column(raw)
    if raw.holds_labels:
        return replace(_text_column(raw), warnings=())
    sample = _sample(raw.text)
    if raw.native is None and sample:
        if plain := _plain_numbers(raw, raw.text, sample, options) or _iso_dates(
            raw, raw.text, sample
        ):
            return plain
        if all(kind(cell) is Kind.TEXT and cell.lower() not in BOOLEANS for cell in sample):
            return _text_column(raw)

    text = _without_missing(raw.text)
    native = 0 if raw.native is None else raw.native.count()
    if not text.count():
        return _native_column(raw)
    kinds = Counter(map(kind, _sample(text)))
    if kinds[Kind.DATE] > kinds[Kind.NUMBER]:
        days = Days.of(text)
        if 2 * days.count >= text.count() + native:
            return Draft(raw, text, days)
    if (native or kinds[Kind.NUMBER]) and not _are_codes(text, raw.name):
        amounts = Amounts.of(text)
        if 2 * (amounts.count + native) >= text.count() + native:
            return Draft(raw, text, amounts)
    flags = text.str.to_lowercase().replace_strict(BOOLEANS, default=None, return_dtype=pl.Boolean)
    if not native and flags.count() == text.count():
        return Column(raw.name, flags)
    return _text_column(raw)


def _sample(text: pl.Series) -> list[str]:
    present = text.drop_nulls()
    cells = (cell.strip() for cell in present.gather(spread(len(present), 100)))
    return [cell for cell in cells if kind(cell) is not Kind.MISSING]


def _without_missing(text: pl.Series) -> pl.Series:
    trimmed = text.str.strip_chars()
    return only(trimmed, ~trimmed.str.to_lowercase().is_in(list(MISSING)))


def _native_column(raw: RawColumn) -> Column:
    values = raw.native
    if values is None:
        return Column(raw.name, raw.as_text().clear(len(raw.as_text())).cast(pl.Float64))
    if values.dtype == pl.Datetime:
        return moments_column(raw.name, values)
    stray = None
    if values.dtype == pl.Float64 and not values.is_finite().all():
        stray = unless_empty(only(values, values.is_infinite()).cast(pl.String))
        values = only(values, values.is_finite())
    decimal: DecimalMark | None = "." if raw.shows_decimal_point else None
    return Column(raw.name, values, stray, decimal=decimal, currencies=raw.currencies)


def _only_missing_failed(text: pl.Series, values: pl.Series) -> bool:
    if values.null_count() == text.null_count():
        return True
    return not _without_missing(text.filter(values.is_null())).count()


def _plain_numbers(
    raw: RawColumn, text: pl.Series, sample: list[str], options: ReadOptions
) -> Column | None:
    """The quick way for whole numbers, and for numbers with nothing but a decimal point."""
    if all(cell.removeprefix("-").isdecimal() for cell in sample):
        whole = text.cast(pl.Int64, strict=False)
        if _only_missing_failed(text, whole):
            zeros = text.str.starts_with("0")
            padded = zeros.any() and (text.filter(zeros) != "0").any()
            huge = max(map(len, sample)) > 15
            if (huge or padded) and _are_codes(_without_missing(text), raw.name):
                return _text_column(raw)
            return Column(raw.name, whole.cast(pl.Float64))
    elif options.decimal != "," and 10 * sum(1 for c in sample if proves_point(c)) > len(sample):
        values = text.cast(pl.Float64, strict=False)
        values = only(values, values.is_finite())
        if _only_missing_failed(text, values):
            return Column(raw.name, values, decimal=".")
    return None


def _iso_dates(raw: RawColumn, text: pl.Series, sample: list[str]) -> Column | None:
    if all(len(cell) == 10 and cell[4] == cell[7] == "-" for cell in sample):
        parse = pl.first().str.to_date("%Y-%m-%d", strict=False, cache=False)
        # Streamed, one column is shared among the threads.
        days = text.to_frame().lazy().select(parse).collect(engine="streaming").to_series()
        # The format would also take 01-02-03 for the year 1.
        in_range = days.is_between(dt.date(1000, 1, 1), dt.date.max).all()
        if in_range and _only_missing_failed(text, days):
            return Column(raw.name, days)
    return None


def _are_codes(text: pl.Series, name: str) -> bool:
    """Whether these are identifiers, such as 01001 or 2A and 2B, which numbers would change."""
    if text.str.contains("[.,]").any() or _are_calendar_parts(text, name):
        return False
    if text.str.contains("^0[0-9]+$|^[0-9]{1,3}[AC-JLN-Z]$").any():
        return True
    inexact = text.cast(pl.Float64, strict=False) >= LARGEST_EXACT_INTEGER
    same_length = text.str.len_bytes().drop_nulls().n_unique() == 1
    return same_length and inexact.any() and text.str.contains("^[0-9]+$").all()


def _are_calendar_parts(text: pl.Series, name: str) -> bool:
    """Whether these are months, days or hours, which may be written 01 and are still numbers."""
    if not text.str.contains("^[0-9]{1,2}$").all():
        return False
    if CALENDAR_NAME.search(name) or name.lower() in ("m", "d", "h"):
        return True
    return not IDENTIFIER_NAME.search(name) and set(text.drop_nulls().unique()) == _TWELVE_MONTHS


def _text_column(raw: RawColumn) -> Column:
    text = raw.as_text()
    few = text.gather(spread(len(text))).n_unique() < 100
    # Cleaning the few distinct labels shows whether a million cells need it.
    distinct = text.unique() if few else text
    trimmed = distinct.str.strip_chars()
    if not trimmed.equals(distinct) or trimmed.is_in(MISSING_IN_TEXT).any():
        text = text.str.strip_chars()
        text = only(text, ~text.is_in(MISSING_IN_TEXT))
    if not (trimmed == "NA").any():
        return Column(raw.name, text)
    kept = Notice(
        code="na_kept_as_text",
        message=f"Column {raw.name!r} holds text, so NA is kept as a label, such as a region. "
        "If it means missing, empty those cells.",
    )
    return Column(raw.name, text, warnings=(kept,))
