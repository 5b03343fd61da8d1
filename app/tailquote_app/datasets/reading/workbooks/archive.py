"""Measures a zipped workbook before it is opened, since a small one can unpack to any size.

The reader lays out every cell from A1 to the last one used, so that area counts as well.
"""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from xml.etree import ElementTree
from xml.parsers import expat

import polars as pl

from tailquote.errors import InputError, Notice
from tailquote_app.datasets.reading.area import column_number
from tailquote_app.datasets.reading.doubts import NOT_CALCULATED
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.raw import damaged
from tailquote_app.datasets.reading.records import Format
from tailquote_app.datasets.reading.workbooks import xlsb
from tailquote_app.datasets.reading.workbooks.markup import Markup
from tailquote_app.datasets.reading.workbooks.ods import OdsScan
from tailquote_app.datasets.reading.workbooks.xlsx import xlsx_markup

DAMAGE = (ValueError, LookupError, struct.error, expat.ExpatError, ElementTree.ParseError)
"""What reading the parts of a damaged workbook may raise."""

_MOST_PARTS = 10_000
_SHEET = re.compile(rb"<(?:\w+:)?sheetData\b")
# A cell that closes itself has a style and no value.
_CELL = r"""<(?:\w+:)?c\s[^>]*\br\s*=\s*["'][A-Za-z]+[0-9]+["'](?:[^>]*[^/>])?>"""
_SHARED_CELL = r"""\bt=["']s["'][^>]*>\s*<(?:\w+:)?v>[0-9]+"""
_FORMULA_VALUE = re.compile(rb"(?:</f>|<f [^>]*/>)(?:<v>([^<]*))?")
_ERROR_CELL = re.compile(rb"<v>(#(?:DIV/0!|REF!|VALUE!|NAME\?|NUM!))</v>")


@dataclass(frozen=True)
class Workbook:
    """What is known of a workbook before its cells are read."""

    format: Format
    markup: Callable[[int], Markup]
    """That of the sheet at a position, counted from 0."""
    warnings: tuple[Notice, ...] = ()


def inspect_archive(content: bytes, limits: Limits) -> Workbook:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = archive.infolist()
            limits.check_bytes(sum(entry.file_size for entry in entries), "Unpacked, the workbook")
            packing = {entry.compress_type for entry in entries}
            if len(entries) > _MOST_PARTS or packing - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise damaged("a workbook")
            parts = {entry.filename.lower(): _unpack(archive, entry) for entry in entries}
        if "content.xml" in parts and b"spreadsheet" in parts.get("mimetype", b""):
            scan = OdsScan(limits)
            scan.measure(parts["content.xml"])
            return Workbook("ods", scan.sheets.__getitem__)
        if xlsb.WORKBOOK in parts:
            xlsb.check_xlsb(parts, limits)
            return Workbook("xlsb", partial(xlsb.xlsb_markup, parts))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, *DAMAGE):
        raise damaged("a workbook") from None
    sheets = [part for part in parts.values() if _SHEET.search(part)]
    if not sheets:
        raise InputError(
            "unsupported_format",
            "The file is a zip archive, but not a workbook. Send the table itself, "
            "or save it as xlsx or CSV.",
        )
    strings = next((part for name, part in parts.items() if "sharedstrings" in name), b"")
    for sheet in sheets:
        xml = pl.Series([sheet.decode(errors="replace")])
        _check_xlsx_extent(xml, limits)
        _check_shared_text(xml, strings, limits)
    warnings = (*_formula_errors(sheets), *_uncalculated(sheets))
    return Workbook("xlsx", partial(xlsx_markup, parts), warnings)


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    # With a size, no more than that is inflated; an entry that understates it fails its checksum.
    with archive.open(entry) as part:
        return part.read(entry.file_size + 1)


def _matches(xml: pl.Series, pattern: str) -> pl.Series:
    return xml.str.extract_all(pattern)[0]  # type: ignore[no-any-return]


def _check_xlsx_extent(xml: pl.Series, limits: Limits) -> None:
    cells = _matches(xml, _CELL).str.extract(r"""\br\s*=\s*["']([A-Za-z]+[0-9]+)""")
    last_row = cells.str.extract("([0-9]+)").str.head(18).cast(pl.Int64).max()
    columns = 0
    for letters in cells.str.extract("([A-Za-z]+)").str.to_uppercase().str.head(8).unique():
        columns = max(columns, column_number(letters))
    limits.check_area(last_row if isinstance(last_row, int) else 0, columns)


def _check_shared_text(xml: pl.Series, strings: bytes, limits: Limits) -> None:
    """One long text is stored once, however many cells show it."""
    items = re.split(rb"<(?:\w+:)?si\b", strings)[1:]
    lengths = pl.Series(
        [max(len(item) - len("><t></t></si>"), 0) for item in items], dtype=pl.Int64
    )
    used = _matches(xml, _SHARED_CELL).str.extract("([0-9]+)$").cast(pl.Int64, strict=False)
    size = lengths.gather(used.filter(used < len(lengths))).sum()
    limits.check_bytes(int(size), "Unpacked, the text of the workbook")


def _formula_errors(sheets: list[bytes]) -> tuple[Notice, ...]:
    errors = [error for sheet in sheets for error in _ERROR_CELL.findall(sheet)]
    if not errors:
        return ()
    message = (
        f"The workbook has formulas that failed ({len(errors):,}, such as {errors[0].decode()}). "
        "Any in the table were read as missing."
    )
    return (Notice(code="formula_errors", message=message),)


def _uncalculated(sheets: list[bytes]) -> tuple[Notice, ...]:
    """A program that writes formulas without working them out saves 0 or nothing for each."""
    saved = {value for sheet in sheets for value in _FORMULA_VALUE.findall(sheet)}
    return (NOT_CALCULATED,) if saved and saved <= {b"", b"0"} else ()
