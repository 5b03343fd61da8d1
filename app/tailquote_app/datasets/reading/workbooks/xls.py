"""Measures an xls workbook before it is opened, and reads its markup.

The reader trusts every size and link in the file, so one damaged byte can make it loop for ever
or ask for gigabytes. Offsets and record numbers are those of [MS-CFB] and [MS-XLS].
"""

import struct
from collections.abc import Iterator, Sequence
from functools import partial

from tailquote_app.datasets.reading.area import Area
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.raw import damaged
from tailquote_app.datasets.reading.workbooks.archive import DAMAGE, Workbook
from tailquote_app.datasets.reading.workbooks.markup import (
    LOCAL_CURRENCY_FORMATS,
    Markup,
    currency_in,
)

_FIRST_MARKER = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 4096, 64, 128
_SHEET_START, _DIMENSIONS, _SHARED_TEXTS = 0x0809, 0x0200, 0x00FC
_SHEET, _SHEET_END, _FORMAT, _STYLE, _MERGED, _NUMBERS = 0x0085, 0x000A, 0x041E, 0xE0, 0xE5, 0xBD
_EXCEL_97 = b"\x00\x06"
_CELLS = {0x0006, 0x00BD, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}
_MOST_ROWS, _MOST_COLUMNS = 65_536, 256


def inspect_xls(content: bytes, limits: Limits) -> Workbook:
    try:
        stream = _workbook_stream(content)
        _check_records(stream, limits)
    except DAMAGE:
        raise damaged("a workbook") from None
    return Workbook("xls", partial(_markup, stream))


def _require(sound: bool) -> None:
    if not sound:
        raise ValueError("not a sound xls file")


def _integers(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 4}I", data)


def _pieces(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def _chain(sectors: Sequence[bytes], links: Sequence[int], at: int) -> bytes:
    parts: list[bytes] = []
    while at < _FIRST_MARKER:
        _require(len(parts) < len(sectors))
        parts.append(sectors[at])
        at = links[at]
    return b"".join(parts)


def _workbook_stream(content: bytes) -> bytes:
    (shift,) = struct.unpack_from("<H", content, 30)
    _require(shift in (9, 12))
    sectors = _pieces(content, 1 << shift)[1:]
    header = _integers(content[40:512])
    directory, small_links, more_tables = header[2], header[5], header[7]
    _require(max(header[0], header[1], header[6], header[8]) <= len(sectors))
    tables = list(header[9:])
    while more_tables < _FIRST_MARKER:
        *more, more_tables = _integers(sectors[more_tables])
        tables += more
        _require(len(tables) <= len(content) // 4)
    tables = [at for at in tables if at < _FIRST_MARKER]
    _require(len(set(tables)) == len(tables))
    links = _integers(b"".join(sectors[at] for at in tables))

    entries = _pieces(_chain(sectors, links, directory), _ENTRY)
    places = [struct.unpack_from("<II", entry, 116) for entry in entries]
    names = [entry[:64].decode("utf-16-le", "replace").split("\0")[0] for entry in entries]
    start, size = places[names.index("Workbook" if "Workbook" in names else "Book")]
    _require(max(size, places[0][1]) <= len(content))
    small = _pieces(_chain(sectors, links, places[0][0]), _SMALL_SECTOR)
    small_table = _integers(_chain(sectors, links, small_links))
    if size < _SMALL_STREAM:
        return _chain(small, small_table, start)[:size]
    return _chain(sectors, links, start)[:size]


def _records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        at += 4 + size
        yield kind, stream[at - size : at]


def _check_records(stream: bytes, limits: Limits) -> None:
    rows = columns = cells = 0
    for kind, data in _records(stream):
        if kind == _SHEET_START:
            cells, rows, columns = cells + rows * columns, 0, 0
        elif kind in _CELLS:
            row, column = struct.unpack_from("<HH", data)
            _require(column < _MOST_COLUMNS)
            rows, columns = max(rows, row + 1), max(columns, column + 1)
        elif kind == _DIMENSIONS:
            top, bottom, left, right = struct.unpack_from(
                "<IIHH" if len(data) > 10 else "<4H", data
            )
            # Some writers count one too many.
            _require(max(top, bottom) <= _MOST_ROWS + 1 and max(left, right) <= _MOST_COLUMNS + 1)
            _require(not (bottom and right) or (top <= bottom and left <= right))
        elif kind == _SHARED_TEXTS:
            _require(struct.unpack_from("<II", data)[1] <= len(stream))
    # All its sheets are laid out at once.
    limits.check_sheet(cells + rows * columns)


def _markup(stream: bytes, position: int) -> Markup:
    markup = Markup()
    # Earlier versions lay out their formats in other ways, and have no merged cells.
    if stream[4:6] != _EXCEL_97:
        return markup
    formats, styles, starts = dict(LOCAL_CURRENCY_FORMATS), [], []
    for kind, data in _substream(stream, 0):
        if kind == _FORMAT:
            number, _, is_wide = struct.unpack_from("<HHB", data)
            formats[number] = data[5:].decode("utf-16-le" if is_wide & 1 else "latin-1", "replace")
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", data, 2)[0])
        elif kind == _SHEET:
            starts.append(struct.unpack_from("<I", data)[0])
    currencies = {style: currency_in(formats.get(n, "")) for style, n in enumerate(styles)}
    for kind, data in _substream(stream, starts[position]):
        if kind in _CELLS:
            row, first = struct.unpack_from("<HH", data)
            # One record may hold a run of numbers, each of six bytes that start with its style.
            places = range(4, len(data) - 2, 6) if kind == _NUMBERS else [4]
            for column, at in enumerate(places, first + 1):
                markup.show(row + 1, column, currencies.get(struct.unpack_from("<H", data, at)[0]))
        elif kind == _MERGED:
            for top, bottom, left, right in struct.iter_unpack("<4H", data[2:]):
                markup.merged.append(Area(top + 1, left + 1, bottom + 1, right + 1))
    return markup


def _substream(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The records of the workbook's own part or of one sheet, with any charts inside it."""
    depth = 0
    for kind, data in _records(stream[start:]):
        depth += (kind == _SHEET_START) - (kind == _SHEET_END)
        if not depth:
            return
        yield kind, data
