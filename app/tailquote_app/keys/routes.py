from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Body, Query, Response
from pydantic import Field

from tailquote.records import Record, Text
from tailquote_app.keys import store
from tailquote_app.roles import Role
from tailquote_app.selling.instants import Instant
from tailquote_app.storage.search import having_words
from tailquote_app.storage.tables import keys
from tailquote_app.web.calls import AdminCall, AnyCall
from tailquote_app.web.idempotency import IDEMPOTENT, Idempotency
from tailquote_app.web.lists import Listing, Page, page
from tailquote_app.web.responses import answer

router = APIRouter(prefix="/v1/keys", tags=["Keys"])


class KeyRequest(Record):
    name: Annotated[Text, Field(min_length=1)]
    role: Role
    organisation: Annotated[Text, Field(min_length=1)] | None = None
    """Broker keys of one organisation share its quotes and its capacity."""
    expires_at: Instant | None = None
    """When it stops working; a date means the start of that day in UTC. By default, never."""


class Identity(Record):
    id: str
    name: str
    role: Role
    organisation: str | None
    expires_at: datetime | None


class Key(Identity):
    created_at: datetime
    revoked_at: datetime | None


class NewKey(Key):
    key: str
    """The secret. It is not stored, so keep it now."""


class KeyListing(Listing):
    role: Role | None = None
    organisation: Text | None = None
    search: Text | None = None
    """Words in the id, the name or the organisation."""


@router.post("", status_code=201, response_model=NewKey, openapi_extra=IDEMPOTENT)
def create_key(
    call: AdminCall,
    request: Annotated[KeyRequest, Body(examples=[{"name": "Broker portal", "role": "broker"}])],
) -> Response:
    """Creates a key, and shows its secret once."""
    once = Idempotency.of(call, request)

    def secret_of(key_id: str) -> str:
        if once.key is None:
            return store.random_secret()
        return store.derived_secret(call.secret, once.key, key_id)

    key = store.new_key(request.name, request.role, request.organisation, request.expires_at)
    with call.database.write() as connection:
        if earlier := once.claim(connection, key.id):
            key = store.get(connection, earlier)
        secret = secret_of(key.id)
        if earlier:
            store.require_secret(connection, key.id, secret)
        else:
            store.insert(connection, call.caller, key, secret)
    return answer({**vars(key), "key": secret}, 201, replayed=bool(earlier))


@router.get("", response_model=Page[Key])
def list_keys(call: AdminCall, listing: Annotated[KeyListing, Query()]) -> Response:
    """Lists the stored keys, revoked and expired ones included."""
    where = having_words(listing.search, *keys.c["id", "name", "organisation"])
    return answer(page(call.database, keys, "key", listing, columns=store.SHOWN, where=where))


@router.get("/current")
async def get_current_key(call: AnyCall) -> Identity:
    """Says whose key or token this is, and its role."""
    caller = call.caller
    return Identity(
        id=caller.key_id,
        name=caller.name,
        role=caller.role,
        organisation=caller.organisation,
        expires_at=caller.expires_at,
    )


@router.delete("/{key_id}", status_code=204)
def revoke_key(call: AdminCall, key_id: str) -> None:
    """Revokes a key at once. It stays in the list, for the audit trail."""
    with call.database.write() as connection:
        store.revoke(connection, call.caller, key_id)
