"""From a change to its receiver, through a real worker."""

from contextlib import ExitStack

import pytest

from tailquote_app.client import Client
from tests.support.api import body, eventually, problem
from tests.support.feed import Reader, story
from tests.support.receiver import Receiver

LAYER = {"attachment": 20, "limit": 30}


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def api(request, shared_server):
    return shared_server(request.param).api


@pytest.fixture(scope="module")
def published(api):
    contract_id = api.model_contract()
    api.publish(contract_id)
    return contract_id


@pytest.fixture
def subscribe(api, published):
    with ExitStack() as stack:

        def receiver(**fields):
            one = stack.enter_context(Receiver()).subscribe(api, **fields)
            stack.callback(api.delete, one.path)
            return one

        yield receiver


def test_each_receiver_is_sent_its_own_feed_signed(api, subscribe, published):
    broker, rival = (api.with_role("broker", organisation=name) for name in ("Acme", "Rival"))
    readers = Reader(api), Reader(broker)
    staff, acme, binds = (
        subscribe(),
        subscribe(organisation="Acme"),
        subscribe(types=["quote.bound"]),
    )
    rival.quote(published, **LAYER)
    quote = broker.quote(
        published, **LAYER, reinstatements=[100], refer=True, insured="Møller 損害"
    )
    body(api.step(quote, "approve", premium=123))
    body(broker.step(quote, "bind"))

    assert staff.events(5) == readers[0].news()
    assert acme.events(4) == readers[1].news()
    assert [event["data"]["premium"] for event in acme.events()] == [None, None, 123, 123]
    assert story(binds.events(1)) == [("quote.bound", quote["id"])]
    (logged,) = binds.log(api, "delivered")
    assert logged["event_id"] == binds.requests[0][1]["webhook-id"] == binds.events()[0]["id"]
    assert [attempt["status_code"] for attempt in logged["attempts"]] == [204]


def test_a_failure_is_retried_then_logged_and_can_be_sent_again(api, subscribe, published):
    receiver = subscribe()
    receiver.status = 500
    api.quote(published, **LAYER)
    (failed,) = receiver.log(api, "failed")
    assert [attempt["status_code"] for attempt in failed["attempts"]] == [500] * 3
    receiver.status = 200
    body(api.post(f"{receiver.path}/retry"))
    receiver.log(api, "delivered")
    assert [event["id"] for event in receiver.events()] == [failed["event_id"]] * 4


def test_a_receiver_that_says_gone_is_paused_and_loses_nothing(api, subscribe, published):
    receiver, witness = subscribe(), subscribe()
    receiver.status = 410
    first = api.quote(published, **LAYER)
    eventually(lambda: body(api.get(receiver.path))["paused_at"], every=0.2)
    second = api.quote(published, **LAYER)
    witness.log(api, "delivered", 2)
    assert (len(receiver.log(api, "pending", 2)), len(receiver.requests)) == (2, 1)
    receiver.status = 200
    assert body(api.post(f"{receiver.path}/retry"))["paused_at"] is None
    assert [event["data"] for event in receiver.events(3)] == [first, first, second]


def test_a_receiver_that_hangs_holds_up_no_other(api, subscribe, published):
    stuck, other = subscribe(), subscribe()
    stuck.may_answer.clear()
    api.quote(published, **LAYER)
    stuck.events(1)
    api.quote(published, **LAYER)
    other.events(2)
    assert len(stuck.requests) == 1


def test_the_secret_is_shown_once_and_its_key_lives_as_long_as_the_webhook(api):
    with Receiver() as receiver:
        url = f"{receiver.url}/private-path"
        asked = {"json": {"url": url}, "headers": {"Idempotency-Key": "hook"}}
        first = body(api.post("/v1/webhooks", **asked), 201)
        assert body(api.post("/v1/webhooks", **asked), 201) == first
        path, trail = f"/v1/webhooks/{first['id']}", api.get("/v1/audit").text
        assert first["secret"] not in api.get(path).text + api.get("/v1/webhooks").text + trail
        assert first["id"] in trail and "private-path" not in trail
        assert api.delete(path).status_code == 204
        problem(api.get(f"{path}/deliveries"), 404)
        second = body(api.post("/v1/webhooks", **asked), 201)
        api.delete(f"/v1/webhooks/{second['id']}")
    assert second["id"] != first["id"]


def test_a_request_that_could_deliver_nothing_is_refused(api):
    with Receiver() as receiver:
        for fields, code in (
            ({"url": receiver.url.removeprefix("http://")}, "invalid_url"),
            ({"types": []}, "invalid_request"),
            ({"organisation": ""}, "invalid_request"),
            ({"organisation": "Acme", "types": ["analysis.failed"]}, "invalid_request"),
        ):
            problem(api.post("/v1/webhooks", json={"url": receiver.url} | fields), 422, code)


def test_the_client_follows_the_feed_and_manages_a_webhook(api, published):
    with Client(api.url, api.key) as client, Receiver() as receiver:
        webhook = client.create_webhook(receiver.url, types=["quote.created"])
        feed = client.events(type=["quote.created"], created_after=webhook.created_at)
        quotes = [client.quote(published, **LAYER).id for _ in range(2)]
        # An event that the loop has not finished with comes again.
        assert next(iter(feed)).resource_id == quotes[0]
        assert [event.data["id"] for event in feed] == quotes
        assert list(client.events(feed.cursor)) == []
        eventually(lambda: len(list(client.deliveries(webhook, status="delivered"))) == 2)
        assert client.retry_webhook(webhook).id == next(client.webhooks()).id == webhook.id
        client.delete_webhook(webhook)
        assert list(client.webhooks()) == []
