"""Chooses each column's decimal mark or date order, with the whole file as evidence."""

from collections.abc import Sequence, Set
from dataclasses import replace

import polars as pl

from tailquote.data.currencies import distinct_currencies
from tailquote.errors import Notice, listing
from tailquote_app.datasets.reading.cells.currencies import lists_currencies
from tailquote_app.datasets.reading.cells.dates import Days, with_centuries
from tailquote_app.datasets.reading.cells.decimal_mark import Evidence, likely_mark, proven_mark
from tailquote_app.datasets.reading.cells.inference import Draft
from tailquote_app.datasets.reading.cells.numbers import Amounts
from tailquote_app.datasets.reading.cells.scales import with_flagged_readings, with_scales_checked
from tailquote_app.datasets.reading.column import Column, only, unless_empty
from tailquote_app.datasets.reading.records import DecimalMark, ReadOptions


def settle(
    drafts: Sequence[Column | Draft], options: ReadOptions, delimiter: str | None
) -> list[Column]:
    marks: set[DecimalMark] = set()
    orders: set[bool] = set()
    dotted_dates = False
    for draft in drafts:
        if isinstance(draft, Column):
            marks.update([draft.decimal] if draft.decimal else [])
        elif isinstance(draft.readings, Days):
            orders |= draft.readings.proven_orders
            dotted_dates |= draft.readings.dotted
        elif mark := proven_mark(draft.readings):
            marks.add(mark)
    evidence = Evidence(marks, delimiter, dotted_dates)
    # With such a column, `where` can choose among the currencies that the amounts show.
    has_currency_column = any(isinstance(one, Column) and lists_currencies(one) for one in drafts)

    def column(draft: Column | Draft) -> Column:
        if isinstance(draft, Column):
            return draft
        if isinstance(draft.readings, Days):
            return _dates(draft, draft.readings, options.day_first, orders)
        return _numbers(draft, draft.readings, options.decimal, evidence, has_currency_column)

    return [column(draft) for draft in drafts]


def _numbers(
    draft: Draft,
    amounts: Amounts,
    stated: DecimalMark | None,
    evidence: Evidence,
    has_currency_column: bool,
) -> Column:
    name, native = draft.raw.name, draft.raw.native
    if len(distinct_currencies(amounts.currencies)) > 1 and not has_currency_column:
        message = (
            f"Column {name!r} mixes currencies ({listing(amounts.currencies)}). Convert the "
            "amounts to one currency and upload the file again."
        )
        return _unusable(draft, Notice(code="mixed_currencies", message=message))
    doubts = []
    mark = stated or proven_mark(amounts)
    if mark is None and amounts.two_way.any():
        at = amounts.two_way.arg_true()[0]
        cell = draft.text[at]
        choice = likely_mark(amounts, evidence)
        if choice is None:
            message = (
                f"In column {name!r}, {cell!r} is {amounts.with_point[at]:g} if the decimal mark "
                f"is a point and {amounts.with_comma[at]:g} if it is a comma. Upload the file "
                'again with the option `decimal` set to "." or ",".'
            )
            return _unusable(draft, Notice(code="ambiguous_decimal", message=message))
        mark = choice.mark
        if choice.reason:
            message = (
                f"In column {name!r}, {cell!r} was read as {amounts.values(mark)[at]:g}, with "
                f'"{mark}" as the decimal mark, because {choice.reason}. If that is wrong, '
                "upload the file again with the option `decimal`."
            )
            doubts.append(Notice(code="decimal_guessed", message=message))

    values = amounts.values(mark)
    if native is not None:
        values = values.fill_null(only(native, native.is_finite()))
    if 0 < amounts.percentages < (values != 0).sum():
        message = (
            f"Only some cells of column {name!r} have a % sign: 12% was read as 0.12, and 12 as "
            "12. If all are percentages, write them alike."
        )
        doubts.append(Notice(code="mixed_percentages", message=message))
    column = replace(_with_strays(draft, values), decimal=mark, doubts=tuple(doubts))
    if amounts.currencies:
        shown = draft.raw.currencies
        signs = amounts.signs if shown is None else amounts.signs.fill_null(shown)
        column = replace(column, currencies=signs)
    return with_flagged_readings(with_scales_checked(column, draft.text, amounts))


def _dates(draft: Draft, days: Days, stated: bool | None, orders: Set[bool]) -> Column:
    name, order = draft.raw.name, stated
    doubts = []
    if days.order_matters.any() and order is None:
        cell = draft.text.filter(days.order_matters)[0]
        proven = days.proven_orders
        if len(proven or orders) != 1:
            problem = (
                "some dates have the day first and others the month. Write them alike, or upload"
                if proven
                else f"day and month cannot be told apart, as in {cell!r}. Upload"
            )
            message = (
                f"In column {name!r}, {problem} the file again with the option `day_first` set "
                "to true or false."
            )
            return _unusable(draft, Notice(code="ambiguous_dates", message=message))
        (order,) = proven or orders
        if not proven:
            message = (
                f"In column {name!r}, {cell!r} was read with the {'day' if order else 'month'} "
                "first, as in other columns of the file. If that is wrong, upload the file again "
                "with the option `day_first`."
            )
            doubts.append(Notice(code="day_first_guessed", message=message))
    if days.mixed_spellings:
        message = (
            f"Column {name!r} mixes spellings of dates. A spreadsheet does that when it converts "
            "only some of them, and may have swapped day and month in those. Check the rows."
        )
        doubts.append(Notice(code="mixed_dates", message=message))
    values = days.values(order)
    if days.short_years.any():
        values, doubt = with_centuries(values, days.short_years, name)
        doubts.append(doubt)
    return replace(
        _with_strays(draft, values),
        times=None if days.elapsed is None else values.cast(pl.Datetime("us")) + days.elapsed,
        day_first=order if days.order_matters.any() else None,
        doubts=tuple(doubts),
    )


def _written(draft: Draft) -> pl.Series:
    return replace(draft.raw, text=draft.text).as_text()


def _with_strays(draft: Draft, values: pl.Series) -> Column:
    stray = unless_empty(only(_written(draft), values.is_null()))
    return Column(draft.raw.name, values, stray, currencies=draft.raw.currencies)


def _unusable(draft: Draft, reason: Notice) -> Column:
    return Column(draft.raw.name, _written(draft), ambiguity=reason)
