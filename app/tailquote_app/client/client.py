import datetime as dt
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, Self

from pydantic_core import to_jsonable_python
from rich.console import Console
from rich.progress import Progress

from tailquote_app.client.feed import Feed
from tailquote_app.client.frames import to_parquet
from tailquote_app.client.listing import Listing, ResourceT, Rows
from tailquote_app.client.models import (
    ApiError,
    Contract,
    Dataset,
    Delivery,
    Job,
    JobError,
    Quote,
    Webhook,
)
from tailquote_app.client.transport import Transport

_PAGE = 200
_COLLECTIONS = {"cal": "calibrations", "ana": "analyses", "quo": "quotes"}

_File = str | os.PathLike[str] | None


class Client:
    """Talks to one server with one key.

    `url` and `key` default to TAILQUOTE_URL and TAILQUOTE_KEY. A lost answer or a busy service is
    tried again up to `retries` times, and never creates anything twice.
    """

    def __init__(
        self,
        url: str | None = None,
        key: str | None = None,
        *,
        timeout: float = 300,
        retries: int = 5,
    ) -> None:
        url = url or os.environ.get("TAILQUOTE_URL") or "http://127.0.0.1:8000"
        key = key or os.environ.get("TAILQUOTE_KEY") or os.environ.get("TAILQUOTE_ADMIN_KEY")
        if not key:
            raise ApiError({"code": "key_required", "detail": "Give a key, or set TAILQUOTE_KEY."})
        self._transport = Transport(url, key, timeout=timeout, retries=retries)

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def get(self, path: str, **query: Any) -> Any:
        """The JSON of any route, such as "/v1/portfolio"."""
        return self._transport.send("GET", path, params=query).json()

    def post(self, path: str, **fields: Any) -> Any:
        return self._transport.send("POST", path, json=_json(fields)).json()

    def upload(self, source: Any, **options: Any) -> Dataset:
        """Uploads a path, bytes, a polars or pandas frame or series, or a dict of columns.

        A pandas index is kept if it has a name. `sheet`, `missing` and `zero` take lists.
        """
        if isinstance(source, str | os.PathLike):
            file = (Path(source).name, Path(source).read_bytes())
        elif isinstance(source, bytes):
            file = ("upload", source)
        else:
            file = ("frame.parquet", to_parquet(source))
        # As JSON, an empty list is sent too, and an item may hold a comma.
        query = {
            name: json.dumps(value) if isinstance(value, list | tuple) else value
            for name, value in options.items()
            if value is not None
        }
        answer = self._transport.send("POST", "/v1/datasets", files={"file": file}, params=query)
        return self._as(Dataset, answer.json())

    def suggestions(self, dataset: Dataset | str) -> dict[str, dict[str, Any]]:
        """Each method that suits a dataset, the likeliest first, with guesses at its fields."""
        its_id = dataset if isinstance(dataset, str) else dataset.id
        found = self.get(f"/v1/datasets/{its_id}/suggestions")["data"]
        return {one["method"]: one["fields"] for one in found}

    def calibrate(
        self,
        method: str,
        dataset: Dataset | str | None = None,
        *,
        progress: bool = True,
        **spec: Any,
    ) -> Job:
        """Runs a calibration to its end. Raises `JobError` unless it gives a contract."""
        return self._run("calibrations", method, dataset, spec, progress)

    def analyse(
        self,
        method: str,
        dataset: Dataset | str | None = None,
        *,
        progress: bool = True,
        **spec: Any,
    ) -> Job:
        """Runs an analysis to its end. Raises `JobError` unless it gives a result."""
        return self._run("analyses", method, dataset, spec, progress)

    def store_table(
        self, analysis: Job | str, dataset: Dataset | str | None = None, **fields: Any
    ) -> Dataset:
        """Stores an analysis's table as a dataset, joined to `dataset` by the keys in `on`."""
        if dataset is not None:
            fields["dataset_id"] = dataset if isinstance(dataset, str) else dataset.id
        job_id = analysis if isinstance(analysis, str) else analysis.id
        return self._as(Dataset, self.post(f"/v1/analyses/{job_id}/dataset", **fields))

    def contract(self, contract: Job | Contract | str) -> Contract:
        """The whole contract, its record included, so that `load_contract` opens it."""
        path = f"/v1/contracts/{_contract_id(contract)}"
        return self._as(Contract, self.get(path, expand="record"))

    def publish(self, contract: Job | Contract | str, **terms: Any) -> Contract:
        path = f"/v1/contracts/{_contract_id(contract)}/publish"
        return self._as(Contract, self.post(path, **terms))

    def withdraw(self, contract: Job | Contract | str) -> Contract:
        return self._as(Contract, self.post(f"/v1/contracts/{_contract_id(contract)}/withdraw"))

    def rename(self, contract: Job | Contract | str, name: str) -> Contract:
        path = f"/v1/contracts/{_contract_id(contract)}/rename"
        return self._as(Contract, self.post(path, name=name))

    def archive(self, contract: Job | Contract | str) -> Contract:
        """Takes it out of the list of contracts, until `restore` puts it back."""
        return self._as(Contract, self.post(f"/v1/contracts/{_contract_id(contract)}/archive"))

    def restore(self, contract: Job | Contract | str) -> Contract:
        return self._as(Contract, self.post(f"/v1/contracts/{_contract_id(contract)}/restore"))

    def quote(self, contract: Job | Contract | str, **terms: Any) -> Quote:
        """Prices and stores a quote. A calibration stands for its contract."""
        stored = self.post("/v1/quotes", contract_id=_contract_id(contract), **terms)
        return self._as(Quote, stored)

    def preview(self, contract: Job | Contract | str, **terms: Any) -> Quote:
        priced = self.post("/v1/quotes/preview", contract_id=_contract_id(contract), **terms)
        return self._as(Quote, priced)

    def quote_batch(
        self,
        contract: Job | Contract | str | None,
        layers: Iterable[Mapping[str, Any]],
        **terms: Any,
    ) -> list[Quote]:
        """Stores a quote for each layer, or none. `terms` are those that the layers share.

        A layer may name its own `contract_id`.
        """
        stored = self.post("/v1/quotes/batch", quotes=_batch(contract, layers, terms))
        return [self._as(Quote, one) for one in stored["data"]]

    def preview_batch(
        self,
        contract: Job | Contract | str | None,
        layers: Iterable[Mapping[str, Any]],
        **terms: Any,
    ) -> list[Quote | ApiError]:
        """Each layer's price, or the error that `preview` would have raised for it."""
        priced = self.post("/v1/quotes/batch", quotes=_batch(contract, layers, terms), preview=True)
        return [ApiError(one) if "code" in one else self._as(Quote, one) for one in priced["data"]]

    def by_year(self, quote: Quote) -> Rows:
        """What a quote or a preview would have paid in each real year of its contract."""
        query = {"expand": "by_year"}
        if quote.id:
            answer = self.get(f"/v1/quotes/{quote.id}", **query)
        else:
            asked = quote.terms | {"contract_id": quote.contract_id}
            path = "/v1/quotes/preview"
            answer = self._transport.send("POST", path, params=query, json=asked).json()
        if answer["by_year"] is None:
            raise ValueError("This contract does not know its years. Calibrate it with `date`.")
        return Rows(answer["by_year"])

    def approve(self, quote: Quote | str, *, premium: float | None = None) -> Quote:
        """Opens a referred quote, by default at the model's premium."""
        return self._decide(quote, "approve", "quote_open", premium=premium)

    def bind(
        self, quote: Quote | str, *, insured: str | None = None, inception: date | str | None = None
    ) -> Quote:
        return self._decide(quote, "bind", "quote_bound", insured=insured, inception=inception)

    def cancel(self, quote: Quote | str, reason: str) -> Quote:
        """Ends a bound quote."""
        return self._decide(quote, "cancel", "quote_cancelled", reason=reason)

    def decline(self, quote: Quote | str) -> Quote:
        return self._decide(quote, "decline", "quote_declined")

    def payouts(
        self,
        cover: Quote | Job | Contract | str,
        rows: Sequence[Mapping[str, Any]] | Dataset,
        *,
        as_of: dt.date | str | None = None,
    ) -> dict[str, Any]:
        """`payouts` and `warnings`: under a quote's terms, or a contract's with none.

        With `as_of`, `interim` says where a weather cover's season stands on that day.
        """
        if isinstance(cover, Quote) or (isinstance(cover, str) and cover.startswith("quo_")):
            path = f"/v1/quotes/{_quote_id(cover)}/payouts"
        else:
            path = f"/v1/contracts/{_contract_id(cover)}/payouts"
        given = {"dataset_id": rows.id} if isinstance(rows, Dataset) else {"rows": rows}
        return dict(self.post(path, **given, **({"as_of": as_of} if as_of else {})))

    def portfolio(self, **filters: Any) -> Rows:
        """The totals of the quotes that match. It also takes `group_by`."""
        return Rows(self.get("/v1/portfolio", **_json(_quote_filters(filters)))["data"])

    def portfolio_risk(self) -> dict[str, Any]:
        """The latest roll-up of the whole book. `analyse("portfolio_risk")` makes a new one."""
        return dict(self.get("/v1/portfolio/risk"))

    def capacity(self) -> Rows:
        """How much of each publication's capacity is used."""
        return Rows(self.get("/v1/portfolio/capacity")["data"])

    def report(self, cover: Quote | Job | Contract | str, file: _File = None) -> str:
        """The printable HTML of a quote, contract or job. Each document is saved to any `file`."""
        its_id = cover.id if isinstance(cover, Job) else cover
        if isinstance(its_id, str) and _COLLECTIONS.get(its_id.partition("_")[0]) == "analyses":
            return self._fetch(f"/v1/analyses/{its_id}/report", file).decode()
        if isinstance(cover, Quote) or (isinstance(cover, str) and cover.startswith("quo_")):
            return self._fetch(f"/v1/quotes/{_quote_id(cover)}/report", file).decode()
        return self._fetch(f"/v1/contracts/{_contract_id(cover)}/report", file).decode()

    def slip(self, quote: Quote | str, file: _File = None) -> str:
        """The HTML page that a broker sends to a client."""
        return self._fetch(f"/v1/quotes/{_quote_id(quote)}/slip", file).decode()

    def workbook(self, subject: Quote | Job | str, file: _File = None) -> bytes:
        """A quote, or the result of a job, as an Excel workbook."""
        its_id = subject.id if isinstance(subject, Job) else _quote_id(subject)
        if (collection := _COLLECTIONS.get(its_id.partition("_")[0])) is None:
            raise ValueError("Only a quote, a calibration or an analysis has a workbook.")
        return self._fetch(f"/v1/{collection}/{its_id}", file, format="xlsx")

    def quotes_workbook(self, file: _File = None, **filters: Any) -> bytes:
        """Every quote that matches, one in each row."""
        return self._fetch("/v1/quotes", file, format="xlsx", **_quote_filters(filters))

    def portfolio_workbook(self, file: _File = None, **filters: Any) -> bytes:
        """The totals of the quotes that match. It also takes `group_by`."""
        return self._fetch("/v1/portfolio", file, format="xlsx", **_quote_filters(filters))

    def _fetch(self, path: str, file: _File, **query: Any) -> bytes:
        content = self._transport.send("GET", path, params=_json(query)).content
        if file is not None:
            Path(file).write_bytes(content)
        return content

    def datasets(self, **filters: Any) -> Listing[Dataset]:
        return self._list(Dataset, "datasets", filters)

    def calibrations(self, **filters: Any) -> Listing[Job]:
        return self._list(Job, "calibrations", filters)

    def analyses(self, **filters: Any) -> Listing[Job]:
        return self._list(Job, "analyses", filters)

    def contracts(self, **filters: Any) -> Listing[Contract]:
        return self._list(Contract, "contracts", filters)

    def quotes(self, **filters: Any) -> Listing[Quote]:
        """Every match, newest first, fetched a page at a time. The other lists are alike."""
        return self._list(Quote, "quotes", _quote_filters(filters))

    def events(self, starting_after: str | None = None, **filters: Any) -> Feed:
        """The feed after a cursor, or from its oldest event. Loop again for newer events."""
        return Feed(partial(self.get, "/v1/events", **_json(filters)), starting_after)

    def create_webhook(self, url: str, **fields: Any) -> Webhook:
        """Keep its `secret`, which is not shown again."""
        return Webhook.model_validate(self.post("/v1/webhooks", url=url, **fields))

    def webhooks(self, **filters: Any) -> Iterator[Webhook]:
        return map(Webhook.model_validate, self._pages("webhooks", filters))

    def deliveries(self, webhook: Webhook | str, **filters: Any) -> Iterator[Delivery]:
        log = self._pages(f"webhooks/{_webhook_id(webhook)}/deliveries", filters)
        return map(Delivery.model_validate, log)

    def retry_webhook(self, webhook: Webhook | str) -> Webhook:
        """Sends again whatever has not been delivered, and ends a pause."""
        return Webhook.model_validate(self.post(f"/v1/webhooks/{_webhook_id(webhook)}/retry"))

    def delete_webhook(self, webhook: Webhook | str) -> None:
        self._transport.send("DELETE", f"/v1/webhooks/{_webhook_id(webhook)}", done_if="not_found")

    def _as(self, kind: type[ResourceT], answer: Any) -> ResourceT:
        resource = kind.model_validate(answer)
        object.__setattr__(resource, "_transport", self._transport)
        return resource

    def _list(
        self, kind: type[ResourceT], collection: str, filters: dict[str, Any]
    ) -> Listing[ResourceT]:
        return Listing(self._as(kind, one) for one in self._pages(collection, filters))

    def _pages(self, collection: str, filters: dict[str, Any]) -> Iterator[dict[str, Any]]:
        query = {"limit": _PAGE} | _json(filters)
        while True:
            page = self.get(f"/v1/{collection}", **query)
            yield from page["data"]
            if not page["has_more"]:
                return
            query["starting_after"] = page["data"][-1]["id"]

    def _decide(self, quote: Quote | str, action: str, done_if: str, **fields: Any) -> Quote:
        path = f"/v1/quotes/{_quote_id(quote)}"
        given = _json({name: value for name, value in fields.items() if value is not None})
        answer = self._transport.send(
            "POST", f"{path}/{action}", json=given or None, done_if=done_if
        )
        return self._as(Quote, answer.json() if answer.is_success else self.get(path))

    def _run(
        self,
        collection: str,
        method: str,
        dataset: Dataset | str | None,
        spec: dict[str, Any],
        progress: bool,
    ) -> Job:
        if dataset is not None:
            spec["dataset_id"] = dataset if isinstance(dataset, str) else dataset.id
        request = _json(spec | {"method": method})
        answer = self._transport.send("POST", f"/v1/{collection}", json=request, wait=0.5)
        job = self._as(Job, answer.json())
        console = Console(stderr=True)
        visible = progress and (console.is_terminal or console.is_jupyter)
        with Progress(console=console, transient=True, disable=not visible) as bar:
            task = bar.add_task(method, total=1)
            while job.status in ("queued", "running"):
                bar.update(task, completed=job.progress, description=f"{method}: {job.status}")
                answer = self._transport.send("GET", f"/v1/{collection}/{job.id}", wait=0.5)
                job = self._as(Job, answer.json())
        if job.status != "succeeded":
            raise JobError(job)
        return job


def _json(fields: dict[str, Any]) -> dict[str, Any]:
    """Also takes dates, the library's records and NumPy's numbers."""
    return dict(to_jsonable_python(fields, fallback=lambda value: value.tolist()))


def _quote_filters(filters: dict[str, Any]) -> dict[str, Any]:
    if isinstance(pairs := filters.get("metadata"), Mapping):
        return filters | {"metadata": [f"{name}={value}" for name, value in pairs.items()]}
    return filters


def _batch(
    contract: Job | Contract | str | None,
    layers: Iterable[Mapping[str, Any]],
    terms: dict[str, Any],
) -> list[dict[str, Any]]:
    shared = terms if contract is None else terms | {"contract_id": _contract_id(contract)}
    return [{**shared, **layer} for layer in layers]


def _contract_id(contract: Job | Contract | str) -> str:
    if isinstance(contract, Job):
        if contract.contract_id is None:
            raise ValueError(f"{contract.id} gave no contract; only a calibration does.")
        return contract.contract_id
    return contract if isinstance(contract, str) else contract.id


def _webhook_id(webhook: Webhook | str) -> str:
    return webhook if isinstance(webhook, str) else webhook.id


def _quote_id(quote: Quote | str) -> str:
    quote_id = quote if isinstance(quote, str) else quote.id
    if quote_id is None:
        raise ValueError("A preview is not stored. Use `quote` to get one that is.")
    return quote_id
