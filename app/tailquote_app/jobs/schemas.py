"""Each method's request and job, built from the registry so that a new method needs none."""

from datetime import datetime
from functools import cache, reduce
from operator import or_
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, RootModel, create_model

from tailquote import Notice
from tailquote.method import Method
from tailquote.records import NO_SOURCE, Record, Text
from tailquote.registry import methods
from tailquote.specs import Spec
from tailquote_app.jobs.book import MOST_CANDIDATES, MOST_QUOTES, BookFilters
from tailquote_app.problems import Problem
from tailquote_app.storage.rows import JobKind, JobStatus

MOST_CONTRACTS = 10


class _Documentation(RootModel[Any]):
    # Nothing is validated against it, so it is built only for the OpenAPI file.
    model_config = ConfigDict(defer_build=True)


class JobSummary(Record):
    model_config = ConfigDict(defer_build=True)

    id: str
    created_at: datetime
    key_id: str
    method: str
    name: str | None
    dataset_id: str | None
    status: JobStatus
    progress: float
    """From 0 to 1."""
    attempts: int
    """How often it was started: more than once where a worker died."""
    started_at: datetime | None
    ended_at: datetime | None
    contract_id: str | None
    """The contract that a calibration gave."""
    error: Problem | None
    warnings: tuple[Notice, ...]


def _reference(
    required: bool, resource: str, description: str, kind: Any = Text
) -> tuple[Any, Any]:
    """`x-resource` tells a form what to offer."""
    about: dict[str, Any] = {
        "description": description,
        "json_schema_extra": {"x-resource": resource},
    }
    return (kind, Field(**about)) if required else (kind | None, Field(None, **about))


def _id_fields(method: Method) -> dict[str, Any]:
    takes, fields = method.needs + method.accepts, {}
    if "data" in takes:
        fallback = "contract" in takes or "contracts" in takes
        about = "The table to use; by default the contract's own." if fallback else "The table."
        fields["dataset_id"] = _reference("data" in method.needs and not fallback, "dataset", about)
    if "index_data" in takes:
        about = "Further index rows, which need no loss."
        fields["index_dataset_id"] = _reference("index_data" in method.needs, "dataset", about)
    if "contract" in takes:
        required = "contract" in method.needs and "terms" not in takes
        fields["contract_id"] = _reference(required, "contract", "The contract to study.")
    if "terms" in takes:
        about = "Instead of `contract_id`: a quote, whose terms then apply."
        fields["quote_id"] = _reference(False, "quote", about)
    if "contracts" in takes:
        several = Annotated[tuple[Text, ...], Field(min_length=1, max_length=MOST_CONTRACTS)]
        fields["contract_ids"] = _reference(True, "contract", "The contracts to study.", several)
    if "book" in takes:
        book = Annotated[tuple[Text, ...], Field(min_length=1, max_length=MOST_QUOTES)]
        about = "The book, in place of the filters. By default, the bound quotes in force today."
        fields["quote_ids"] = _reference(False, "quote", about, book)
        fields |= {name: (one.annotation, one) for name, one in BookFilters.model_fields.items()}
    if "candidates" in takes:
        candidates = Annotated[tuple[Text, ...], Field(max_length=MOST_CANDIDATES)]
        about = "Quotes to weigh up. Each is added to the book alone."
        fields["candidate_quote_ids"] = _reference(False, "quote", about, candidates)
    return fields


def _title(method: Method) -> str:
    return method.name.title().replace("_", "")


def _tag(method: Method) -> tuple[Any, Any]:
    return Literal[method.name], ...


@cache
def request_model(name: str) -> type[Spec]:
    """The method's spec, and the ids of its inputs."""
    method = methods()[name]
    return create_model(
        f"{_title(method)}Request",
        __base__=method.spec,
        __config__=NO_SOURCE,
        __doc__=method.question,
        method=_tag(method),
        **_id_fields(method),
    )


def _job_model(method: Method) -> type[JobSummary]:
    result: Any = method.result | None
    return create_model(
        f"{_title(method)}Job",
        __base__=JobSummary,
        __config__=NO_SOURCE,
        method=_tag(method),
        spec=(request_model(method.name), Field(description="The request, defaults filled in.")),
        result=(result, Field(description="Null until it has succeeded.")),
    )


def of_kind(kind: JobKind) -> list[Method]:
    return [method for method in methods().values() if method.kind == kind]


def _any_of(models: list[Any]) -> Any:
    return Annotated[reduce(or_, models), Field(discriminator="method")]


def any_request(kind: JobKind) -> Any:
    return _any_of([request_model(method.name) for method in of_kind(kind)])


def any_job(kind: JobKind) -> Any:
    jobs = _any_of([_job_model(method) for method in of_kind(kind)])
    return create_model(kind.title(), __base__=_Documentation, root=(jobs, ...))


def example_request(method: Method) -> dict[str, Any]:
    """The method's example, with a placeholder for each id that it needs."""
    ids: dict[str, Any] = {}
    if method.example.data:
        ids["dataset_id"] = "DATASET_ID"
    if "contract" in method.needs:
        ids["contract_id"] = "CONTRACT_ID"
    if "contracts" in method.needs:
        ids["contract_ids"] = ["CONTRACT_ID", "OTHER_CONTRACT_ID"]
    if "book" in method.needs:
        ids["quote_ids"] = ["QUOTE_ID"]
    return {"method": method.name, **ids, **method.example.spec}
