"""Sends a data frame as Parquet, which leaves no number or date open to a guess."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from tailquote.data.values import as_array

_UNNAMED = "value"


def to_parquet(frame: Any) -> bytes:
    """`frame` is a polars or pandas frame or series, or a mapping of columns."""
    import polars as pl

    if isinstance(frame, pl.Series):
        frame = frame.to_frame(frame.name or _UNNAMED)
    if not isinstance(frame, pl.DataFrame):
        frame = pl.DataFrame(
            [pl.Series(str(name), _cells(cells), strict=False) for name, cells in _columns(frame)]
        )
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


def _columns(frame: Any) -> list[tuple[Any, Any]]:
    """Each name with its cells. The levels of a pandas index come first, if they have names."""
    if isinstance(frame, Mapping):
        return list(frame.items())
    if not hasattr(frame, "isna") or not hasattr(frame, "index"):
        raise TypeError(
            "Upload a path, bytes, a polars or pandas frame or series, or a dict of columns."
        )
    if frame.ndim == 1:
        frame = frame.to_frame(_UNNAMED if frame.name is None else frame.name)
    levels = [
        (name, frame.index.get_level_values(level))
        for level, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]
    return [*levels, *frame.items()]


def _cells(column: Any) -> Any:
    if isinstance(column, np.ndarray) and column.dtype.kind != "O":
        return column
    if not hasattr(column, "isna"):
        cells = as_array(list(column))
        return [None if isinstance(cell, float) and np.isnan(cell) else cell for cell in cells]
    dtype = str(column.dtype).lower()
    if dtype.startswith("period"):
        # A month or a day stands for its first day, and a year for its number.
        is_yearly = column.array.freqstr.startswith("Y")
        return _cells(column.array.year if is_yearly else column.array.to_timestamp())
    if dtype.startswith(("float32", "float[pyarrow]")):
        # Taken one by one, the cells would gain digits that they never had.
        return column.to_numpy(dtype=np.float32, na_value=np.nan)
    # pandas has several spellings of "missing", and polars needs pyarrow to read them.
    return [None if gap else cell for cell, gap in zip(column, column.isna(), strict=True)]


def from_csv(content: bytes) -> dict[str, Any]:
    import polars as pl

    return pl.read_csv(content, infer_schema_length=None).to_dict(as_series=False)
