"""The rows to settle, given in the request or as a dataset."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Annotated, Any, Self, TypeVar

from fastapi.concurrency import run_in_threadpool
from pydantic import Field, StrictBool, model_validator

from tailquote.data import Table
from tailquote.method import Progress
from tailquote.records import Real, Record, Text
from tailquote_app.datasets import store as dataset_store
from tailquote_app.datasets.reading import StoredTable
from tailquote_app.service import Service

T = TypeVar("T")

_Words = Annotated[str, Field(max_length=500)]
_Row = Annotated[dict[_Words, Real | StrictBool | _Words | None], Field(max_length=500)]


class Observations(Record):
    """Give `rows` or `dataset_id`."""

    rows: Annotated[list[_Row], Field(min_length=1, max_length=100_000)] | None = None
    """With the calibration's column names."""
    dataset_id: Text | None = None
    as_of: dt.date | None = None
    """For a weather cover in mid-season: the last day to read. The answer is under `interim`."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.rows is None) == (self.dataset_id is None):
            raise ValueError("`rows` or `dataset_id` must be given, and not both")
        return self

    async def apply(self, service: Service, settle: Callable[[Table], T]) -> T:
        """`settle` must pickle, because a dataset is settled in a child process."""
        if self.rows is not None:
            return await run_in_threadpool(settle, _RowTable(self.rows))
        parquet = await run_in_threadpool(
            dataset_store.parquet, service.database, str(self.dataset_id), field="dataset_id"
        )
        return await service.apart(partial(_on_dataset, settle, parquet))


def _on_dataset(settle: Callable[[Table], T], parquet: bytes, progress: Progress) -> T:
    return settle(StoredTable(parquet))


class _RowTable(Mapping[str, Any]):
    """Builds only the columns that are asked for, as rows may each have other names."""

    def __init__(self, rows: list[dict[str, Any]]) -> None:
        self._rows = rows
        self._names = dict.fromkeys(name for row in rows for name in row)
        self.row_count = len(rows)

    def __getitem__(self, name: str) -> list[Any]:
        if name not in self._names:
            raise KeyError(name)
        return [row.get(name) for row in self._rows]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


EXAMPLES = [{"rows": [{"loss": 83.7}, {"loss": 100.0}, {"loss": 52.4}]}]
