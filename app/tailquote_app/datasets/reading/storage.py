"""The stored form of a dataset: one Parquet file, laid out as docs/files.md describes."""

import datetime as dt
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tailquote.errors import InputError, Notice
from tailquote_app.datasets.reading.cells.currencies import lists_currencies
from tailquote_app.datasets.reading.column import Column

_METADATA_KEY = "tailquote"


def to_parquet(
    columns: Sequence[Column], missing_codes: str | None = None, captions: str = ""
) -> bytes:
    """`missing_codes` says how numbers such as -999 were judged, if they were."""
    # Named by position, so that no name of a user's can clash with a column of strays.
    stored = {}
    for position, column in enumerate(columns):
        stored[f"value_{position}"] = column.values
        if column.stray is not None:
            stored[f"stray_{position}"] = column.stray
        if column.times is not None:
            stored[f"time_{position}"] = column.times
        if column.currencies is not None:
            stored[f"currency_{position}"] = column.currencies
    layout = {
        "version": 1,
        "row_count": len(columns[0].values),
        "missing_codes": missing_codes,
        **({"captions": captions} if captions else {}),
        "currency_columns": [column.name for column in columns if lists_currencies(column)],
        "columns": [
            {
                "name": column.name,
                "ambiguity": column.ambiguity and column.ambiguity.model_dump(),
                "doubts": [doubt.model_dump() for doubt in column.doubts],
                **({"sign": column.sign} if column.sign else {}),
            }
            for column in columns
        ],
    }
    buffer = io.BytesIO()
    # Repeats are already stored once, and compressing the rest takes as long as parsing it.
    pl.DataFrame(stored).write_parquet(
        buffer,
        compression="uncompressed",
        statistics=False,
        metadata={_METADATA_KEY: json.dumps(layout)},
    )
    return buffer.getvalue()


class StoredTable(Mapping[str, NDArray[Any]]):
    """A stored dataset as the library's `Table`. A column is loaded when first asked for."""

    def __init__(self, parquet: bytes) -> None:
        layout = json.loads(pl.read_parquet_metadata(io.BytesIO(parquet))[_METADATA_KEY])
        self.row_count: int = layout["row_count"]
        self.missing_codes: str | None = layout.get("missing_codes")
        """How numbers such as -999 were judged. None where they were not looked for."""
        self.currency_columns: list[str] = layout.get("currency_columns", [])
        self._captions: str = layout.get("captions", "")
        self._parquet = parquet
        self._stored = set(pl.read_parquet_schema(parquet))
        self._positions = {column["name"]: at for at, column in enumerate(layout["columns"])}
        self._layouts = {column["name"]: column for column in layout["columns"]}
        self._loaded: dict[str, NDArray[Any]] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)

    def __contains__(self, name: object) -> bool:
        return name in self._positions

    def __getitem__(self, name: str) -> NDArray[Any]:
        if ambiguity := self._layouts[name]["ambiguity"]:
            raise InputError(ambiguity["code"], ambiguity["message"], column=name)
        if name not in self._loaded:
            frame = pl.read_parquet(self._parquet, columns=self._parts(name))
            self._loaded[name] = _array(*frame.get_columns())
        return self._loaded[name]

    def times(self, name: str) -> NDArray[np.datetime64] | None:
        """The instants in UTC of a column of dates, or None where the file gave no times."""
        return self._beside("time", name)

    def currencies(self, name: str) -> NDArray[Any] | None:
        """The currency that each cell of a column shows, or None where they do not differ."""
        return self._beside("currency", name)

    def _beside(self, kind: str, name: str) -> NDArray[Any] | None:
        part = f"{kind}_{self._positions[name]}"
        if part not in self._stored:
            return None
        return _array(pl.read_parquet(self._parquet, columns=[part]).to_series())

    def said_of(self, name: str) -> tuple[str | None, str]:
        """The currency that a column's cells showed, and the file's titles and row of units."""
        return self._layouts[name].get("sign"), self._captions

    def doubts(self, name: str) -> list[Notice]:
        """The guesses made in reading a column that would change a price if wrong."""
        return [Notice(**doubt) for doubt in self._layouts[name]["doubts"]]

    def column(self, name: str) -> Column:
        """A column as it was stored, with its strays and doubts, to be stored in another table."""
        at, ambiguity = self._positions[name], self._layouts[name]["ambiguity"]
        parts = [f"{part}_{at}" for part in ("value", "stray", "time", "currency")]
        frame = pl.read_parquet(self._parquet, columns=[p for p in parts if p in self._stored])
        return Column(
            name,
            frame[f"value_{at}"],
            stray=frame.get_column(f"stray_{at}", default=None),
            times=frame.get_column(f"time_{at}", default=None),
            currencies=frame.get_column(f"currency_{at}", default=None),
            ambiguity=ambiguity and Notice(**ambiguity),
            doubts=tuple(self.doubts(name)),
        )

    def rows(self, offset: int, limit: int) -> list[dict[str, Any]]:
        """A page of rows as JSON values. Dates and times are ISO text; a stray cell is its text."""
        if offset >= self.row_count:
            return []
        page = pl.scan_parquet(self._parquet).slice(offset, min(limit, self.row_count)).collect()
        columns = [_json_cells(page, position) for position in self._positions.values()]
        return [dict(zip(self, row, strict=True)) for row in zip(*columns, strict=True)]

    def _parts(self, name: str) -> list[str]:
        at = self._positions[name]
        return [part for part in (f"value_{at}", f"stray_{at}") if part in self._stored]


def _array(values: pl.Series, stray: pl.Series | None = None) -> NDArray[Any]:
    array = values.to_numpy()
    if stray is not None:
        array = np.where(stray.is_null().to_numpy(), array.astype(object), stray.to_numpy())
    # Shared by every method that asks, so none may change it.
    array.flags.writeable = False
    return array


def _json_cells(page: pl.DataFrame, position: int) -> list[Any]:
    values = page[f"value_{position}"]
    stray = page.get_column(f"stray_{position}", default=None)
    if (times := page.get_column(f"time_{position}", default=None)) is not None:
        values = times.dt.to_string("%Y-%m-%dT%H:%M:%S%.fZ")
    cells = [cell.isoformat() if isinstance(cell, dt.date) else cell for cell in values]
    if stray is None:
        return cells
    return [cell if text is None else text for cell, text in zip(cells, stray, strict=True)]
