"""Sets two tables side by side, matching their rows by key columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from tailquote import InputError, Notice
from tailquote.data import label_key
from tailquote.data.columns import Cells
from tailquote.errors import listing
from tailquote.records import Ints
from tailquote_app.datasets.reading import StoredTable
from tailquote_app.datasets.reading.column import Column


@dataclass(frozen=True)
class Side:
    """One of the two tables, and the key of each of its rows."""

    title: str
    """What to call it in a sentence."""
    table: StoredTable
    key_columns: tuple[str, ...]
    keys: pl.DataFrame
    """`row`, counted from 0, and `key`, which is null where a part of it is missing."""

    @classmethod
    def of(cls, title: str, table: StoredTable, names: Sequence[str], field: str) -> "Side":
        """Keys are compared as labels are: 2001 is 2001.0, and case and spaces do not count."""
        rows = np.arange(1, table.row_count + 1)
        columns = [Cells.of(table, name, field, rows) for name in names]
        parts = []
        for cells in columns:
            labels, places = cells.distinct_labels()
            distinct = pl.Series([label and label_key(label) for label in labels], dtype=pl.String)
            parts.append(distinct.gather(places))
        # No key holds a space, so the parts cannot run into one another.
        keys = pl.select(key=pl.concat_str(parts, separator=", ")).with_row_index("row")
        return cls(title, table, tuple(cells.column for cells in columns), keys)

    @property
    def repeated_keys(self) -> pl.Series:
        keys = self.keys["key"].drop_nulls()
        return keys.filter(keys.is_duplicated())

    def examples(self, rows: Ints | None = None) -> str:
        keys = self.keys["key"] if rows is None else self.keys["key"].gather(rows)
        return listing([f"({key or 'blank'})" for key in keys.unique(maintain_order=True)])

    def unmatched(self, matched: Ints) -> Ints:
        return np.setdiff1d(np.arange(self.table.row_count), matched)


def join(table: Side, dataset: Side) -> tuple[list[Column], list[Notice]]:
    """The table's columns and the dataset's others, on the rows whose keys are in both."""
    repeated = table.repeated_keys
    if len(both := repeated.filter(repeated.is_in(dataset.repeated_keys.implode()))):
        raise InputError(
            "join_not_unique",
            f"The key ({both[0]}) is on several rows of {table.title} and on several of "
            f"{dataset.title}, so it is not known which belong together. Add the column that "
            "tells them apart, such as the station, to `on` and `dataset_on`.",
            field="on",
        )
    pairs = table.keys.join(dataset.keys, on="key").sort("row", "row_right")
    if not len(pairs):
        raise InputError(
            "join_matches_nothing",
            f"No key is in both tables. Those of {table.title} are {table.examples()}, and those "
            f"of {dataset.title} are {dataset.examples()}. Check `on` and `dataset_on`, and "
            "their order.",
            field="on",
        )
    ours, theirs = (pairs[name].to_numpy().astype(np.intp) for name in ("row", "row_right"))
    columns = [table.table.column(name).take(ours) for name in table.table]
    others = [
        dataset.table.column(name).take(theirs)
        for name in dataset.table
        if not _repeats_a_key(name, table, dataset)
    ]
    warnings = _append(columns, others)
    if len(lost := table.unmatched(ours)):
        message = _unmatched(table, lost, dataset)
        warnings.append(Notice(code="table_rows_not_joined", message=message))
    if len(lost := dataset.unmatched(theirs)):
        message = f"{_unmatched(dataset, lost, table)} If they are unusual, a price is biased."
        warnings.append(Notice(code="dataset_rows_not_joined", message=message))
    if len(np.unique(theirs)) < len(theirs):
        message = (
            f"Rows of {dataset.title} match several rows of {table.title}, and are repeated for "
            "each. If they should not be, add the column that tells those apart to the keys."
        )
        warnings.append(Notice(code="joined_rows_repeated", message=message))
    return columns, warnings


def _repeats_a_key(name: str, table: Side, dataset: Side) -> bool:
    pairs = zip(table.key_columns, dataset.key_columns, strict=True)
    return any(name == theirs and label_key(ours) == label_key(theirs) for ours, theirs in pairs)


def _append(columns: list[Column], others: list[Column]) -> list[Notice]:
    """Adds `others` to `columns`, with a number after each name that is taken."""
    taken, renamed = {label_key(column.name) for column in columns}, []
    reserved = taken | {label_key(column.name) for column in others}
    for column in others:
        name, number = column.name, 1
        if label_key(name) in taken:
            while label_key(name) in reserved:
                number += 1
                name = f"{column.name}_{number}"
            reserved.add(label_key(name))
            renamed.append(f"{column.name!r} is {name!r}")
        columns.append(replace(column, name=name))
    if not renamed:
        return []
    message = f"Both tables use some names, so the dataset's {listing(renamed)}."
    return [Notice(code="joined_columns_renamed", message=message)]


def _unmatched(side: Side, rows: Ints, other: Side) -> str:
    return (
        f"{len(rows):,} of the {side.table.row_count:,} rows of {side.title} have no match in "
        f"{other.title}, and were left out. Their keys are {side.examples(rows)}."
    )
