"""A POST that changes something gives its first answer again, and changes nothing twice."""

import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from tailquote_app.api import routes_only
from tests.support.api import body, problem

CHANGES_NOTHING = ("/preview", "/payouts")


@pytest.fixture
def once():
    return {"Idempotency-Key": str(uuid.uuid4())}


def replayed(answer):
    assert answer.headers["idempotent-replayed"] == "true"
    return body(answer)


def test_every_post_that_changes_state_takes_a_key():
    without = [
        path
        for path, operations in routes_only().openapi()["paths"].items()
        if "post" in operations
        and not path.endswith(CHANGES_NOTHING)
        and "Idempotency-Key" not in [p["name"] for p in operations["post"].get("parameters", ())]
    ]
    assert without == []


@pytest.mark.parametrize(("action", "status"), [("bind", "bound"), ("decline", "declined")])
def test_twenty_retries_at_once_decide_once(api, contract_id, once, action, status):
    quote_id = api.quote(contract_id, limit=5)["id"]
    path = f"/v1/quotes/{quote_id}/{action}"
    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(lambda _: api.post(path, headers=once), range(20)))
    assert body(answers[0])["status"] == status
    assert all(body(answer) == body(answers[0]) for answer in answers)
    assert sum("idempotent-replayed" not in answer.headers for answer in answers) == 1
    events = body(api.get("/v1/audit", params={"resource_id": quote_id}))["data"]
    assert [event["action"] for event in events] == [f"quote.{status}", "quote.created"]
    problem(api.post(path, headers={"Idempotency-Key": "another"}), 409, f"quote_{status}")


def test_one_key_serves_a_quote_its_bind_and_its_cancellation(api, contract_id, once):
    request = {"contract_id": contract_id, "limit": 5}
    quote = body(api.post("/v1/quotes", json=request, headers=once), 201)
    path, reason = f"/v1/quotes/{quote['id']}", {"reason": "Sold in error"}
    bound = body(api.post(f"{path}/bind", headers=once))
    cancelled = body(api.post(f"{path}/cancel", json=reason, headers=once))
    assert (bound["status"], cancelled["status"]) == ("bound", "cancelled")
    assert body(api.post("/v1/quotes", json=request, headers=once), 201) == quote
    assert replayed(api.post(f"{path}/bind", headers=once)) == bound
    assert replayed(api.post(f"{path}/cancel", json=reason, headers=once)) == cancelled
    assert body(api.get(path))["status"] == "cancelled"
    other = api.quote(contract_id, limit=6)["id"]
    assert body(api.post(f"/v1/quotes/{other}/bind", headers=once))["id"] == other


def test_a_late_retry_neither_publishes_nor_withdraws_again(api, once):
    path, terms = f"/v1/contracts/{api.model_contract()}", {"expense_ratio": 0.1}
    published = body(api.post(f"{path}/publish", json=terms, headers=once))
    withdrawn = body(api.post(f"{path}/withdraw", headers=once))
    assert replayed(api.post(f"{path}/publish", json=terms, headers=once)) == published
    assert body(api.get(path))["status"] == "withdrawn"
    other_terms = api.post(f"{path}/publish", json={"expense_ratio": 0.2}, headers=once)
    problem(other_terms, 409, "idempotency_key_reused")
    body(api.post(f"{path}/publish", json=terms))
    assert replayed(api.post(f"{path}/withdraw", headers=once)) == withdrawn
    assert body(api.get(path))["status"] == "published"


def test_a_refusal_keeps_no_key_and_an_approval_is_replayed(api, once):
    broker, contract_id = api.with_role("broker"), api.model_contract()
    body(api.post(f"/v1/contracts/{contract_id}/publish"))
    terms = {"attachment": 20, "limit": 30, "reinstatements": [100], "refer": True}
    path = f"/v1/quotes/{broker.quote(contract_id, **terms)['id']}"
    problem(broker.post(f"{path}/bind", headers=once), 409)
    approved = body(api.post(f"{path}/approve", json={"premium": 50}, headers=once))
    assert body(broker.post(f"{path}/bind", headers=once))["status"] == "bound"
    assert replayed(api.post(f"{path}/approve", json={"premium": 50}, headers=once)) == approved


def test_one_callers_answer_is_not_replayed_to_another(api, contract_id, once):
    path = f"/v1/quotes/{api.quote(contract_id, limit=5)['id']}/bind"
    body(api.post(path, headers=once))
    problem(api.with_role("broker").post(path, headers=once), 404)
