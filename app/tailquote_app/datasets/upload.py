"""Takes a file and its options from a form, a raw body or JSON."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError, model_validator
from starlette.datastructures import UploadFile

from tailquote import InputError
from tailquote.records import Text
from tailquote_app.datasets.reading import ReadOptions

_LISTS = ("sheet", "missing", "zero")


class UploadOptions(ReadOptions):
    name: Text | None = None
    """A free label; by default the file's name."""

    @model_validator(mode="before")
    @classmethod
    def _lists_as_sent(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return given | {name: _as_sent(given[name]) for name in _LISTS if name in given}


def _as_sent(values: Any) -> Any:
    """A list comes as a repeated field, as one field of JSON, or as one with commas."""
    if not isinstance(values, list) or len(values) != 1:
        return values
    with suppress(ValueError, TypeError, RecursionError):
        if isinstance(listed := json.loads(values[0]), list):
            return listed
    return values[0]


@dataclass(frozen=True)
class Upload:
    content: bytes
    filename: str | None
    options: UploadOptions


def label(text: str | None) -> str | None:
    """A name that came inside a file or a header, made fit to store and show."""
    return re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text or "").strip()[:200] or None


async def receive(request: Request, options: UploadOptions) -> Upload:
    """A form's fields override the options in the query."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return Upload(await request.body(), None, options)
    async with request.form(max_files=1, max_fields=100) as form:
        file = form.get("file")
        if not isinstance(file, UploadFile):
            raise InputError(
                "file_required",
                "The form has no file in a part named `file`. With curl, use -F file=@PATH.",
                field="file",
            )
        # An empty field is one that was not filled in, but an empty `missing` is a choice.
        fields = {
            name: form.getlist(name) if name in _LISTS else value
            for name, value in form.items()
            if name != "file" and (value != "" or name == "missing")
        }
        try:
            options = UploadOptions.model_validate(options.model_dump() | fields)
        except ValidationError as error:
            found = [{**one, "loc": ("form", *one["loc"])} for one in error.errors()]
            raise RequestValidationError(found) from None
        filename = label(re.split(r"[/\\]", file.filename or "")[-1])
        return Upload(await file.read(), filename, options)


_FILE = {"type": "string", "format": "binary"}
_CELL = {"type": ["number", "string", "boolean", "null"]}

REQUEST_BODY: dict[str, Any] = {
    "required": True,
    "content": {
        "multipart/form-data": {
            "schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
        },
        "application/json": {
            "schema": {
                "type": "object",
                "properties": {
                    "name": {"type": "string"},
                    "rows": {
                        "type": "array",
                        "items": {"type": "object", "additionalProperties": _CELL},
                    },
                },
                "required": ["rows"],
            },
            "example": {
                "name": "Three simulated storms",
                "rows": [
                    {"wind": 75, "loss": 1.2},
                    {"wind": 110, "loss": 14.5},
                    {"wind": 90, "loss": 3.1},
                ],
            },
        },
        "application/octet-stream": {"schema": _FILE},
    },
}
