"""Columns that tick their true rows and leave the others blank."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from tailquote.errors import Notice, listing
from tailquote_app.datasets.reading.body import Body
from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.raw import RawTable
from tailquote_app.datasets.reading.vocabulary import CALENDAR_NAME

_LEAST_ROWS_OF_FLAGS = 4
_AMOUNT_NAME = re.compile(r"(?i)loss|paid|incurred|amount|cost|damage|rate|weight|share|factor")
_UNTICKED = {"yes": "No", "y": "N"}
_TICKS = ("x", "✓", "✔", "ja", "oui", "sí", "si")


def with_blanks_as_false(body: Body, table: RawTable) -> Body:
    """A column that only ticks its true rows, with 1, Yes or x, is false where it is blank."""
    if table.published or len(body.lines) < _LEAST_ROWS_OF_FLAGS:
        return body
    flags = {}
    for column, raw in zip(body.columns, table.columns, strict=True):
        if (values := _with_false(column)) is not None:
            # NA is written by someone who does not know.
            written = raw.filled()[np.isin(table.lines, body.lines)]
            if written.sum() == column.values.count():
                flags[column.name] = values
    if not flags:
        return body
    message = (
        f"Only the true rows are marked in {listing([repr(name) for name in flags])}, so a blank "
        "was read as false there. Write NA where it is not known."
    )
    note = Notice(code="blank_read_as_false", message=message)
    columns = [
        replace(c, values=flags[c.name]).doubting(note) if c.name in flags else c
        for c in body.columns
    ]
    return replace(body, columns=columns)


def _with_false(column: Column) -> pl.Series | None:
    values = column.values
    if not 0 < values.null_count() < len(values) or column.stray is not None:
        return None
    if column.type == "boolean":
        return values.fill_null(False) if values.all() else None
    if column.type == "number":
        name = column.name
        is_a_quantity = CALENDAR_NAME.fullmatch(name) or _AMOUNT_NAME.fullmatch(name)
        return (
            values.fill_null(0) if values.min() == values.max() == 1 and not is_a_quantity else None
        )
    if column.type != "text":
        return None
    tick = values.drop_nulls()[0].lower()
    if (tick not in _UNTICKED and tick not in _TICKS) or (values.str.to_lowercase() != tick).any():
        return None
    return values.fill_null(_UNTICKED[tick]) if tick in _UNTICKED else values.is_not_null()
