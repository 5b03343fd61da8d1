"""Measures an xlsb workbook before it is opened, and reads its markup.

Record numbers and offsets are those of [MS-XLSB].
"""

import struct
from collections.abc import Iterator

from tailquote_app.datasets.reading.area import Area
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.workbooks.markup import (
    LOCAL_CURRENCY_FORMATS,
    Markup,
    currency_in,
)
from tailquote_app.datasets.reading.workbooks.xlsx import Parts, linked_parts

WORKBOOK = "xl/workbook.bin"

_ROW, _SHARED_CELL, _SHARED_TEXT, _FORMAT, _STYLE = 0, 7, 19, 44, 47
_DIMENSIONS, _SHEET, _MERGED, _CELL_STYLES = 148, 156, 176, 617
_CELLS = range(2, 12)
_STYLE_BITS = 0xFFFFFF


def check_xlsb(parts: Parts, limits: Limits) -> None:
    strings = _records(parts.get("xl/sharedstrings.bin", b""))
    lengths = [len(data) // 2 for kind, data in strings if kind == _SHARED_TEXT]
    for sheet in _sheets(parts):
        row = rows = columns = text = 0
        for kind, data in _records(sheet):
            if kind == _ROW:
                (row,) = struct.unpack_from("<I", data)
            elif kind in _CELLS:
                (column,) = struct.unpack_from("<I", data)
                rows, columns = max(rows, row + 1), max(columns, column + 1)
                if kind == _SHARED_CELL:
                    text += lengths[struct.unpack_from("<I", data, 8)[0]]
            elif kind == _DIMENSIONS:
                top, bottom, left, right = struct.unpack_from("<4I", data)
                if top > bottom or left > right:
                    raise ValueError("a sheet ends before it starts")
        limits.check_area(rows, columns)
        limits.check_bytes(text, "Unpacked, the text of the workbook")


def xlsb_markup(parts: Parts, position: int) -> Markup:
    currencies = _currencies_by_style(parts.get("xl/styles.bin", b""))
    markup, row = Markup(), 0
    for kind, data in _records(_sheets(parts)[position]):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", data)
        elif kind in _CELLS:
            column, style = struct.unpack_from("<II", data)
            markup.show(row + 1, column + 1, currencies.get(style & _STYLE_BITS))
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", data)
            markup.merged.append(Area(top + 1, left + 1, bottom + 1, right + 1))
    return markup


def _sheets(parts: Parts) -> list[bytes]:
    linked = linked_parts(parts, "xl/_rels/workbook.bin.rels")
    return [linked[_text(data, 8)] for kind, data in _records(parts[WORKBOOK]) if kind == _SHEET]


def _currencies_by_style(styles: bytes) -> dict[int, str | None]:
    formats = dict(LOCAL_CURRENCY_FORMATS)
    used: list[int] = []
    for kind, data in _records(styles):
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", data)[0]] = _text(data, 2)
        elif kind == _CELL_STYLES:
            # Those before are the named styles, which cells do not point to.
            used.clear()
        elif kind == _STYLE:
            used.append(struct.unpack_from("<H", data, 2)[0])
    return {style: currency_in(formats.get(number, "")) for style, number in enumerate(used)}


def _text(data: bytes, at: int) -> str:
    (length,) = struct.unpack_from("<I", data, at)
    return data[at + 4 : at + 4 + 2 * length].decode("utf-16-le", "replace")


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _varying_integer(part, at)
        size, at = _varying_integer(part, at)
        if at + size > len(part):
            raise ValueError("a record runs past the end")
        yield kind, part[at : at + size]
        at += size


def _varying_integer(part: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, for as long as the eighth is set. Gives also where the next starts."""
    value = 0
    for place, byte in enumerate(part[at : at + 4]):
        value |= (byte & 0x7F) << (7 * place)
        if byte < 0x80:
            return value, at + place + 1
    raise ValueError("a number has no end")
