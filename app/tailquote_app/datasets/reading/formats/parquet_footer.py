"""The size that a Parquet file unpacks to, from its footer. polars does not report it."""

import io
from typing import Any

# Field numbers and type codes of parquet.thrift and Thrift's compact protocol.
_ROW_GROUPS, _COLUMNS, _METADATA, _UNCOMPRESSED_SIZE = 4, 1, 3, 6
_BOOLEANS, _BYTE, _INTEGERS, _DOUBLE, _BINARY, _LISTS, _STRUCT = (
    (1, 2),
    3,
    (4, 5, 6),
    7,
    8,
    (9, 10),
    12,
)


def unpacked_size(content: bytes) -> int:
    """Raises ValueError where the footer is damaged."""
    length = int.from_bytes(content[-8:-4], "little")
    try:
        footer = _struct(io.BytesIO(content[-8 - length : -8]))
        chunks = [chunk for group in footer[_ROW_GROUPS] for chunk in group[_COLUMNS]]
        return sum(abs(chunk[_METADATA][_UNCOMPRESSED_SIZE]) for chunk in chunks)
    except (LookupError, TypeError, OverflowError, RecursionError) as error:
        raise ValueError("not a Parquet footer") from error


def _struct(stream: io.BytesIO) -> dict[int, Any]:
    fields, number = {}, 0
    while tag := stream.read(1)[0]:
        step, kind = divmod(tag, 16)
        number = number + step if step else _varint(stream) // 2
        # A boolean field is all in its tag.
        fields[number] = None if kind in _BOOLEANS else _value(stream, kind)
    return fields


def _value(stream: io.BytesIO, kind: int) -> Any:
    if kind in _INTEGERS:
        return _varint(stream) // 2
    if kind == _STRUCT:
        return _struct(stream)
    if kind in _LISTS:
        size, item = divmod(stream.read(1)[0], 16)
        return [_value(stream, item) for _ in range(_varint(stream) if size == 15 else size)]
    if kind == _BINARY:
        return stream.read(_varint(stream))
    if kind in (*_BOOLEANS, _BYTE, _DOUBLE):
        return stream.read(8 if kind == _DOUBLE else 1)[0]
    raise ValueError("unknown type")


def _varint(stream: io.BytesIO) -> int:
    number = 0
    for shift in range(0, 70, 7):
        byte = stream.read(1)[0]
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            return number
    raise ValueError("integer too long")
