"""What stands for a missing value or for zero: as the user states it, or as guessed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from tailquote.data.codes import CODES, Codes, find_codes
from tailquote_app.datasets.reading.body import Body
from tailquote_app.datasets.reading.cells.kinds import Kind, is_value, kind
from tailquote_app.datasets.reading.column import Column, only
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, spread
from tailquote_app.datasets.reading.records import ReadOptions
from tailquote_app.datasets.reading.vocabulary import IDENTIFIER_NAME


def with_stated_words(table: RawTable, options: ReadOptions) -> RawTable:
    """Rewrites the spellings of `missing` and `zero` as NA and 0, among numbers or dates."""
    meanings = {word.lower(): "NA" for word in options.missing or ()}
    meanings |= {word.lower(): "0" for word in options.zero or ()}
    if not meanings:
        return table
    return replace(table, columns=[_rewritten(column, meanings) for column in table.columns])


def _rewritten(column: RawColumn, meanings: dict[str, str]) -> RawColumn:
    if column.text is None or column.holds_labels:
        return column
    meant = column.text.str.strip_chars().str.to_lowercase().replace_strict(meanings, default=None)
    if not meant.count():
        return column
    # M is a missing reading among numbers, but a label beside F.
    others = column.as_text().filter(meant.is_null()).drop_nulls()
    sample = [cell.strip() for cell in others.gather(spread(len(others)))]
    if 2 * sum(map(is_value, sample)) < sum(kind(cell) is not Kind.MISSING for cell in sample):
        return column
    return replace(column, text=meant.fill_null(column.text))


def states_codes(options: ReadOptions) -> bool:
    """Whether `missing` settles which numbers are codes. Naming only `M` says nothing of -999."""
    return options.missing is not None and (not options.missing or bool(_numbers(options.missing)))


def without_codes(body: Body, options: ReadOptions) -> Body:
    """Reads numbers such as -999 as missing: those that `missing` names, or else by their size."""
    missing, zero = _numbers(options.missing or ()), _numbers(options.zero or ())

    def read(column: Column) -> Column:
        if column.type != "number":
            return column
        if zero:
            column = replace(column, values=column.values.replace(zero, 0.0))
        column = _without(column, missing)
        if options.missing == () or not _may_hold_codes(column):
            return column
        found = find_codes(column.values.to_numpy(), column.name)
        if states_codes(options):
            # The list is obeyed, but a plain code that it omits may have been overlooked.
            found = Codes(column.name, certain={}, doubtful=found.certain)
        return _without(column, list(found.certain)).doubting(*found.notices())

    return replace(body, columns=[read(column) for column in body.columns])


def _without(column: Column, codes: list[float]) -> Column:
    if not codes:
        return column
    return replace(column, values=only(column.values, ~column.values.is_in(codes)))


def _may_hold_codes(column: Column) -> bool:
    """A code would be at an end of the column's range. An identifier may well be 9999."""
    least, greatest = column.values.min(), column.values.max()
    return least in CODES or (greatest in CODES and not IDENTIFIER_NAME.search(column.name))


def _numbers(spellings: Sequence[str]) -> list[float]:
    """The spellings that are numbers, so that -999 also finds -999.0."""
    numbers = []
    for spelling in spellings:
        with suppress(ValueError):
            numbers.append(float(spelling.replace("−", "-")))
    return numbers
