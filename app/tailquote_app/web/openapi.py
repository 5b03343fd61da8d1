"""Adds to the OpenAPI file what the guard does for every route: keys and problems."""

import json
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from tailquote_app.problems import Problem
from tailquote_app.web.failures import MEDIA_TYPE

ERROR_CODES = Path(__file__).with_name("error_codes.txt")
"""A status and a code on each line. `make openapi` gathers them from the source."""

_REFERENCE = "#/components/schemas/{model}"
_PROBLEMS = {
    "400": "The body cannot be read.",
    "401": "The key or token is missing, unknown, expired or revoked.",
    "403": "The key's role does not allow this.",
    "404": "It does not exist, or the key may not see it.",
    "409": "Its state rules this out, or an idempotency key was used for another request.",
    "410": "The cursor is older than the feed.",
    "413": "The body or the file is too large.",
    "422": "The request cannot be used; `detail` names the cause and the remedy.",
    "429": "Too many requests or queued jobs; wait for `Retry-After` seconds.",
    "503": "The database or the sign-on provider is away; wait for `Retry-After` seconds.",
}
_WITH_A_BODY = {"400", "413"}


def describe(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(
        title=app.title,
        version=app.version,
        description=app.description,
        routes=app.routes,
        separate_input_output_schemas=False,
    )
    components = document["components"]
    problem = Problem.model_json_schema(ref_template=_REFERENCE)
    components["schemas"] |= problem.pop("$defs") | {"Problem": problem}
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    _drop_defaults(components["schemas"]["QuoteRequest"])
    # The route checks each entry itself, for which pydantic writes out a copy of the schema.
    entries = components["schemas"]["BatchRequest"]["properties"]["quotes"]
    entries["items"] = {"$ref": _REFERENCE.format(model="QuoteRequest")}
    for schema in components["schemas"].values():
        for field in schema.get("properties", {}).values():
            _spell_out_default(field)
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    content = {MEDIA_TYPE: {"schema": {"$ref": _REFERENCE.format(model="Problem")}}}
    components["responses"] = {
        f"Problem{status}": {"description": text, "content": content}
        for status, text in _PROBLEMS.items()
    }
    _list_error_codes(components)
    for path, operations in document["paths"].items():
        for verb, operation in operations.items():
            # Release 1.0.0 described this one body with its null, and that must stay.
            if not path.endswith("/publish"):
                _plain_optional_body(operation)
            statuses = {"503"} if path == "/readyz" else set()
            if path.startswith(("/v1", "/metrics")):
                operation["security"] = [{"key": []}]
                statuses = set(_PROBLEMS) - (set() if verb == "post" else _WITH_A_BODY)
                statuses -= {"410"} - operation["responses"].keys()
                statuses -= {"409"} if verb == "get" else set()
            for status in sorted(statuses):
                operation["responses"][status] = {"$ref": f"#/components/responses/Problem{status}"}
    return document


def _list_error_codes(components: dict[str, Any]) -> None:
    pairs = [line.split() for line in ERROR_CODES.read_text(encoding="utf-8").splitlines()]
    # `Problem.code` stays any text, or a generated client would fail on a later release's code.
    components["schemas"]["ErrorCode"] = {
        "title": "ErrorCode",
        "description": "The values of a problem's `code` in this release. Later ones add more.",
        "type": "string",
        "enum": sorted({code for _, code in pairs}),
    }
    for status in _PROBLEMS:
        codes = ", ".join(f"`{code}`" for given, code in pairs if given == status)
        components["responses"][f"Problem{status}"]["description"] += f" Codes: {codes}."


def _drop_defaults(request: dict[str, Any]) -> None:
    """Generated clients send or require every default, and a broker is refused for some."""
    for field in request["properties"].values():
        field.pop("default", None)


def _plain_optional_body(operation: dict[str, Any]) -> None:
    """Generated clients cannot leave out a body that is written as "this or null"."""
    content = operation.get("requestBody", {}).get("content", {})
    schema = content.get("application/json", {}).get("schema", {})
    if len(choices := schema.get("anyOf", ())) == 2 and choices[1] == {"type": "null"}:
        schema |= schema.pop("anyOf")[0]


def _spell_out_default(field: dict[str, Any]) -> None:
    """Client generators drop a whole schema over a default that is an object or a list."""
    if isinstance(field.get("default"), dict | list) and (default := field.pop("default")):
        field["description"] = (
            f"{field.get('description', '')} Default: {json.dumps(default)}".strip()
        )
