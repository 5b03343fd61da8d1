"""Judges the rows that have an amount but lack what names a record: its date, id and labels.

Summaries come in too many wordings to list. What they share is that they are unlike the records,
so such a row is left out where its words or its sums confirm that, and is kept in doubt otherwise.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from tailquote.errors import Notice
from tailquote.records import Bools
from tailquote_app.datasets.reading.body import Body, last_place
from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.vocabulary import (
    CALENDAR_NAME,
    HEADING,
    IDENTIFIER_NAME,
    NOT_A_LOSS,
    NOT_YET_KNOWN,
    REFERENCE,
    RUNNING_TOTAL,
    STATISTIC_WITHIN,
    TOTAL_ALONE,
    TOTAL_WITHIN,
)

_MOST_COPIES = 3
"""Totals by year, totals by cause and a grand total add up to three times the records."""
_LEAST_STEPS = 1000
"""A sum of fewer units of its last decimal place may be matched by chance."""
_MOST_LAST_ROWS = 40
# "2021*" and "2022 (part)" are years, but "2010-2021" and "Last 5" are not.
_ONE_PERIOD = r"^\D*[0-9]{4}\D*$|^[0-9]{4}[-/][0-9]{2}\D*$|^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]"
_ONE_YEAR = r"^(?:\w{1,12} ){0,2}(?:19|20)[0-9]{2}(?:[-/][0-9]{2})?$"


def without_unlike_rows(body: Body) -> Body:
    found = _Unlike.of(body)
    if found is None:
        return body
    summaries = found.plainly & found.labelled(f"{STATISTIC_WITHIN}|{RUNNING_TOTAL}")
    totals = found.rows & found.labelled(TOTAL_WITHIN)
    # One total at an end has a step of its own, which says more about it.
    is_lone_total = totals.sum() == 1 and (totals[0] or totals[-1])
    if not is_lone_total and found.adds_up(totals):
        summaries |= totals
    elif (others := found.rows & ~summaries).sum() > 1 and found.adds_up(others):
        summaries |= others
    if not summaries.any():
        return body
    message = (
        "Left out as summaries of the other rows, as they lack the date or labels of a record: "
        f"{rows_named(body.lines[summaries])}."
    )
    return body.without(np.flatnonzero(summaries), Notice(code="summary_left_out", message=message))


def doubting_unlike_rows(body: Body) -> Body:
    """The rows that may still be summaries are kept, and every price on the table says so."""
    doubtful = _unmatched_totals(body) | _worded_among_references(body)
    if found := _Unlike.of(body):
        words = (STATISTIC_WITHIN, TOTAL_WITHIN, RUNNING_TOTAL, NOT_A_LOSS)
        labelled = found.labelled(f"{'|'.join(words)}|^(?:{HEADING.pattern})")
        last = np.logical_and.accumulate(found.plainly[::-1])[::-1]
        # Where records elsewhere lack as much, the last ones are nothing special.
        stands_out = last.sum() <= _MOST_LAST_ROWS and not (found.plainly & ~last & ~labelled).any()
        doubtful |= found.has_amount & ((found.rows & labelled) | (last & stands_out))
    if any(doubt.code == "possible_total_row" for one in body.columns for doubt in one.doubts):
        doubtful[[0, -1]] = False
    if not doubtful.any():
        return body
    message = (
        "Kept as records, although they may be totals or headings: "
        f"{rows_named(body.lines[doubtful])} of the file. If so, leave them out with `where` or "
        "the option `range`."
    )
    return body.doubting(Notice(code="possible_summary_rows", message=message))


def _worded_among_references(body: Body) -> Bools:
    """Rows with an amount, and a year or such words as `Premium` in the place of a reference."""
    odd = body.rows_with_no_reference()
    if odd is None or not body.numbers:
        return np.zeros(len(body.lines), dtype=bool)
    words = f"{_ONE_YEAR}|{NOT_A_LOSS}|{RUNNING_TOTAL}|{TOTAL_WITHIN}"
    worded = body.columns[0].values.str.contains(words).fill_null(False).to_numpy()
    amounts = [one.values.fill_null(0).to_numpy() != 0 for one in body.numbers]
    return np.asarray(odd & worded & np.any(amounts, axis=0))


def _unmatched_totals(body: Body) -> Bools:
    """Rows inside the table that are called `Total`, and did not add up."""
    probes = body.likeliest_totals()
    for cells in body.texts():
        if cells.gather(probes).str.contains(TOTAL_ALONE).any():
            marked: Bools = cells.str.contains(TOTAL_ALONE).fill_null(False).to_numpy().copy()
            if 2 * marked.sum() < len(marked):
                marked[[0, -1]] = False
                return marked
    return np.zeros(len(body.lines), dtype=bool)


@dataclass(frozen=True)
class _Unlike:
    body: Body
    amounts: list[Column]
    rows: Bools
    """They lack a date or a label that the records have."""
    plainly: Bools
    """They lack two, or have words in the place of a date."""

    @classmethod
    def of(cls, body: Body) -> "_Unlike | None":
        count = len(body.lines)
        keys = [column for at, column in enumerate(body.columns) if _names_rows(column, at)]
        amounts = [one for one in body.numbers if all(one is not key for key in keys)]
        keys = [key for key in keys if 2 * key.values.count() > count]
        if not amounts or not any(key.values.null_count() for key in keys):
            return None
        lacking = sum(key.values.is_null().to_numpy().astype(np.int16) for key in keys)
        plainly = np.any([_has_words(key) for key in keys], axis=0) | (np.asarray(lacking) > 1)
        # A row that starts with an id or a date like the others is a record, whatever it lacks.
        is_named = _is_a_key(keys[0])
        rows = (plainly | (np.asarray(lacking) >= max(len(keys) - 1, 1))) & ~is_named
        if not 0 < 2 * rows.sum() < count:
            return None
        return cls(body, amounts, rows, plainly & rows)

    @property
    def has_amount(self) -> Bools:
        return np.asarray(
            np.any([one.values.fill_null(0).to_numpy() != 0 for one in self.amounts], axis=0)
        )

    def labelled(self, pattern: str) -> Bools:
        """The unlike rows with such words, in a label that no record shares."""
        found = np.zeros(len(self.rows), dtype=bool)
        for cells in self.body.texts():
            own = cells.filter(self.rows)
            if (matches := own.str.contains(pattern)).any():
                shared = own.is_in(cells.filter(~self.rows).implode())
                found[self.rows] |= (matches & ~shared).fill_null(False).to_numpy()
        return found

    def adds_up(self, rows: Bools) -> bool:
        """Whether these rows have the sum of the records in some column, or a multiple of it."""
        for column in self.amounts if rows.any() else ():
            values = column.values.fill_null(0).to_numpy()
            total, own = float(values[~self.rows].sum()), float(values[rows].sum())
            step = max(last_place(values[~self.rows]), 1e-9 * abs(total))
            copies = np.arange(1, _MOST_COPIES + 1)
            if abs(total) > _LEAST_STEPS * step and (abs(own - copies * total) < step).any():
                return True
        return False


def _names_rows(column: Column, position: int) -> bool:
    if column.type != "number":
        return column.type != "boolean"
    if CALENDAR_NAME.search(column.name) and not CALENDAR_NAME.fullmatch(column.name):
        return _holds_years(column)
    named = CALENDAR_NAME.fullmatch(column.name) or IDENTIFIER_NAME.search(column.name)
    return bool(named) or (position == 0 and column.stray is not None and _holds_years(column))


def _holds_years(column: Column) -> bool:
    return bool(column.values.is_between(1800, 2200).all())


def _has_words(key: Column) -> Bools:
    """The cells that hold words where a date or a year should be."""
    if key.stray is None or (key.type == "number" and IDENTIFIER_NAME.search(key.name)):
        return np.zeros(len(key.values), dtype=bool)
    is_a_period = key.stray.str.contains(f"{_ONE_PERIOD}|^(?:{NOT_YET_KNOWN.pattern})$")
    words = ~is_a_period | key.stray.str.contains(f"{STATISTIC_WITHIN}|{TOTAL_WITHIN}")
    return words.fill_null(False).to_numpy()


def _is_a_key(first: Column) -> Bools:
    """The cells of the first column of labels that are a number, a date or an id such as C009."""
    cells: pl.Series = first.values
    is_key = cells.str.contains(REFERENCE) if first.type == "text" else cells.is_not_null()
    return is_key.fill_null(False).to_numpy()
