"""Tells a file's format by its content, and reads it."""

import re
from dataclasses import replace

import polars as pl

from tailquote.errors import InputError
from tailquote_app.datasets.reading.formats.delimited import read_delimited
from tailquote_app.datasets.reading.formats.encoding import decode
from tailquote_app.datasets.reading.formats.json_rows import looks_like_json, read_json
from tailquote_app.datasets.reading.formats.parquet import read_parquet
from tailquote_app.datasets.reading.hazard.ghcn import looks_like_ghcn, read_ghcn
from tailquote_app.datasets.reading.hazard.hurdat2 import looks_like_hurdat2, read_hurdat2
from tailquote_app.datasets.reading.hazard.ibtracs import as_ibtracs, is_ibtracs
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.raw import RawTable, damaged
from tailquote_app.datasets.reading.records import ReadOptions
from tailquote_app.datasets.reading.workbooks.archive import inspect_archive
from tailquote_app.datasets.reading.workbooks.sheets import read_workbook
from tailquote_app.datasets.reading.workbooks.xls import inspect_xls

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_PARQUET = re.compile(rb"PAR1[\x00-\x08\x0e-\x1f]")
_DOCUMENT = re.compile(rb"\s*+(?:%PDF|\{\\rtf|<(?:\?xml|!doctype|html|table))", re.IGNORECASE)


def read_raw(content: bytes, options: ReadOptions, limits: Limits) -> list[RawTable]:
    """One table, or one for each sheet that is to be joined."""
    try:
        tables = _read(content, options, limits)
    except pl.exceptions.PolarsError:
        raise damaged("a table") from None
    except BaseException as error:
        # Each Rust reader has its own class for a panic, which a damaged file can cause.
        if type(error).__name__ == "PanicException":
            raise damaged("a table") from None
        raise
    if options.range and not tables[0].reading.range:
        raise InputError(
            "invalid_range",
            "`range` applies to a workbook or to delimited text, and this file is neither. Remove "
            "it, and choose rows with `where`.",
            field="range",
        )
    return [as_ibtracs(table) if is_ibtracs(table) else table for table in tables]


def _read(content: bytes, options: ReadOptions, limits: Limits) -> list[RawTable]:
    if content.startswith(_ZIP):
        return read_workbook(content, inspect_archive(content, limits), options, limits)
    if content.startswith(_COMPOUND_FILE):
        return read_workbook(content, inspect_xls(content, limits), options, limits)
    if _PARQUET.match(content):
        return [read_parquet(content, limits)]

    text = decode(content, options.encoding)
    if _DOCUMENT.match(text.utf8):
        raise InputError(
            "unsupported_format",
            "The file is a PDF, a web page or another document, whatever its name. Open it in a "
            "spreadsheet and save the table as xlsx or CSV.",
        )
    table = _read_text(text.utf8, options, limits)
    reading = table.reading.replace(encoding=text.encoding)
    return [replace(table, reading=reading, warnings=[*text.warnings, *table.warnings])]


def _read_text(content: bytes, options: ReadOptions, limits: Limits) -> RawTable:
    if looks_like_json(content):
        return read_json(content, options, limits)
    # A stated delimiter asks for the lines as they are.
    if options.delimiter is None:
        if looks_like_hurdat2(content):
            return read_hurdat2(content, limits)
        if looks_like_ghcn(content):
            return read_ghcn(content, limits)
    return read_delimited(content, options, limits)
