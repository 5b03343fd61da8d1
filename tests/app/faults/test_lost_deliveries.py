"""Webhooks through a `kill -9`, and what a worker deletes once it is old."""

import time
from contextlib import closing

import sqlalchemy as sa
from dbos import DBOSClient

from tailquote_app.storage.database import Database
from tailquote_app.storage.queue import APPLICATION
from tailquote_app.storage.tables import events
from tests.support.api import body, eventually, problem
from tests.support.feed import Reader
from tests.support.marks import mainly_on
from tests.support.processes import Server
from tests.support.receiver import Receiver

KEPT_SECONDS = 3
KEEP = {
    f"keep_{kind}_days": KEPT_SECONDS / 86_400 for kind in ("events", "deliveries", "workflows")
}


@mainly_on("postgresql")
def test_nothing_is_lost_in_a_kill_and_what_is_old_is_then_deleted(database_url):
    """One story, because each start of a server takes seconds."""
    settings = {"webhook_networks": "127.0.0.1"}
    with Receiver() as receiver:
        with Server(database_url, **settings) as first:
            api = first.api
            request = {"json": {"contract_id": api.model_contract(), "limit": 20}}
            behind = Reader(api).cursor
            receiver.subscribe(api).may_answer.clear()
            once = request | {"headers": {"Idempotency-Key": "kept"}}
            quotes = [body(api.post("/v1/quotes", **once), 201)]
            receiver.events(1)
            # One is in flight, and the last of these has no delivery yet.
            quotes += [body(api.post("/v1/quotes", **request), 201) for _ in range(10)]
            first.kill()
        receiver.may_answer.set()
        # Every event is then old, so the first pruning would take any that is still unsent.
        time.sleep(KEPT_SECONDS)

        with Server(database_url, **settings, **KEEP) as second:
            api = second.api
            assert [event["data"] for event in receiver.events(12)] == [quotes[0], *quotes]

            eventually(lambda: not body(api.get(f"{receiver.path}/deliveries"))["data"], every=0.3)
            with closing(Database(database_url)) as database:
                queue = DBOSClient(
                    system_database_url=database.full_url, application_name=APPLICATION
                )
                eventually(lambda: not queue.list_workflows(), every=0.3)
                queue.destroy()
                with database.read() as connection:
                    kept = connection.scalars(sa.select(events.c.id)).all()
            assert kept == [receiver.events()[-1]["id"]]

            problem(api.get("/v1/events", params={"starting_after": behind}), 410, "cursor_expired")
            assert body(api.post("/v1/quotes", **once), 201) == quotes[0]
            newest = body(api.post("/v1/quotes", **request), 201)
            resumed = body(api.get("/v1/events", params={"starting_after": kept[0]}))["data"]
            assert resumed == receiver.events(13)[12:]
            assert resumed[0]["data"] == newest
            assert "Traceback" not in second.output
