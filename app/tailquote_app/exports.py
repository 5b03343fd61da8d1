"""A table as CSV that a spreadsheet opens with no formula coming alive."""

import numpy as np
import polars as pl

from tailquote.data import Table

_FORMULA = r"(\s*[=+\-@]|[\t\r])"


def to_csv(table: Table) -> bytes:
    return frame_to_csv(pl.DataFrame({name: _column(np.asarray(table[name])) for name in table}))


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
