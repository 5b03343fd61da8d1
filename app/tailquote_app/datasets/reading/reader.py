"""Reads a file of any supported format."""

import json

import polars as pl

from tailquote_app.datasets.reading.column import Column
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.records import ParsedFile, Reading, ReadOptions
from tailquote_app.datasets.reading.storage import to_parquet


def read_file(content: bytes, options: ReadOptions, limits: Limits) -> ParsedFile:
    """The table in a file."""
    limits.check_bytes(len(content))
    name = None
    if content.lstrip()[:1] in (b"{", b"["):
        body = json.loads(content)
        name, rows = (body.get("name"), body["rows"]) if isinstance(body, dict) else (None, body)
        frame, reading = pl.DataFrame(rows, infer_schema_length=None), Reading(format="json")
    else:
        frame = pl.read_csv(
            content,
            separator=";" if b";" in content[:30] else ",",
            try_parse_dates=True,
            infer_schema_length=None,
        )
        reading = Reading(format="csv")
    limits.check_shape(*frame.shape)
    columns = [
        Column(c.name, c.cast(pl.Float64).fill_nan(None) if c.dtype.is_numeric() else c)
        for c in frame
    ]
    profiles = tuple(column.profile() for column in columns)
    return ParsedFile(to_parquet(columns), frame.height, profiles, reading, (), name)
