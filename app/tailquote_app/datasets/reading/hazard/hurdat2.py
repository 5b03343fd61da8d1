"""Reads the National Hurricane Center's HURDAT2: a line for each storm, then one for each fix."""

import re

import numpy as np
import polars as pl

from tailquote.errors import InputError, Notice, listing
from tailquote_app.datasets.reading.limits import SPARE_ROWS, Limits
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, text_lines
from tailquote_app.datasets.reading.records import Reading

looks_like_hurdat2 = re.compile(
    rb"\s*+[A-Z]{2}\d{6} *,[^,\n]*, *\d+[, \r]*\n\s*+\d{8} *, *\d{1,4} *,"
).match

_STORM = r"^\s*(?P<storm>[A-Z]{2}[0-9]{6}) *, *(?P<name>[^,]*?) *, *(?P<fixes>[0-9]{1,6})[, ]*$"
_FIX = (
    r"^\s*(?P<day>[0-9]{8}) *, *(?P<clock>[0-9]{1,4}) *,[ A-Z]*, *(?P<status>[A-Z]{2}) *,"
    r" *(?P<latitude>-?[0-9]+(?:\.[0-9]+)?)(?P<pole>[NS])[, ]+"
    r"(?P<longitude>-?[0-9]+(?:\.[0-9]+)?)(?P<side>[EW]) *,"
    r" *(?P<wind>-?[0-9]{1,4}) *, *(?P<pressure>-?[0-9]{1,4}) *(?:,|$)"
)


def read_hurdat2(content: bytes, limits: Limits) -> RawTable:
    lines = text_lines(content)
    limits.check_shape(lines.height, 1, spare_rows=SPARE_ROWS)
    text = pl.col("text")
    parts = lines.with_columns(
        text.str.extract_groups(_STORM).struct.unnest(),
        text.str.extract_groups(_FIX).struct.unnest(),
    )
    fixes = (
        parts.with_columns(pl.col("storm", "name", "fixes").forward_fill())
        .filter(parts["storm"].is_null())
        .with_columns(
            time=(pl.col("day") + pl.col("clock").str.zfill(4)).str.to_datetime(
                "%Y%m%d%H%M", strict=False
            ),
            latitude=_degrees("latitude", negative=pl.col("pole") == "S"),
            longitude=_degrees("longitude", negative=pl.col("side") == "W"),
            wind=_reading("wind"),
            pressure=_reading("pressure"),
        )
    )
    if len(bad := fixes.filter(pl.col("time").is_null())):
        raise InputError(
            "unreadable_file",
            f"The file begins like HURDAT2, but line {bad['line'][0]:,} is neither a storm nor a "
            f"fix: {bad['text'][0][:60]!r}. Download it again, or correct that line.",
        )
    labels = {name: RawColumn(name, fixes[name], holds_labels=True) for name in _LABELS}
    return RawTable(
        [labels.get(name) or RawColumn(name, native=fixes[name]) for name in _COLUMNS],
        fixes["line"].to_numpy().astype(np.intp),
        Reading(format="hurdat2"),
        doubts=_miscounted(parts),
        published=True,
    )


_LABELS = ("storm", "name", "status")
_COLUMNS = ("storm", "name", "time", "status", "latitude", "longitude", "wind", "pressure")


def _degrees(name: str, negative: pl.Expr) -> pl.Expr:
    size = pl.col(name).cast(pl.Float64)
    signed = pl.when(negative & (size != 0)).then(-size).otherwise(size)
    # Some editions go on counting west past the date line, or east past Greenwich as 359.0W.
    return pl.when(size > 180).then(((signed + 180) % 360 - 180).round(4)).otherwise(signed)


def _reading(name: str) -> pl.Expr:
    """An unknown wind is written -99, and an unknown pressure -999."""
    value = pl.col(name).cast(pl.Float64)
    return pl.when(value >= 0).then(value)


def _miscounted(parts: pl.DataFrame) -> list[Notice]:
    """A storm's line says how many fixes follow, which shows a file that was cut."""
    storms = parts.group_by(pl.col("storm").is_not_null().cum_sum().alias("at")).agg(
        pl.col("storm").first(), stated=pl.col("fixes").first().cast(pl.Int64), found=pl.len() - 1
    )
    short = storms.filter(pl.col("found") < pl.col("stated"))["storm"].sort().to_list()
    if not short:
        return []
    message = (
        f"The file has fewer fixes than it announces for {listing(short)}. If it was cut short, "
        "download it again."
    )
    return [Notice(code="possibly_truncated", message=message)]
