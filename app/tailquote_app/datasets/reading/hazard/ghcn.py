"""Reads NOAA's GHCN-Daily `.dly`: a line for each month of each element, in fixed columns."""

import re

import numpy as np
import polars as pl

from tailquote.errors import InputError, Notice, listing
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, no_table, text_lines
from tailquote_app.datasets.reading.records import Reading

# A line has a station, a year, a month and an element, then 31 days of a value and three flags.
_LEAD = r"[A-Z]{2}[0-9A-Z_-]{9}[0-9]{4}(?:0[1-9]|1[0-2])[A-Z][0-9A-Z]{3}"
_DAY = r"[ 0-9-]{4}[0-9]"
_LINE = rf"^{_LEAD}(?:{_DAY}...){{30}}{_DAY}.{{0,3}}\s*$"
_FIRST_DAY, _DAY_WIDTH, _VALUE_WIDTH, _QUALITY_FLAG = 21, 8, 5, 6
_NO_VALUE = -9999

_IN_TENTHS = (
    r"^(?:T(?:MAX|MIN|AVG|AXN|OBS)|ADPT|AWBT|MDT[NX]|M[NX]PN|S[NX][0-9]{2}"  # °C
    r"|PRCP|MDPR|EVAP|MDEV|THIC|WES[DF]"  # mm
    r"|AWND|WSF[125GIM]|AS[LT]P)$"  # m/s and hPa
)

looks_like_ghcn = re.compile(rf"\s*+{_LEAD}(?:{_DAY}...){{3}}".encode()).match


def read_ghcn(content: bytes, limits: Limits) -> RawTable:
    lines = text_lines(content)
    if len(bad := lines.filter(~pl.col("text").str.contains(_LINE))):
        raise InputError(
            "unreadable_file",
            f"The file begins like GHCN-Daily, but line {bad['line'][0]:,} does not hold a month "
            "of 31 values. Download it again, or correct that line.",
        )
    readings = _readings(lines)
    if readings.is_empty():
        raise no_table()
    day = ["station", "date"]
    if len(twice := readings.filter(pl.struct(*day, "element").is_duplicated())):
        raise InputError(
            "unreadable_file",
            f"The file gives {twice['element'][0]} more than once for {twice['date'][0]}. Remove "
            "the repeated lines.",
        )
    elements = readings["element"].unique().sort().to_list()
    limits.check_shape(readings.select(day).n_unique(), len(elements))
    days = readings.pivot("element", index=day, values="value").sort(day)
    columns = [RawColumn(name, native=days[name]) for name in ("date", *elements)]
    if days["station"].n_unique() > 1:
        columns.insert(0, RawColumn("station", days["station"], holds_labels=True))
    return RawTable(
        columns,
        np.arange(1, days.height + 1),
        Reading(format="dly"),
        _failed_checks(readings),
        published=True,
    )


def _readings(lines: pl.DataFrame) -> pl.DataFrame:
    """One row for each value that a station gave, null where it failed a quality check."""
    text = pl.col("text")
    start = _FIRST_DAY + _DAY_WIDTH * (pl.col("day") - 1)
    month = text.str.slice(11, 6) + pl.col("day").cast(pl.String).str.zfill(2)
    given = (
        lines.lazy()
        .join(pl.LazyFrame({"day": range(1, 32)}), how="cross")
        .select(
            station=text.str.slice(0, 11),
            date=month.str.to_date("%Y%m%d", strict=False),
            element=text.str.slice(17, 4),
            value=text.str.slice(start, _VALUE_WIDTH).str.strip_chars().cast(pl.Int32),
            passed=text.str.slice(start + _QUALITY_FLAG, 1).str.strip_chars() == "",
        )
        .filter(pl.col("value") != _NO_VALUE, pl.col("date").is_not_null())
        .collect()
    )
    # NumPy divides exactly, where polars would multiply by 0.1 and make 0.3 a little more.
    values = given["value"].to_numpy() / np.where(given["element"].str.contains(_IN_TENTHS), 10, 1)
    return given.with_columns(value=pl.when("passed").then(pl.Series(values)))


def _failed_checks(readings: pl.DataFrame) -> list[Notice]:
    failed = readings.filter(~pl.col("passed"))["element"]
    if failed.is_empty():
        return []
    message = (
        f"Values that failed one of NOAA's quality checks were read as missing: {len(failed):,}, "
        f"in {listing(failed.unique().sort().to_list())}."
    )
    return [Notice(code="failed_quality_check", message=message)]
