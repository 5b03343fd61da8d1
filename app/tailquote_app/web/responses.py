"""Answers. Stored JSON goes out as it was stored, and `response_model` only documents it."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import pydantic_core
from fastapi import Response


def answer(
    content: Any, status: int = 200, *, location: str | None = None, replayed: bool = False
) -> Response:
    headers = {"Location": location} if location else {}
    if replayed:
        headers["Idempotent-Replayed"] = "true"
    body = pydantic_core.to_json(content, fallback=_plain)
    return Response(body, status, headers, media_type="application/json")


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"{type(value).__name__} is not JSON")


def download(content: bytes, filename: str, media_type: str) -> Response:
    """A file that a browser saves and never shows. Its name is a user's text, so it is encoded."""
    disposition = f"attachment; filename*=UTF-8''{quote(filename, safe='')}"
    return Response(content, headers={"Content-Disposition": disposition}, media_type=media_type)


def produces(media_type: str, description: str, *others: str) -> dict[str, Any]:
    """The route options that document an answer which is not JSON."""
    content = {
        one: {"schema": {"type": "string", "format": "binary"}} for one in (media_type, *others)
    }
    return {
        "response_class": Response,
        "responses": {200: {"description": description, "content": content}},
    }
