"""Sends a data frame as Parquet, which leaves no number or date open to a guess."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np


def to_parquet(frame: Any) -> bytes:
    """`frame` is a polars or pandas frame, or a mapping of columns."""
    import polars as pl

    if not isinstance(frame, pl.DataFrame):
        if not isinstance(frame, Mapping) and not hasattr(frame, "isna"):
            raise TypeError("Upload a path, bytes, a polars or pandas frame, or a dict of columns.")
        frame = pl.DataFrame(
            [pl.Series(str(name), _cells(column), strict=False) for name, column in frame.items()]
        )
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


def _cells(column: Any) -> Any:
    if isinstance(column, np.ndarray) and column.dtype.kind != "O":
        return column
    if hasattr(column, "isna"):
        # pandas has several spellings of "missing", and polars needs pyarrow to read them.
        return [None if gap else cell for cell, gap in zip(column, column.isna(), strict=True)]
    return [None if isinstance(cell, float) and np.isnan(cell) else cell for cell in column]
