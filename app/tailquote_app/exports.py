"""A table as Parquet, or as CSV that a spreadsheet opens with no formula coming alive."""

import io

import numpy as np
import polars as pl

from tailquote.data import Table

_FORMULA = r"(\s*[=+\-@]|[\t\r])"


def to_csv(table: Table) -> bytes:
    return frame_to_csv(_frame(table))


def to_parquet(table: Table) -> bytes:
    return _parquet(_frame(table))


def as_csv(stored: bytes) -> bytes:
    """From what either `to_csv` or `to_parquet` wrote."""
    return frame_to_csv(pl.read_parquet(stored)) if _is_parquet(stored) else stored


def as_parquet(stored: bytes) -> bytes:
    """Likewise."""
    if _is_parquet(stored):
        return stored
    frame = pl.read_csv(stored, infer_schema_length=None)
    return _parquet(_replacing(frame, f"^'{_FORMULA}", "${1}"))


def _is_parquet(content: bytes) -> bool:
    # Our CSV ends with a line break.
    return content.endswith(b"PAR1")


def _parquet(frame: pl.DataFrame) -> bytes:
    file = io.BytesIO()
    frame.write_parquet(file, statistics=False)
    return file.getvalue()


def _frame(table: Table) -> pl.DataFrame:
    return pl.DataFrame({name: _column(np.asarray(table[name])) for name in table})


def frame_to_csv(frame: pl.DataFrame) -> bytes:
    return _replacing(frame, f"^{_FORMULA}", "'${1}").write_csv().encode()


def from_csv(content: bytes) -> pl.DataFrame:
    """What `to_csv` wrote, with every cell as text and as it was before it was made harmless."""
    return _replacing(pl.read_csv(content, infer_schema=False), f"^'{_FORMULA}", "${1}")


def _column(values: np.ndarray) -> pl.Series:
    if values.dtype.kind == "f":
        return pl.Series(np.where(np.isfinite(values), values, np.nan), nan_to_null=True)
    return pl.Series(values.tolist(), strict=False)


def _replacing(frame: pl.DataFrame, pattern: str, replacement: str) -> pl.DataFrame:
    """In the columns' names and in every cell of text."""
    names = pl.Series(frame.columns, dtype=pl.String).str.replace(pattern, replacement)
    columns = [
        cells.str.replace(pattern, replacement) if cells.dtype == pl.String else cells
        for cells in frame
    ]
    return pl.DataFrame(dict(zip(names, columns, strict=True)))
