"""The row filter `where`."""

import operator
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.data.columns import FLAG_WORDS, Cells, Table, label_key, row_count
from tailquote.data.values import NOT_KNOWN, parse_day
from tailquote.errors import InputError, Notice, listing
from tailquote.records import Bools, Ints
from tailquote.specs import Condition

_IN_A_LIST = re.compile("[,;|+]")
_COMPARE: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def matching_rows(
    data: Table, where: Sequence[Condition], *, among: Ints | None = None, field: str = "where"
) -> tuple[Ints, list[Notice]]:
    """The rows, counted from 1, that meet every condition in turn. `field` holds the conditions."""
    rows = np.arange(1, row_count(data) + 1) if among is None else among
    warnings = []
    for condition in where:
        cells = Cells.of(data, condition.column, field, rows)
        values, known, wanted = _comparable(cells, condition)
        rows = rows[_compare(values, condition, wanted) & known]
        if not len(rows):
            raise InputError(
                "no_rows",
                f"No row is left by the condition {cells.column!r} {condition.op} "
                f"{condition.value!r}. Check the value against the data.",
                field=field,
                column=cells.column,
            )
        warnings += _surprises(cells, condition, values[known], wanted)
        warnings += lists_missed(cells, condition)
        if not known.all():
            warnings.append(
                Notice(
                    code="where_missing_values",
                    message=f"{np.count_nonzero(~known):,} rows have no {cells.column!r}, so "
                    f"`{field}` removed them and they do not count towards the frequency.",
                )
            )
    return rows, warnings


def meets(cells: Cells, condition: Condition) -> tuple[Bools, Bools]:
    """Which cells meet the condition, and which hold a value at all."""
    values, known, wanted = _comparable(cells, condition)
    return _compare(values, condition, wanted) & known, known


def compared_by_size(conditions: Sequence[Condition]) -> list[str]:
    """The columns in which a code such as -999 would pass for a small or a large reading."""
    return [one.column for one in conditions if one.op in ("<", "<=", ">", ">=")]


def _compare(values: NDArray[Any], condition: Condition, wanted: list[Any]) -> Bools:
    if condition.op == "in":
        return np.isin(values, np.array(wanted))
    return np.asarray(_COMPARE[condition.op](values, wanted[0]))


def _surprises(
    cells: Cells, condition: Condition, known: NDArray[Any], wanted: list[Any]
) -> list[Notice]:
    """A misspelt value or a mistyped cell would otherwise change the rows unseen."""
    if condition.op not in ("=", "!=", "in") or wanted[0] is np.inf:
        return []
    written = _values(condition)
    notices = []
    found = np.isin(np.array(wanted), known)
    if absent := [repr(value) for value, hit in zip(written, found, strict=True) if not hit]:
        message = f"`{cells.field}` names {listing(absent)}, which no row has in {cells.column!r}."
        notices.append(Notice(code="where_value_not_found", message=message))
    by_number = all(type(value) is float for value in written)
    if by_number and cells.holds_numbers and (strays := cells.strays()).any():
        message = (
            f"Column {cells.column!r} holds numbers, but text in row "
            f"{listing(cells.rows[strays].tolist())}, which `{cells.field}` took as equal to "
            "no number."
        )
        notices.append(Notice(code="where_stray_text", message=message))
    return notices


def lists_missed(cells: Cells, condition: Condition) -> list[Notice]:
    """A cell such as `FL,AL` is not equal to FL, which is seldom what was meant."""
    if condition.op not in ("=", "in") or cells.values.dtype.kind not in "OU":
        return []
    wanted = {label_key(value) for value in _values(condition) if isinstance(value, str)}
    labels, places = cells.distinct_labels()
    keys = [label_key(label or "") for label in labels]
    are_lists = [key not in wanted and not wanted.isdisjoint(_IN_A_LIST.split(key)) for key in keys]
    if not any(are_lists):
        return []
    examples = [repr(label) for label, is_list in zip(labels, are_lists, strict=True) if is_list]
    message = (
        f"{np.count_nonzero(np.array(are_lists)[places]):,} rows do not meet "
        f"{condition.in_words()}, because they list it among others: {listing(examples, most=3)}. "
        f"If they should count, name each such cell in `{cells.field}` with `in`."
    )
    return [Notice(code="condition_misses_lists", message=message)]


def _is_padded(value: object) -> bool:
    """Whether this is a month, a day or an hour written with two digits."""
    return isinstance(value, str) and len(value) == 2 and value.isdecimal()


def _values(condition: Condition) -> list[Any]:
    return list(condition.value) if isinstance(condition.value, tuple) else [condition.value]


def _comparable(cells: Cells, condition: Condition) -> tuple[NDArray[Any], Bools, list[Any]]:
    """The column, where it is known, and the condition's values, all in one type."""
    wanted = _values(condition)
    ordered = condition.op in ("<", "<=", ">", ">=")

    def mismatch(holds: str, remedy: str) -> InputError:
        return InputError(
            "where_mismatch",
            f"Column {cells.column!r} holds {holds}, which cannot be compared by "
            f"{condition.op} with {condition.value!r}. {remedy}",
            field=cells.field,
            column=cells.column,
        )

    if cells.values.dtype.kind == "b":
        wanted = [FLAG_WORDS.get(str(value).casefold(), value) for value in wanted]
    if cells.values.dtype.kind == "b" or all(isinstance(value, bool) for value in wanted):
        if ordered or any(value not in (0, 1) for value in wanted):
            raise mismatch("true or false", "Use = with true or false.")
        flags = cells.flags()
        return flags, ~np.isnan(flags), [float(value) for value in wanted]

    if cells.values.dtype.kind in "fiu":
        wanted = [float(value) if _is_padded(value) else value for value in wanted]
        if condition.op == "!=" and str(wanted[0]).strip().lower() in NOT_KNOWN:
            # A file's "Not Available" is read as missing, which no condition keeps.
            wanted = [np.inf]
    any_text = any(isinstance(value, str) for value in wanted)
    if cells.values.dtype.kind in "fiu" or (ordered and not any_text):
        if any_text:
            raise mismatch("numbers", "Give a number, without quotes.")
        numbers = cells.numbers()
        return numbers, ~np.isnan(numbers), wanted

    if cells.values.dtype.kind == "M" or ordered:
        dates = [parse_day(value) for value in wanted]
        if None in dates:
            if cells.values.dtype.kind == "M":
                raise mismatch("dates", 'Give a date, such as "2024-12-31".')
            raise mismatch("text", "Use =, != or in.")
        days = cells.days()
        return days, ~np.isnat(days), list(np.array(dates, dtype="datetime64[D]"))

    # Labels are compared by number: -1 is a missing cell, and -2 a label that no row has.
    labels, places = cells.distinct_labels()
    code = {label_key(label): at for at, label in enumerate(labels) if label}
    codes = np.array([code[label_key(label)] if label else -1 for label in labels], int)[places]
    if not any_text:
        # The number 1 finds the month 01.
        padded = {str(int(key)): at for key, at in code.items() if _is_padded(key)}
        code = padded | code
    asked = Cells(np.array(wanted, dtype=object), cells.rows, cells.column, cells.field).labels()
    return codes, codes >= 0, [code.get(label_key(label or ""), -2) for label in asked]
