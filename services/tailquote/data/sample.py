"""Applies `where` and `trend`, and deals with missing values, the same way for every method."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailquote.data.columns import Cells, Table, reading_doubts, row_count
from tailquote.data.filters import matching_rows
from tailquote.data.uses import Dates, Losses, Use
from tailquote.errors import InputError, Notice, listing
from tailquote.records import LARGEST_NUMBER, Bools, Floats, Ints
from tailquote.specs import DataSpec, Trend


@dataclass(frozen=True)
class Sample:
    """Clean arrays, keyed by the spec's field that asked for each."""

    arrays: Mapping[str, NDArray[Any]]
    rows: Ints
    """Each used row's number in the table, counted from 1."""
    events: int
    """Rows that `where` kept. One with a missing value is not used, but it still happened."""
    warnings: tuple[Notice, ...] = ()

    def __getitem__(self, field: str) -> NDArray[Any]:
        return self.arrays[field]

    def __contains__(self, field: str) -> bool:
        return field in self.arrays

    @property
    def rows_used(self) -> int:
        return len(self.rows)


@dataclass(frozen=True, eq=False)
class Selection(Mapping[str, ArrayLike]):
    """Some rows of a table, for a rule to settle.

    `observe` names them as the whole table does, and restates each column that it reads as losses.
    """

    table: Table
    rows: Ints
    """Ascending, counted from 1."""
    loss_factors: Floats | None = None

    @property
    def row_count(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> ArrayLike:
        return Cells.of(self.table, name, name, self.rows).values

    def __iter__(self) -> Iterator[str]:
        return iter(self.table)

    def __len__(self) -> int:
        return len(self.table)


def prepare(data: Table, spec: DataSpec, /, **uses: Use | None) -> Sample:
    """The rows to fit on. Each keyword is a field of the spec; None is skipped.

    >>> from tailquote.data import Numbers
    >>> table = {"Loss": [3.0, None, 5.0], "wind": [70, 80, 90]}
    >>> spec = DataSpec(method="any")
    >>> sample = prepare(table, spec, loss=Losses("loss"), index=Numbers(["wind"]))
    >>> sample["loss"], sample["index"].shape, sample.events
    (array([3., 5.]), (2, 1), 3)
    """
    rows, warnings = matching_rows(data, spec.where)
    if not len(rows):
        raise InputError("no_rows", "The table has no rows. Supply one that has.")
    wanted = {field: use for field, use in uses.items() if use is not None}
    losses = [field for field, use in wanted.items() if isinstance(use, Losses)]
    if spec.trend:
        if not losses:
            raise InputError(
                "nothing_to_trend",
                "`trend` restates losses, and this spec reads none. Remove `trend`.",
                field="trend",
            )
        wanted["trend"] = Dates(spec.trend.date, optional=all(wanted[f].optional for f in losses))
    arrays, gaps = _read(data, rows, wanted)
    names = [name for use in wanted.values() for name in use.names]
    warnings += reading_doubts(data, names + [condition.column for condition in spec.where])

    if spec.trend:
        factors = trend_factors(data, spec.trend, arrays.pop("trend"), rows)
        for field in losses:
            arrays[field] = (arrays[field].T * factors).T

    keep = np.ones(len(rows), dtype=bool)
    for cells, missing in gaps:
        if missing.all():
            raise InputError(
                "empty_column",
                f"Column {cells.column!r} has no value in any row. Choose another for "
                f"`{cells.field}`.",
                field=cells.field,
                column=cells.column,
            )
        keep &= ~missing
    if keep.all():
        return Sample(arrays, rows, len(rows), tuple(warnings))

    columns = listing(list(dict.fromkeys(repr(cells.column) for cells, _ in gaps)))
    used = int(keep.sum())
    if not used:
        raise InputError(
            "no_rows", f"No row has a value in each of {columns}. Use fewer of those columns."
        )
    warnings.append(
        Notice(
            code="rows_left_out",
            message=f"{len(rows) - used:,} of {len(rows):,} rows lack a value in {columns} and "
            "were left out. They still count as events: where the frequency is rows ÷ `years`, "
            f"a yearly figure is that of the rows used × {len(rows) / used:.4f}. If those rows "
            "are unlike the others, the price is biased.",
        )
    )
    arrays = {field: values[keep] for field, values in arrays.items()}
    return Sample(arrays, rows[keep], len(rows), tuple(warnings))


def observe(data: Table, /, **uses: Use | None) -> Sample:
    """The rows to settle. None is left out: a missing value is an error, never a zero payout."""
    part = data if isinstance(data, Selection) else None
    rows = np.arange(1, row_count(data) + 1) if part is None else part.rows
    wanted = {field: use for field, use in uses.items() if use is not None}
    arrays, gaps = _read(data if part is None else part.table, rows, wanted)
    if part is not None and part.loss_factors is not None:
        for field, use in wanted.items():
            if isinstance(use, Losses):
                arrays[field] = (arrays[field].T * part.loss_factors).T
    for cells, missing in gaps:
        cells.refuse(
            missing,
            "missing_value",
            "has no value, so the payout is not known",
            "Supply the value, or remove those rows.",
        )
    doubts = reading_doubts(data, [name for use in wanted.values() for name in use.names])
    return Sample(arrays, rows, len(rows), tuple(doubts))


def _read(
    data: Table, rows: Ints, uses: Mapping[str, Use]
) -> tuple[dict[str, NDArray[Any]], list[tuple[Cells, Bools]]]:
    """Each field's array, and the columns that lack a value which they need."""
    arrays, gaps = {}, []
    for field, use in uses.items():
        vectors = []
        for name in use.names:
            cells = Cells.of(data, name, field, rows)
            vectors.append(use.read(cells))
            if not use.optional and (missing := use.missing(vectors[-1])).any():
                gaps.append((cells, missing))
        if isinstance(use.columns, str):
            arrays[field] = vectors[0]
        else:
            arrays[field] = vectors[0][:, None] if len(vectors) == 1 else np.column_stack(vectors)
    return arrays, gaps


def trend_factors(data: Table, trend: Trend, days: NDArray[Any], rows: Ints) -> Floats:
    cells = Cells.of(data, trend.date, "trend", rows)
    # Years to a year is a whole number of years, not a count of days.
    start = cells.numbers() + 0.5 if cells.holds_years else _decimal_years(days)
    if isinstance(trend.to, int):
        end = trend.to + 0.5
    else:
        end = float(_decimal_years(np.array([trend.to], dtype="datetime64[D]"))[0])
    exponents = (end - start) * np.log1p(trend.annual_rate)
    cells.refuse(
        np.abs(exponents) > np.log(LARGEST_NUMBER) / 2,
        "trend_out_of_range",
        "has dates so far from `to` that the trend is meaningless",
        "Check those dates, `to` and `annual_rate`.",
    )
    factors: Floats = np.exp(exponents)
    return factors


def _decimal_years(days: NDArray[Any]) -> Floats:
    years = days.astype("datetime64[Y]")
    start = years.astype("datetime64[D]")
    length = (years + np.timedelta64(1, "Y")).astype("datetime64[D]") - start
    decimal: Floats = 1970 + years.astype(np.int64) + (days - start) / length
    return decimal
