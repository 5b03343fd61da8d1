import json
from contextlib import closing

import pytest
import sqlalchemy as sa

from tailquote_app.ids import now
from tailquote_app.storage.database import Database
from tailquote_app.storage.tables import audit_events, keys, metadata
from tests.support.api import Api, body, problem
from tests.support.processes import ADMIN_KEY


def test_a_revoked_key_stops_at_once(api):
    viewer = api.with_role("viewer")
    body(viewer.get("/v1/quotes"))
    assert api.delete(f"/v1/keys/{viewer.key_id}").status_code == 204
    problem(viewer.get("/v1/quotes"), 401, "invalid_key")
    (listed,) = body(api.get("/v1/keys", params={"limit": 1}))["data"]
    assert (listed["id"], bool(listed["revoked_at"])) == (viewer.key_id, True)


@pytest.mark.parametrize("header", ["", "Bearer", "Basic abc", "Bearer wrong", b"Bearer \xe9"])
def test_a_missing_or_wrong_key_is_refused_before_the_body_is_read(api, header):
    answer = Api(api.url, None).post("/v1/quotes", content=b"{", headers={"Authorization": header})
    problem(answer, 401)
    assert answer.headers["www-authenticate"] == "Bearer"


def test_no_secret_is_stored_listed_or_logged(server, api):
    headers = {"Idempotency-Key": "a-private-idempotency-key"}
    made = body(api.post("/v1/keys", json={"name": "Kept", "role": "admin"}, headers=headers), 201)
    Api(api.url, made["key"]).get(f"/v1/quotes/{made['key']}?reference={made['key']}")
    with closing(Database(server.database_url)) as database, database.read() as connection:
        names = ("api_keys", "audit_events", "idempotency_keys")
        stored = [connection.execute(metadata.tables[name].select()).all() for name in names]
    everything = str([list(map(tuple, rows)) for rows in stored])
    everything += api.get("/v1/keys").text + server.output
    assert made["id"] in everything
    assert not any(secret in everything for secret in (made["key"], ADMIN_KEY, *headers.values()))


def test_the_trail_says_who_did_what_and_the_log_has_the_same_request(server, api, contract_id):
    underwriter = api.with_role("underwriter")
    quote = underwriter.quote(contract_id, limit=5)
    request_id = api.post(f"/v1/quotes/{quote['id']}/bind").headers["x-request-id"]
    trail = body(api.get("/v1/audit", params={"resource_id": quote["id"]}))["data"]
    assert [(event["action"], event["key_id"]) for event in trail] == [
        ("quote.bound", "key_environment"),
        ("quote.created", underwriter.key_id),
    ]
    assert trail[0]["request_id"] == request_id
    line = json.loads(server.wait_for(f".*{request_id}.*")[0])
    assert (line["route"], line["status"]) == ("/v1/quotes/{quote_id}/bind", 200)


@pytest.mark.parametrize(
    "change", [audit_events.delete(), audit_events.update().values(action="x")]
)
def test_the_database_refuses_to_change_the_trail(server, contract_id, change):
    with (
        closing(Database(server.database_url)) as database,
        pytest.raises(sa.exc.DBAPIError, match="append-only"),
        database.write() as connection,
    ):
        connection.execute(change)


def test_a_key_stops_at_its_expiry(server, api):
    viewer = api.with_role("viewer", expires_at="2999-01-01T02:00:00+02:00")
    assert body(viewer.get("/v1/keys/current"))["expires_at"] == "2999-01-01T00:00:00Z"
    mine = keys.update().where(keys.c.id == viewer.key_id)
    with closing(Database(server.database_url)) as database, database.write() as connection:
        connection.execute(mine.values(expires_at=now()))
    problem(viewer.get("/v1/quotes"), 401, "key_expired")

    for expiry, code in (("2001-01-01", "expiry_passed"), (30, "invalid_request")):
        request = {"name": "Never", "role": "viewer", "expires_at": expiry}
        problem(api.post("/v1/keys", json=request), 422, code)
