import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tailquote_app.storage import tables
from tailquote_app.storage.database import Database
from tests.support.api import Api, body, problem

MODEL = {
    "method": "stated_model",
    "events_per_year": 2,
    "severity": {"kind": "gpd", "shape": 0.2, "scale": 1},
}


@pytest.fixture
def headers():
    return {"Idempotency-Key": str(uuid.uuid4())}


@pytest.fixture(params=["quotes", "datasets", "calibrations", "keys"])
def creation(request, contract_id):
    """A path, a body, and another body."""
    bodies = {
        "quotes": [{"contract_id": contract_id, "limit": limit} for limit in (5, 6)],
        "datasets": [{"rows": [{"loss": loss}]} for loss in (1, 2)],
        "calibrations": [MODEL, MODEL | {"loading": 0.1}],
        "keys": [{"name": "Twin", "role": role} for role in ("viewer", "admin")],
    }
    return f"/v1/{request.param}", *bodies[request.param]


def test_twenty_at_once_create_one(api, creation, headers):
    path, request, other = creation
    before = body(api.get(path, params={"limit": 1}))["data"]
    headers |= {"Prefer": "wait=200"}
    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(lambda _: api.post(path, json=request, headers=headers), range(20)))
    first = body(answers[0], 201)
    assert all(body(answer, 201) == first for answer in answers)
    assert sum("idempotent-replayed" not in answer.headers for answer in answers) == 1
    after = body(api.get(path, params={"limit": 2}))["data"]
    assert [one["id"] for one in after] == [first["id"], *(one["id"] for one in before)]
    problem(api.post(path, json=other, headers=headers), 409, "idempotency_key_reused")


def test_a_replay_is_the_first_answer_even_after_binding(api, contract_id, headers):
    request = {"contract_id": contract_id, "limit": 5}
    first = body(api.post("/v1/quotes", json=request, headers=headers), 201)
    body(api.post(f"/v1/quotes/{first['id']}/bind"))
    reordered = dict(reversed(request.items()))
    assert body(api.post("/v1/quotes", json=reordered, headers=headers), 201) == first


def test_a_refusal_is_not_replayed(api, contract_id, headers):
    request = {"contract_id": contract_id, "limit": 5}
    problem(api.post("/v1/quotes", json=request | {"sums_insured": {"a": 1}}, headers=headers), 422)
    assert body(api.post("/v1/quotes", json=request, headers=headers), 201)["terms"]["limit"] == 5


def test_keys_are_scoped_to_the_caller(api, contract_id, headers):
    callers = [api.with_role("underwriter") for _ in range(2)]
    quotes = [
        body(
            who.post("/v1/quotes", json={"contract_id": contract_id, "limit": n}, headers=headers),
            201,
        )
        for n, who in enumerate(callers, start=1)
    ]
    assert [quote["key_id"] for quote in quotes] == [who.key_id for who in callers]


def test_a_replayed_key_works(api, headers):
    for _ in range(2):
        made = body(
            api.post("/v1/keys", json={"name": "Once", "role": "viewer"}, headers=headers), 201
        )
    assert body(Api(api.url, made["key"]).get("/v1/keys/current"))["id"] == made["id"]


def test_an_overlong_key_is_refused(api, contract_id):
    answer = api.post(
        "/v1/quotes", json={"contract_id": contract_id}, headers={"Idempotency-Key": "k" * 256}
    )
    problem(answer, 422, "invalid_idempotency_key")


def test_a_conflict_fails_none_of_the_quotes_that_arrive_with_it(api, contract_id, headers):
    def ask(limit):
        request = {"contract_id": contract_id, "limit": limit}
        return api.post("/v1/quotes", json=request, headers=headers if limit % 2 else {})

    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(ask, range(1, 41)))
    assert sorted(answer.status_code for answer in answers[::2]) == [201] + [409] * 19
    for limit, answer in zip(range(2, 41, 2), answers[1::2], strict=True):
        assert body(api.get(answer.headers["location"]))["terms"]["limit"] == limit
        (event,) = body(api.get("/v1/audit", params={"resource_id": answer.json()["id"]}))["data"]
        assert event["request_id"] == answer.headers["x-request-id"]


def test_bodies_that_differ_only_in_a_kind_are_not_the_same(api, contract_id, headers):
    def quote(kind):
        request = {"contract_id": contract_id, "limit": 20}
        principle = {"kind": kind, "loading": 0.2}
        return api.post("/v1/quotes", json=request | {"principle": principle}, headers=headers)

    def calibrate(kind):
        request = MODEL | {"severity": {"kind": kind, "shape": 2, "scale": 1}}
        once = {"Idempotency-Key": f"{headers['Idempotency-Key']} model", "Prefer": "wait=200"}
        return api.post("/v1/calibrations", json=request, headers=once)

    for create, first, other in [
        (quote, "expected_value", "standard_deviation"),
        (calibrate, "gamma", "weibull"),
    ]:
        body(create(first), 201)
        problem(create(other), 409, "idempotency_key_reused")


def test_a_replayed_keys_secret_is_stored_nowhere(server, headers):
    request = {"name": "Secret", "role": "viewer"}
    secret = body(server.api.post("/v1/keys", json=request, headers=headers), 201)["key"]
    with closing(Database(server.database_url)) as database, database.read() as connection:
        for table in (tables.keys, tables.idempotency_keys, tables.audit_events):
            assert secret not in repr(connection.execute(table.select()).all())


def test_a_cancellation_is_replayed(api, headers):
    job = body(api.submit("analyses", "interval_coverage", wait=0, repeats=5000), 202)
    first, second = (api.post(f"/v1/analyses/{job['id']}/cancel", headers=headers) for _ in "12")
    assert body(first) == body(second)
    assert (first.json()["status"], second.headers["idempotent-replayed"]) == ("cancelled", "true")


def test_a_key_is_free_again_once_its_dataset_is_deleted(api):
    asked = {"content": b"loss\n1.5\n2.5\n", "headers": {"Idempotency-Key": "deleted"}}
    first = body(api.post("/v1/datasets", **asked), 201)
    assert api.with_role("underwriter").delete(f"/v1/datasets/{first['id']}").status_code == 204
    assert body(api.post("/v1/datasets", **asked), 201)["id"] != first["id"]
