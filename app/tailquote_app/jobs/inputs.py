"""Follows the ids in a request to the tables, contracts and terms that they name."""

from typing import Any

from tailquote import InputError
from tailquote.registry import methods
from tailquote_app.datasets import store as dataset_store
from tailquote_app.jobs.book import gather_book
from tailquote_app.jobs.task import Task
from tailquote_app.storage import definitions
from tailquote_app.storage.database import Database, by_id, fetch
from tailquote_app.storage.tables import contracts, quotes

DATASET_FIELDS = {"dataset_id": "data", "index_dataset_id": "index_data"}


def gather(database: Database, request: dict[str, Any]) -> Task:
    """The task, whose request has `contract_id` and `dataset_id` filled in where they follow."""
    task, needs = Task(dict(request)), methods()[request["method"]].needs
    if "book" in needs:
        task.book = gather_book(database, request)
        return task
    _add_terms(database, task)
    if "contract" in needs and not task.request.get("contract_id"):
        raise InputError(
            "invalid_request", "Give a `contract_id` or a `quote_id`.", field="contract_id"
        )
    sources = _add_contracts(database, task)
    if "data" in needs and not task.request.get("dataset_id"):
        if len(sources) != 1 or None in sources:
            raise InputError(
                "invalid_request",
                "`dataset_id` is required here, as the contracts do not name one dataset.",
                field="dataset_id",
            )
        (task.request["dataset_id"],) = sources
    for field, keyword in DATASET_FIELDS.items():
        if (dataset_id := task.request.get(field)) is not None:
            task.tables[keyword] = dataset_store.parquet(database, dataset_id, field=field)
    return task


def _add_terms(database: Database, task: Task) -> None:
    if (quote_id := task.request.get("quote_id")) is None:
        return
    with database.read() as connection:
        row = fetch(connection, by_id(quotes), quote_id, "quote", field="quote_id")
    if task.request.get("contract_id") not in (None, row["contract_id"]):
        raise InputError(
            "invalid_request",
            "`quote_id` is a quote on another contract than `contract_id`. Give one of them.",
            field="quote_id",
        )
    task.request["contract_id"], task.terms = row["contract_id"], row["terms"]


def _add_contracts(database: Database, task: Task) -> set[str | None]:
    """Returns the datasets that they were calibrated on."""
    field = "contract_ids" if "contract_ids" in task.request else "contract_id"
    given = task.request.get(field) or []
    query = by_id(contracts, contracts.c.dataset_id)
    sources = set()
    with database.read() as connection:
        for contract_id in [given] if isinstance(given, str) else given:
            row = fetch(connection, query, contract_id, "contract", field=field)
            task.contracts[contract_id] = definitions.whole(connection, contract_id, field)
            sources.add(row["dataset_id"])
    return sources
