"""The feed: what it holds, for whom, and that a reader who resumes misses nothing."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tailquote_app.storage import feed
from tailquote_app.storage.database import Database
from tests.support.api import body, problem
from tests.support.feed import Reader, story

LAYER = {"attachment": 20, "limit": 30}
REFERRED = LAYER | {"reinstatements": [100], "refer": True}


@pytest.fixture(scope="module")
def published(api):
    contract_id = api.model_contract(currency="DKK", unit=1e6, loading=0.2)
    api.publish(contract_id)
    return contract_id


def test_each_step_shows_the_quote_as_it_left_it_to_staff_and_to_its_broker(api, published):
    broker, viewer = api.with_role("broker"), api.with_role("viewer")
    readers = {viewer: Reader(viewer), broker: Reader(broker)}
    quote = broker.quote(published, **REFERRED)
    then = {caller: [] for caller in readers}

    def look():
        for caller, seen in then.items():
            seen.append(body(caller.get(f"/v1/quotes/{quote['id']}")))

    look()
    look()
    for caller, action, fields in (
        (api, "approve", {"premium": 123.0}),
        (broker, "bind", {"insured": "Harbour Mills Ltd"}),
        (api, "cancel", {"reason": "Bound in error"}),
    ):
        body(caller.step(quote, action, **fields))
        look()

    for caller, reader in readers.items():
        events = reader.news()
        steps = ("created", "referred", "approved", "bound", "cancelled")
        assert story(events) == [(f"quote.{step}", quote["id"]) for step in steps]
        assert [event["data"] for event in events] == then[caller]
    assert [(seen["view"], seen["premium"]) for seen in then[broker]] == [
        *[("unpriced", None)] * 2,
        *[("broker", 123)] * 3,
    ]


def test_a_declined_referral_never_shows_its_broker_a_price(api, published):
    broker = api.with_role("broker")
    reader = Reader(broker)
    body(api.step(broker.quote(published, **REFERRED), "decline"))
    assert [(event["type"], event["data"]["premium"]) for event in reader.news()] == [
        ("quote.created", None),
        ("quote.referred", None),
        ("quote.declined", None),
    ]


def test_a_broker_hears_of_its_organisation_and_of_what_is_on_offer(api, published):
    mine, colleague, rival = (api.with_role("broker", organisation=name) for name in "AAB")
    staff, reader = Reader(api), Reader(mine)
    job = api.calibrate(
        "stated_model", events_per_year=1, severity={"kind": "gpd", "shape": 0.2, "scale": 9}
    )
    other = job["contract_id"]
    body(api.post(f"/v1/contracts/{other}/withdraw"))
    api.publish(other)
    ours, theirs, own = (one.quote(published, **LAYER)["id"] for one in (colleague, rival, api))
    body(api.post(f"/v1/contracts/{other}/withdraw"))

    offered, withdrawn = ("contract.published", other), ("contract.withdrawn", other)
    assert story(reader.news()) == [offered, ("quote.created", ours), withdrawn]
    events = staff.news()
    assert story(events) == [
        ("calibration.succeeded", job["id"]),
        withdrawn,
        offered,
        *(("quote.created", quote_id) for quote_id in (ours, theirs, own)),
        withdrawn,
    ]
    assert events[0]["data"]["contract_id"] == other
    # Even as a cursor, the ids of others' events would let a broker count them.
    assert reader.cursor == events[-1]["id"]
    rival.quote(published, **LAYER)
    assert (reader.news(), reader.cursor) == ([], events[-1]["id"])


def test_a_replay_or_a_refusal_adds_nothing(api, contract_id):
    reader, once = Reader(api), {"Idempotency-Key": "one event"}
    for _ in range(2):
        quote = body(api.post("/v1/quotes", json={"contract_id": contract_id}, headers=once), 201)
        body(api.post(f"/v1/quotes/{quote['id']}/bind", headers=once))
    problem(api.step(quote, "decline"), 409)
    assert [event["type"] for event in reader.news()] == ["quote.created", "quote.bound"]


def test_a_filter_keeps_its_types_and_its_cursor_passes_the_rest(api, contract_id):
    reader, everything = Reader(api, type="quote.bound", limit=1), Reader(api)
    quotes = [api.quote(contract_id, **LAYER) for _ in range(3)]
    for quote in quotes[:2]:
        body(api.step(quote, "bind"))
    body(api.step(quotes[2], "decline"))
    assert story(reader.news()) == [("quote.bound", quote["id"]) for quote in quotes[:2]]
    events = everything.news()
    assert reader.cursor == events[-1]["id"]
    since = {"created_after": events[-2]["created_at"]}
    assert body(api.get("/v1/events", params=since))["data"] == events[-2:]
    problem(api.get("/v1/events", params={"type": "quote.sold"}), 422)


def test_a_cursor_that_is_not_in_the_feed_is_never_passed_over(api):
    answer = api.get("/v1/events", params={"starting_after": f"evt_{0:028}"})
    assert "30 days" in problem(answer, 410, "cursor_expired")["detail"]


def test_a_reader_among_writers_sees_each_event_once_in_one_order(api, contract_id):
    live, later = Reader(api, limit=7), Reader(api)

    def sell(_):
        return body(api.step(api.quote(contract_id, **LAYER), "bind"))["id"]

    seen = []
    with ThreadPoolExecutor(6) as pool:
        sales = [pool.submit(sell, number) for number in range(30)]
        while not all(sale.done() for sale in sales):
            seen += live.news()
    seen += live.news()
    assert seen == later.news()
    assert sorted(story(seen)) == sorted(
        (step, sale.result()) for sale in sales for step in ("quote.created", "quote.bound")
    )


def test_a_transaction_that_began_first_and_commits_last_is_not_skipped(shared_server):
    server = shared_server("postgresql")
    contract_id = server.api.model_contract()
    reader = Reader(server.api)
    with closing(Database(server.database_url)) as database, database.write() as slow:
        feed.tell_staff(slow, "contract.withdrawn", contract_id)
        quote = server.api.quote(contract_id, **LAYER)
        assert story(reader.news()) == [("quote.created", quote["id"])]
    assert story(reader.news()) == [("contract.withdrawn", contract_id)]
