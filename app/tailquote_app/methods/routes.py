from functools import cache
from typing import Any

from fastapi import APIRouter, Response

from tailquote.records import Record
from tailquote.registry import methods
from tailquote_app.errors import NotFoundError
from tailquote_app.exports import to_csv
from tailquote_app.jobs.schemas import example_request, request_model
from tailquote_app.storage.rows import JobKind
from tailquote_app.web.calls import ReaderCall
from tailquote_app.web.lists import Page
from tailquote_app.web.responses import download, produces

router = APIRouter(prefix="/v1/methods", tags=["Methods"])


class MethodDescription(Record):
    name: str
    kind: JobKind
    title: str
    question: str
    request_schema: dict[str, Any]
    """JSON Schema. `x-column` marks a column's name, and `x-resource` an id."""
    example: dict[str, Any]
    """A request that runs once its placeholders are replaced by ids."""
    example_has_data: bool
    example_calibration: str | None
    """The method whose example gives the contract that this example studies."""
    example_variant: dict[str, Any] | None
    """Changes to that example which give the other contract, where this one needs two."""


@cache
def _catalogue() -> Page[MethodDescription]:
    described = [
        MethodDescription(
            name=name,
            kind=method.kind,
            title=method.title,
            question=method.question,
            request_schema=request_model(name).model_json_schema(),
            example=example_request(method),
            example_has_data=method.example.data is not None,
            example_calibration=method.example.calibration,
            example_variant=dict(method.example.variant) if method.example.variant else None,
        )
        for name, method in methods().items()
    ]
    return Page[MethodDescription](data=described, has_more=False)


@router.get("")
def list_methods(call: ReaderCall) -> Page[MethodDescription]:
    """Every calibration and analysis, by the question that it answers."""
    return _catalogue()


@router.get("/{method}/example", **produces("text/csv", "Simulated data."))
def get_example_data(call: ReaderCall, method: str) -> Response:
    """The simulated table that the method's example runs on, ready to upload."""
    found = methods().get(method)
    if found is None or found.example.data is None:
        raise NotFoundError(
            "not_found", "There is no such method, or its example needs no data. See /v1/methods."
        )
    return download(to_csv(found.example.data()), f"simulated_{method}.csv", "text/csv")
