"""Measures an xls workbook before it is opened.

The reader trusts every size and link in the file, so one damaged byte can make it loop for ever
or ask for gigabytes. Offsets and record numbers are those of [MS-CFB] and [MS-XLS].
"""

import struct
from collections.abc import Iterator, Sequence

from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.raw import damaged

_FIRST_MARKER = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 4096, 64, 128
_SHEET_START, _DIMENSIONS, _SHARED_TEXTS = 0x0809, 0x0200, 0x00FC
_CELLS = {0x0006, 0x00BD, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}
_MOST_ROWS, _MOST_COLUMNS = 65_536, 256


def check_xls(content: bytes, limits: Limits) -> None:
    try:
        _check_records(_workbook_stream(content), limits)
    except (ValueError, LookupError, struct.error):
        raise damaged("a workbook") from None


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
