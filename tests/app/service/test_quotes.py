from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest

import tailquote
from tests.support.api import body, problem

LAYER = {"attachment": 10, "limit": 20}


def test_a_stored_quote_reads_back_and_equals_its_preview(api, contract_id):
    request = {"contract_id": contract_id, **LAYER, "share": 0.5, "expense_ratio": 0.1}
    created = api.post("/v1/quotes", json=request)
    quote = body(created, 201)
    assert quote["expected_payout"] == pytest.approx(81.349368 / 2, rel=1e-6)
    assert quote["premium"] == pytest.approx(81.349368 / 2 * 1.2 / 0.9, rel=1e-6)
    assert body(api.get(created.headers["location"])) == quote
    preview = body(api.post("/v1/quotes/preview", json=request))
    assert "id" not in preview
    assert preview.items() <= quote.items()
    created_at, expires_at = (
        datetime.fromisoformat(quote[k]) for k in ("created_at", "expires_at")
    )
    assert expires_at - created_at == timedelta(days=30)


def test_a_preview_stores_nothing(api, contract_id):
    body(api.post("/v1/quotes/preview", json={"contract_id": contract_id, "reference": "unsaved"}))
    assert body(api.get("/v1/quotes", params={"reference": "unsaved"}))["data"] == []


def test_the_library_prices_a_downloaded_contract_alike(api, contract_id):
    contract = tailquote.load_contract(body(api.get(f"/v1/contracts/{contract_id}")))
    terms = LAYER | {"reinstatements": [1, 1]}
    price = tailquote.quote(contract, tailquote.Terms(**terms))
    assert price.premium == api.quote(contract_id, **terms)["premium"]


@pytest.mark.parametrize(("action", "status"), [("bind", "bound"), ("decline", "declined")])
def test_a_decision_is_final_and_changes_no_figure(api, contract_id, action, status):
    quote = api.quote(contract_id, **LAYER)
    decided = body(api.post(f"/v1/quotes/{quote['id']}/{action}"))
    assert decided == quote | {"status": status, "decided_at": decided["decided_at"]}
    assert body(api.get(f"/v1/quotes/{quote['id']}")) == decided
    for again in ("bind", "decline"):
        problem(api.post(f"/v1/quotes/{quote['id']}/{again}"), 409, f"quote_{status}")


def test_an_expired_quote_cannot_be_bound(api, contract_id):
    quote = api.quote(contract_id, **LAYER, valid_days=0, reference="lapsed")
    assert body(api.get(f"/v1/quotes/{quote['id']}"))["status"] == "expired"
    problem(api.post(f"/v1/quotes/{quote['id']}/bind"), 409, "quote_expired")
    for status, expected in [("expired", [quote["id"]]), ("open", [])]:
        found = body(api.get("/v1/quotes", params={"reference": "lapsed", "status": status}))
        assert [one["id"] for one in found["data"]] == expected


def test_withdrawing_stops_binding_and_leaves_bound_quotes(api):
    contract_id = api.model_contract()
    bound, left_open = (api.quote(contract_id, **LAYER)["id"] for _ in range(2))
    body(api.post(f"/v1/quotes/{bound}/bind"))
    assert body(api.post(f"/v1/contracts/{contract_id}/withdraw"))["status"] == "withdrawn"
    problem(api.post(f"/v1/quotes/{left_open}/bind"), 409, "contract_withdrawn")
    assert body(api.get(f"/v1/quotes/{bound}"))["status"] == "bound"
    body(api.post(f"/v1/contracts/{contract_id}/publish"))
    problem(api.post(f"/v1/quotes/{left_open}/bind"), 409, "contract_withdrawn")
    body(api.post(f"/v1/quotes/{api.quote(contract_id, **LAYER)['id']}/bind"))


def test_of_a_racing_bind_and_decline_one_wins(api, contract_id):
    for _ in range(8):
        path = f"/v1/quotes/{api.quote(contract_id, **LAYER)['id']}"
        with ThreadPoolExecutor(4) as pool:
            answers = list(pool.map(api.post, [f"{path}/bind", f"{path}/decline"] * 2))
        assert sorted(answer.status_code for answer in answers) == [200, 409, 409, 409]
        (winner,) = (answer.json() for answer in answers if answer.status_code == 200)
        assert body(api.get(path))["status"] == winner["status"]


def test_a_quote_settles_under_its_own_terms(api, contract_id):
    quote = api.quote(contract_id, attachment=20, limit=30, reinstatements=[1])
    losses = [83.7, 100, 52.4]
    in_request = {"rows": [{"loss": loss} for loss in losses]}
    in_dataset = {"dataset_id": api.upload({"loss": losses})["id"]}
    for given in (in_request, in_dataset):
        settled = body(api.post(f"/v1/quotes/{quote['id']}/payouts", json=given))
        assert settled["payouts"] == [30, 30, 0]
        assert settled["reinstatement_premiums"] == pytest.approx([quote["premium"], 0, 0])
        paid = body(api.post(f"/v1/contracts/{contract_id}/payouts", json=given))
        assert paid["payouts"] == losses


@pytest.mark.parametrize("cell", [None, "12", True, -1])
def test_a_cell_that_is_no_loss_never_pays_zero(api, contract_id, cell):
    rows = [{"loss": 5}, {"loss": cell}]
    refusal = problem(api.post(f"/v1/contracts/{contract_id}/payouts", json={"rows": rows}), 422)
    assert (refusal["column"], refusal["row"]) == ("loss", 2)


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ({"reinstatements": [1]}, ["reinstatements", "limit"]),
        ({"expense_ratio": 0.6, "brokerage": 0.4}, ["expense_ratio", "brokerage"]),
        ({"limit": True}, ["limit"]),
        ({"limit": "1,000"}, ["limit"]),
        ({"share": 25}, ["share"]),
        ({"share": 5e-324, "limit": 0.001, "minimum_premium": 7}, ["share"]),
        ({"atachment": 5}, ["atachment"]),
        ({"sums_insured": {"north": 1}}, ["sums_insured"]),
        ({"principle": {"kind": "expected_value"}}, ["principle.loading"]),
        ({"principle": {"kind": "guess"}}, ["principle.kind", "cost_of_capital"]),
    ],
)
def test_wrong_terms_are_named(api, contract_id, terms, named):
    refusal = problem(api.post("/v1/quotes", json={"contract_id": contract_id, **terms}), 422)
    assert refusal["field"] == named[0]
    assert all(name in refusal["detail"] for name in named)
