"""An analysis's table as a dataset, alone or joined to another."""

from typing import Annotated, Self

import polars as pl
from pydantic import Field, model_validator

from tailquote import InputError, Notice
from tailquote.method import Progress
from tailquote.records import ONE_OR_MORE, Record, Text
from tailquote.records import Column as ColumnName
from tailquote_app.datasets.joining import Side, join
from tailquote_app.datasets.reading import Limits, ParsedFile, Reading, StoredTable
from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.storage import to_parquet
from tailquote_app.exports import frame_to_csv, from_csv

Keys = Annotated[
    tuple[ColumnName, ...],
    Field(max_length=10, json_schema_extra={"x-ordered": True}),
    ONE_OR_MORE,
]


class DerivedRequest(Record):
    """What to call the new dataset, and what to join the table to."""

    name: Text | None = None
    """A free label; by default the analysis's."""
    dataset_id: Annotated[Text | None, Field(json_schema_extra={"x-resource": "dataset"})] = None
    """A second dataset, such as yields. Only rows that match in both are kept."""
    on: Keys = ()
    """The key columns of the analysis's table, such as `station` and `season`."""
    dataset_on: Keys = ()
    """The second dataset's key columns, in the same order, where their names differ."""

    @model_validator(mode="after")
    def _keys_go_with_a_dataset(self) -> Self:
        if (self.dataset_id is None) != (not self.on):
            raise ValueError("a join needs both `dataset_id` and the key columns in `on`")
        if self.dataset_on and len(self.dataset_on) != len(self.on):
            raise ValueError("`dataset_on` must name one column for each column in `on`")
        return self


class JoinedSource(Record):
    dataset_id: str
    sha256: str
    on: tuple[str, ...]
    dataset_on: tuple[str, ...]


class DatasetSource(Record):
    """Where a dataset that nobody uploaded came from."""

    analysis_id: str
    method: str
    dataset_id: str | None
    """What the analysis read."""
    joined: JoinedSource | None


def derive(
    content: bytes,
    cautions: tuple[Notice, ...],
    request: DerivedRequest,
    other: bytes | None,
    limits: Limits,
    progress: Progress,
) -> tuple[ParsedFile, bytes]:
    """The stored table and its CSV file, from the analysis's CSV and the other's Parquet.

    What made the analysis's figures doubtful goes with its columns, to every job that uses them.
    """
    frame = from_csv(content)
    if not len(frame):
        raise InputError("no_rows", "This analysis's table has no rows.")
    columns = [Column(cells.name, _typed(cells), doubts=cautions) for cells in frame]
    warnings: list[Notice] = []
    # A computed figure is never a code for a missing value.
    missing_codes: str | None = "stated"
    if other is not None:
        table = Side.of("the analysis's table", StoredTable(to_parquet(columns)), request.on, "on")
        field = "dataset_on" if request.dataset_on else "on"
        dataset = Side.of("the dataset", StoredTable(other), getattr(request, field), field)
        columns, warnings = join(table, dataset)
        missing_codes = dataset.table.missing_codes
        biases = [notice for notice in warnings if notice.severity == "caution"]
        columns = [column.doubting(*biases) for column in columns]
        content = frame_to_csv(pl.DataFrame({one.name: _as_written(one) for one in columns}))
    row_count = len(columns[0].values)
    limits.check_shape(row_count, len(columns))
    doubts = [doubt for one in columns for doubt in (one.ambiguity, *one.doubts) if doubt]
    parsed = ParsedFile(
        parquet=to_parquet(columns, missing_codes),
        row_count=row_count,
        columns=tuple(column.profile() for column in columns),
        reading=Reading(format="csv", encoding="utf-8", delimiter=",", header_row=1),
        warnings=tuple(dict.fromkeys((*warnings, *doubts))),
    )
    return parsed, content


def _typed(cells: pl.Series) -> pl.Series:
    """The type that wrote these cells. An id such as 007 stays text."""
    written = cells.drop_nulls()
    if not written.str.contains(r"^0\d|^\d{16,}$|^[a-zA-Z]").any():
        for typed in (cells.cast(pl.Float64, strict=False), cells.str.to_date("%F", strict=False)):
            if typed.count() == len(written):
                return typed
    return cells == "true" if written.is_in(["true", "false"]).all() else cells


def _as_written(column: Column) -> pl.Series:
    values = column.values if column.times is None else column.times.dt.to_string("%FT%T%.fZ")
    return values if column.stray is None else column.stray.fill_null(values.cast(pl.String))
