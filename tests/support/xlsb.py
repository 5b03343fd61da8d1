"""Writes the least that is an xlsb workbook, as no library at hand does."""

import struct

from tests.support.files import zipped

_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _record(kind, data=b""):
    def varying(number):
        return (
            bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varying(number >> 7)
        )

    return varying(kind) + varying(len(data)) + data


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows, formats=(), merged=(), first_row=0):
    """A cell is text, a number, or a number with its place in `formats`, counted from 1."""
    sheet = _record(129) + _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    sheet += _record(145)
    for at, row in enumerate(rows, first_row):
        sheet += _record(0, struct.pack("<I", at) + bytes(13))
        for column, cell in enumerate(row):
            cell, style = cell if isinstance(cell, tuple) else (cell, 0)
            place = struct.pack("<II", column, style)
            if isinstance(cell, str):
                sheet += _record(6, place + _text(cell))
            elif cell is not None:
                sheet += _record(5, place + struct.pack("<d", cell))
    sheet += _record(146) + b"".join(_record(176, struct.pack("<4I", *area)) for area in merged)
    numbers = range(164, 164 + len(formats))
    styles = _record(615, struct.pack("<I", len(formats)))
    for number, code in zip(numbers, formats, strict=True):
        styles += _record(44, struct.pack("<H", number) + _text(code))
    styles += _record(616) + _record(617, struct.pack("<I", len(formats) + 1))
    styles += b"".join(_record(47, struct.pack("<HH12x", 0, n)) for n in (0, *numbers))
    entry = _record(156, struct.pack("<II", 0, 1) + _text("rId1") + _text("Claims"))
    link = f'<Relationship Id="rId1" Type="{_LINKS}/worksheet" Target="worksheets/sheet1.bin"/>'
    return zipped(
        {
            "xl/workbook.bin": _record(131) + _record(143) + entry + _record(144) + _record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
            "xl/worksheets/sheet1.bin": sheet + _record(130),
            "xl/styles.bin": styles + _record(618),
        }
    )
