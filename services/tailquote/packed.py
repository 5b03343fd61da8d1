"""Long arrays inside a record, stored as compressed text and not as JSON lists."""

import base64
import json
import zlib
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from tailquote.records import Floats, Ints, Texts

# The byte order is fixed, so that what one machine stores opens on any other.
_FLOAT, _INT = "<f8", "<i8"


def _to_text(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, level=1)).decode("ascii")


def _from_text(text: str) -> bytes:
    try:
        return zlib.decompress(base64.b64decode(text))
    except zlib.error as error:
        raise ValueError("not a packed array") from error


def _numbers(dtype: str, value: Any) -> NDArray[Any]:
    if isinstance(value, str):
        return np.frombuffer(_from_text(value), dtype=dtype)
    array = np.array(value, dtype=dtype)
    if array.ndim != 1:
        raise ValueError("a packed array is a vector")
    array.flags.writeable = False
    return array


def _texts(value: Any) -> Texts:
    array = np.array(json.loads(_from_text(value)) if isinstance(value, str) else value, object)
    array.flags.writeable = False
    return array


_AS_BYTES = PlainSerializer(lambda array: _to_text(array.tobytes()))
_SCHEMA = WithJsonSchema({"type": "string", "description": "A vector: zlib, then base64."})

PackedFloats = Annotated[Floats, PlainValidator(partial(_numbers, _FLOAT)), _AS_BYTES, _SCHEMA]
"""A read-only vector, which may hold NaN."""
PackedInts = Annotated[Ints, PlainValidator(partial(_numbers, _INT)), _AS_BYTES, _SCHEMA]
PackedTexts = Annotated[
    Texts,
    PlainValidator(_texts),
    PlainSerializer(lambda array: _to_text(json.dumps(array.tolist()).encode())),
    _SCHEMA,
]
"""Labels, with None where there is none."""
