"""A table as CSV that a spreadsheet opens with no formula coming alive."""

import numpy as np
import polars as pl

from tailquote.data import Table

_FORMULA = r"^(\s*[=+\-@]|[\t\r])"


def to_csv(table: Table) -> bytes:
    names = _defused(pl.Series(list(table), dtype=pl.String))
    columns = [_column(np.asarray(table[name])) for name in table]
    return pl.DataFrame(dict(zip(names, columns, strict=True))).write_csv().encode()


def _column(values: np.ndarray) -> pl.Series:
    if values.dtype.kind == "f":
        return pl.Series(np.where(np.isfinite(values), values, np.nan), nan_to_null=True)
    series = pl.Series(values.tolist(), strict=False)
    return _defused(series) if series.dtype == pl.String else series


def _defused(texts: pl.Series) -> pl.Series:
    return texts.str.replace(_FORMULA, "'${1}")
