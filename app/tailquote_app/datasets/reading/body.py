"""Typed columns, with the rows that are still taken for data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from tailquote.errors import Notice
from tailquote.records import Bools, Floats, Ints
from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.raw import spread
from tailquote_app.datasets.reading.vocabulary import REFERENCE

_PERIOD = r"^(?:[A-Z]{2})?(?:19|20)[0-9]{2}(?:[-/][0-9]{2})?$"


@dataclass(frozen=True)
class Body:
    columns: Sequence[Column]
    lines: Ints
    warnings: tuple[Notice, ...] = ()

    def without(self, rows: Ints, warning: Notice) -> "Body":
        keep = np.delete(np.arange(len(self.lines)), rows)
        return Body(
            [column.take(keep) for column in self.columns],
            self.lines[keep],
            (*self.warnings, warning),
        )

    def doubting(self, doubt: Notice) -> "Body":
        """With a doubt on every column, so that it reaches any price on the table."""
        return replace(self, columns=[column.doubting(doubt) for column in self.columns])

    @property
    def numbers(self) -> list[Column]:
        return [column for column in self.columns if column.type == "number"]

    def texts(self) -> Iterator[pl.Series]:
        for column in self.columns:
            cells = column.values if column.type == "text" else column.stray
            if cells is not None:
                yield cells

    def rows_with_no_reference(self) -> Bools | None:
        """Where the first column holds references such as C-1009, the rows with other words there.

        None where it holds something else, or no likely total is among those rows.
        """
        cells = self.columns[0].values
        if self.columns[0].type != "text":
            return None

        def odd(cells: pl.Series) -> Bools:
            is_reference = cells.str.contains(REFERENCE) & ~cells.str.contains(_PERIOD)
            return (~is_reference).fill_null(False).to_numpy()

        if not odd(cells.gather(self.likeliest_totals())).any():
            return None
        found = odd(cells)
        return found if 2 * found.sum() < cells.count() else None

    def likeliest_totals(self) -> list[int]:
        """If any rows are totals, one is at an end or is the largest amount."""
        count = len(self.lines)
        largest = [at for column in self.numbers if (at := column.values.arg_max()) is not None]
        return [at for at in (0, 1, count - 2, count - 1, *largest) if 0 <= at < count]


def last_place(values: Floats) -> float:
    """The last decimal place that the values use."""
    sample = [float(value) for value in values[spread(len(values))]]
    return next((10.0**-n for n in range(13) if all(round(v, n) == v for v in sample)), 0.0)
