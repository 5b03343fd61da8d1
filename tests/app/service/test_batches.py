"""Several quotes in one request."""

import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from tailquote_app.client import ApiError, Client
from tests.support.api import body, problem

TOWER = [(10, 10), (20, 30), (50, 50)]


@pytest.fixture(scope="module")
def published(api):
    return api.publish(api.model_contract(currency="DKK", unit=1e6), brokerage=0.1)["id"]


@pytest.fixture
def broker(api):
    return api.with_role("broker")


def tower(contract_id):
    return [{"contract_id": contract_id, "attachment": at, "limit": size} for at, size in TOWER]


def send(caller, quotes, headers=None, **fields):
    return caller.post("/v1/quotes/batch", json={"quotes": quotes, **fields}, headers=headers)


def stored(caller, **filters):
    return body(caller.get("/v1/quotes", params=filters))["data"]


def test_a_batch_is_its_single_quotes_in_order(api, contract_id, published):
    asked = [*tower(contract_id), {"contract_id": published, "attachment": 10, "limit": 90}]
    answer = send(api, asked)
    quotes = body(answer, 201)["data"]
    for quote, request in zip(quotes, asked, strict=True):
        single = body(api.post("/v1/quotes/preview", json=request))
        assert {name: quote[name] for name in single} == single
    *layers, whole = (quote["expected_payout"] for quote in quotes)
    assert sum(layers) == pytest.approx(whole)
    assert len({quote["batch_id"] for quote in quotes}) == 1
    assert body(api.get(answer.headers["location"]))["data"] == quotes[::-1]
    assert api.quote(contract_id, limit=5)["batch_id"] is None


def test_a_preview_gives_each_entry_its_price_or_its_problem(broker, contract_id, published):
    layer = tower(published)[1]
    wrong = [
        layer | {"limit": -1},
        layer | {"limt": 1},
        layer | {"brokerage": 0},
        layer | {"contract_id": contract_id},
        layer | {"reinstatements": [100], "refer": True},
        "30 xs 20",
    ]
    *problems, price = body(send(broker, [*wrong, layer], preview=True))["data"]
    assert [(one["status"], one["code"], one["field"]) for one in problems] == [
        (422, "invalid_request", "limit"),
        (422, "unknown_field", "limt"),
        (403, "term_is_fixed", "brokerage"),
        (404, "not_found", "contract_id"),
        (422, "refer_to_underwriter", None),
        (422, "invalid_request", None),
    ]
    assert price == body(broker.post("/v1/quotes/preview", json=layer))
    assert stored(broker) == stored(broker, status="referred") == []


def test_one_refusal_stores_nothing_and_a_referral_can_go_with_the_rest(broker, published):
    asked, once = tower(published), {"Idempotency-Key": "tower"}
    asked[1]["reinstatements"] = [100]
    refusal = problem(send(broker, [*asked, {"limit": 1}], once), 422, "refer_to_underwriter")
    assert [one["field"] for one in refusal["errors"]] == ["quotes.1", "quotes.3.contract_id"]
    assert stored(broker) == []
    asked[1]["refer"] = True
    quotes = body(send(broker, asked, once), 201)["data"]
    assert [quote["status"] for quote in quotes] == ["open", "referred", "open"]
    assert quotes[1]["premium"] is None and "expected_payout" not in quotes[0]


def test_retries_store_one_batch_and_get_its_first_answer(broker, published):
    once = {"Idempotency-Key": str(uuid.uuid4())}
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda _: send(broker, tower(published), once), range(6)))
    first = body(answers[0], 201)
    assert [body(answer, 201) for answer in answers] == [first] * 6
    body(broker.step(first["data"][0], "bind"))
    assert body(send(broker, tower(published), once), 201) == first
    assert len(stored(broker)) == 3
    problem(send(broker, tower(published)[:2], once), 409, "idempotency_key_reused")


@pytest.mark.parametrize("count", [0, 201])
def test_a_batch_has_1_to_200_quotes(api, contract_id, count):
    assert problem(send(api, tower(contract_id)[:1] * count), 422)["field"] == "quotes"


def test_the_client_prices_a_tower(api, contract_id):
    layers = [{"attachment": at, "limit": size} for at, size in TOWER]
    with Client(api.url, api.key) as client:
        *prices, error = client.preview_batch(contract_id, [*layers, {"share": 2}], share=0.5)
        quotes = client.quote_batch(contract_id, layers, share=0.5)
    assert isinstance(error, ApiError) and error.field == "share"
    assert [quote.premium for quote in quotes] == [price.premium for price in prices]
    assert quotes[0].batch_id and quotes[0].terms["share"] == 0.5
