from contextlib import suppress
from datetime import datetime
from typing import Annotated, Any, Self, get_args

import sqlalchemy as sa
from fastapi import APIRouter, Body, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field, model_validator

from tailquote.records import Record, Text
from tailquote_app.ids import new_id, now
from tailquote_app.storage import feed
from tailquote_app.storage.rows import Json
from tailquote_app.storage.tables import deliveries, webhooks
from tailquote_app.web.calls import AdminCall, Call
from tailquote_app.web.idempotency import IDEMPOTENT, Idempotency, act_once
from tailquote_app.web.lists import Listing, Page, page
from tailquote_app.web.responses import answer
from tailquote_app.webhooks import addresses, outbox, sending, store

router = APIRouter(prefix="/v1/webhooks", tags=["Events"])


class WebhookRequest(Record):
    url: Annotated[str, Field(max_length=2000)]
    """Where each event is posted. It must lead to a public address."""
    name: Text | None = None
    organisation: Annotated[Text, Field(min_length=1)] | None = None
    """Sends only what this organisation's brokers may see. Without it, all that staff may."""
    types: Annotated[list[feed.EventType], Field(min_length=1, max_length=50)] | None = None
    """By default, every type."""

    @model_validator(mode="after")
    def _no_jobs_for_brokers(self) -> Self:
        if self.organisation and set(self.types or ()) & set(get_args(feed.JobEventType)):
            raise ValueError("an organisation hears of no jobs, so leave those out of `types`")
        return self


class Webhook(Record):
    id: str
    created_at: datetime
    key_id: str
    url: str
    name: str | None
    organisation: str | None
    types: list[feed.EventType] | None
    paused_at: datetime | None
    """When the receiver answered 410. Deliveries then wait for a `retry`."""


class NewWebhook(Webhook):
    secret: str
    """What the receiver checks signatures with. It is not shown again, so keep it now."""


class Delivery(Record):
    id: str
    created_at: datetime
    event_id: str
    """Sent as `webhook-id`, the same in every attempt."""
    type: feed.EventType
    status: outbox.DeliveryStatus
    next_attempt_at: datetime | None
    attempts: list[sending.DeliveryAttempt]


class WebhookListing(Listing):
    organisation: Text | None = None


class DeliveryListing(Listing):
    status: outbox.DeliveryStatus | None = None
    event_id: Text | None = None


def _columns(table: sa.Table, shown: type[Record]) -> list[sa.Column[Any]]:
    return [table.c[name] for name in shown.model_fields]


def _show(webhook: store.WebhookRow, shown: type[Webhook] = Webhook) -> Json:
    return {name: getattr(webhook, name) for name in shown.model_fields}


_EXAMPLE = {"url": "https://policies.example.com/tailquote", "types": ["quote.bound"]}


@router.post("", status_code=201, response_model=NewWebhook, openapi_extra=IDEMPOTENT)
async def create_webhook(
    call: AdminCall, request: Annotated[WebhookRequest, Body(examples=[_EXAMPLE])]
) -> Response:
    """Has every later event posted to a URL, signed, at least once."""
    url = addresses.parse(request.url)
    # A name that is not known yet may be by the first delivery, and each one is checked again.
    with suppress(OSError):
        await addresses.checked(url, call.service.settings.webhook_networks)
    return await run_in_threadpool(_keep, call, request)


def _keep(call: Call, request: WebhookRequest) -> Response:
    webhook_id, created_at = new_id(store.PREFIX)
    with call.database.write() as connection:
        if earlier := Idempotency.of(call, request).claim(connection, webhook_id):
            webhook = store.read(connection, earlier)
        else:
            webhook = store.WebhookRow(
                id=webhook_id,
                created_at=created_at,
                key_id=call.caller.key_id,
                secret=sending.new_secret(),
                position=feed.head(connection),
                **request.model_dump(),
            )
            store.insert(connection, webhook)
    location = f"/v1/webhooks/{webhook.id}"
    return answer(_show(webhook, NewWebhook), 201, location=location, replayed=bool(earlier))


@router.get("", response_model=Page[Webhook])
def list_webhooks(call: AdminCall, listing: Annotated[WebhookListing, Query()]) -> Response:
    shown = _columns(webhooks, Webhook)
    return answer(page(call.database, webhooks, store.PREFIX, listing, columns=shown))


@router.get("/{webhook_id}", response_model=Webhook)
def get_webhook(call: AdminCall, webhook_id: str) -> Response:
    with call.database.read() as connection:
        return answer(_show(store.read(connection, webhook_id)))


@router.delete("/{webhook_id}", status_code=204)
def delete_webhook(call: AdminCall, webhook_id: str) -> None:
    """Stops its deliveries, and deletes their log."""
    with call.database.write() as connection:
        store.delete(connection, call.caller, webhook_id)


@router.get("/{webhook_id}/deliveries", response_model=Page[Delivery])
def list_deliveries(
    call: AdminCall, webhook_id: str, listing: Annotated[DeliveryListing, Query()]
) -> Response:
    """The log: each event for this webhook, and how each attempt at it ended."""
    with call.database.read() as connection:
        store.read(connection, webhook_id)
    shown, own = _columns(deliveries, Delivery), [deliveries.c.webhook_id == webhook_id]
    return answer(page(call.database, deliveries, outbox.PREFIX, listing, columns=shown, where=own))


@router.post("/{webhook_id}/retry", response_model=Webhook, openapi_extra=IDEMPOTENT)
def retry_webhook(call: AdminCall, webhook_id: str) -> Response:
    """Sends at once whatever has failed or is waiting, and ends a pause."""

    def retry(connection: sa.Connection) -> Json:
        store.retry(connection, call.caller, webhook_id, now())
        return _show(store.read(connection, webhook_id))

    return act_once(call, None, retry)
