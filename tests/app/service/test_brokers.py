"""A broker learns nothing of another broker, the data, the model or the margin."""

import pytest

from tests.support.api import body, problem
from tests.support.examples import Examples

PUBLISHED = {
    "principle": {"kind": "expected_value", "loading": 0.3141},
    "expense_ratio": 0.1234,
    "brokerage": 0.0789,
    "minimum_premium": 0.4321,
    "valid_days": 7,
    "max_limit": 50,
}
LAYER = {"attachment": 20, "limit": 30}
NO_SUCH = "0" * 28


@pytest.fixture(scope="module")
def published(api):
    dataset = api.upload({"loss": [(200 / n) ** 0.7 for n in range(1, 201)]})
    job = api.calibrate(
        "excess_layer", dataset, loss="loss", tail_count=60, years=5, currency="EUR"
    )
    body(api.post(f"/v1/contracts/{job['contract_id']}/publish", json=PUBLISHED))
    return job["contract_id"]


@pytest.fixture(scope="module")
def broker(api):
    return api.with_role("broker")


def test_a_broker_pays_the_published_price(api, broker, published):
    charges = {name: value for name, value in PUBLISHED.items() if name != "max_limit"}
    quote = broker.quote(published, **LAYER, reinstatements=[1])
    own = api.quote(published, **LAYER, **charges, reinstatements=[1])
    assert (quote["premium"], quote["payable"]) == (own["premium"], own["payable"])
    assert body(api.get(f"/v1/quotes/{quote['id']}"))["breakdown"] == own["breakdown"]
    assert body(broker.post(f"/v1/quotes/{quote['id']}/bind"))["status"] == "bound"


def test_every_view_of_a_quote_holds_only_what_a_broker_may_see(broker, published):
    request, once = {"contract_id": published, **LAYER}, {"Idempotency-Key": "seen"}
    first = body(broker.post("/v1/quotes", json=request, headers=once), 201)
    views = [
        first,
        body(broker.post("/v1/quotes", json=request, headers=once), 201),
        body(broker.post("/v1/quotes/preview", json=request)),
        body(broker.get(f"/v1/quotes/{first['id']}")),
        body(broker.get("/v1/quotes"))["data"][0],
        body(broker.post(f"/v1/quotes/{first['id']}/decline")),
    ]
    life = {"id", "status", "created_at", "expires_at", "decided_at", "key_id", "batch_id"}
    context = {"contract_id", "method", "currency", "unit", "reference", "basis", "terms"}
    context |= {"view", "insured", "inception", "expiry", "metadata"}
    price = {"attachment", "premium", "payable", "rate_on_line", "warnings"}
    for view in views:
        assert set(view) - life == context | price
        assert not set(view["terms"]) & {*PUBLISHED, "events_per_year"}
        assert view["warnings"] == []


def test_a_broker_sees_the_terms_of_published_contracts_alone(broker, published, contract_id):
    listed = body(broker.get("/v1/contracts", params={"limit": 1000}))["data"]
    assert {contract["status"] for contract in listed} == {"published"}
    contract = body(broker.get(f"/v1/contracts/{published}"))
    assert contract in listed
    assert set(contract) == {
        *("id", "created_at", "method", "name", "status", "basis", "currency", "unit"),
        *("terms", "publication"),
    }
    assert contract["publication"] == {
        "valid_days": 7,
        "max_limit": 50,
        "max_reinstatement_rate": 2,
        "waiting_days": 0,
        **dict.fromkeys(("title", "max_sum_insured", "period_start", "period_end", "sales_close")),
        **dict.fromkeys(("min_radius_km", "max_radius_km")),
    }
    assert body(broker.get("/v1/contracts", params={"status": "draft"}))["data"] == []
    problem(broker.get("/v1/contracts", params={"dataset_id": "any"}), 403)


def test_an_unpublished_contract_looks_like_none(api, broker, contract_id):
    withdrawn = api.model_contract()
    for action in ("publish", "withdraw"):
        body(api.post(f"/v1/contracts/{withdrawn}/{action}"))

    def answers(name):
        asked = [
            broker.post(path, json={"contract_id": name})
            for path in ("/v1/quotes", "/v1/quotes/preview")
        ]
        return [problem(answer, 404) for answer in (*asked, broker.get(f"/v1/contracts/{name}"))]

    assert answers(contract_id) == answers(withdrawn) == answers(f"con_{NO_SUCH}")


def test_another_brokers_quote_looks_like_none(api, broker, published):
    rival, once = api.with_role("broker"), {"Idempotency-Key": "shared"}
    request = {"contract_id": published, **LAYER, "reference": "private"}
    theirs = body(broker.post("/v1/quotes", json=request, headers=once), 201)

    def answers(name):
        asked = [rival.post(f"/v1/quotes/{name}/{action}") for action in ("bind", "decline")]
        return [problem(answer, 404) for answer in (*asked, rival.get(f"/v1/quotes/{name}"))]

    assert answers(theirs["id"]) == answers(f"quo_{NO_SUCH}")
    for params in ({}, {"key_id": broker.key_id}, {"reference": "private"}):
        assert body(rival.get("/v1/quotes", params=params)) == {"data": [], "has_more": False}
    mine = rival.post("/v1/quotes", json=request | {"limit": 10}, headers=once)
    assert body(mine, 201)["id"] != theirs["id"]
    assert body(api.get(f"/v1/quotes/{theirs['id']}"))["status"] == "open"


@pytest.mark.parametrize("name", [*list(PUBLISHED)[:5], "events_per_year"])
def test_a_broker_cannot_set_or_guess_what_the_publication_fixes(broker, published, name):
    right, wrong = PUBLISHED.get(name, 40), {"kind": "contract"} if name == "principle" else 0.01
    first, second = (
        problem(
            broker.post("/v1/quotes", json={"contract_id": published, **LAYER, name: value}), 403
        )
        for value in (right, wrong)
    )
    assert first == second
    assert first["field"] == name


@pytest.mark.parametrize("limit", [None, 50.01])
def test_a_broker_cannot_pass_the_largest_limit(broker, published, limit):
    answer = broker.post("/v1/quotes", json={"contract_id": published, "limit": limit})
    problem(answer, 422, "limit_too_high")


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"attachment": 20, "limit": 5}, "layer_never_reached"),
        ({"limit": 10, "reinstatements": [1]}, "reinstatements_unused"),
    ],
)
def test_a_price_that_needs_its_warning_is_referred(api, broker, terms, code):
    table = {"kind": "step", "points": [[80, 10], [200, 50]]}
    seasons = api.upload({"wind": list(range(60, 120))})
    job = api.calibrate("index_trigger", seasons, index=["wind"], payout=table, one_per_period=True)
    body(api.post(f"/v1/contracts/{job['contract_id']}/publish"))
    assert code in [notice["code"] for notice in api.quote(job["contract_id"], **terms)["warnings"]]
    answer = broker.post("/v1/quotes", json={"contract_id": job["contract_id"], **terms})
    problem(answer, 422, "refer_to_underwriter")


def test_a_broker_insures_zones_up_to_the_published_sum(api, broker):
    job = Examples(api).job("zone_index")
    body(api.post(f"/v1/contracts/{job['contract_id']}/publish", json={"max_sum_insured": 100}))
    zone = job["result"]["zones"][0]
    quote = broker.quote(job["contract_id"], sums_insured={zone["zone"]: 100})
    assert quote["premium"] == pytest.approx(100 * zone["premium_rate"])
    book = body(api.get("/v1/portfolio", params={"contract_id": job["contract_id"]}))["data"]
    assert [(group["limit"], group["without_limit"]) for group in book] == [
        (100 * quote["unit"], 0)
    ]
    assert broker.quote(job["contract_id"])["terms"]["sums_insured"] is None
    request = {"contract_id": job["contract_id"], "sums_insured": {zone["zone"]: 101}}
    problem(broker.post("/v1/quotes", json=request), 422, "sum_insured_too_high")


def test_a_cover_that_is_sure_to_pay_does_not_show_the_margin(broker, published):
    terms = {"attachment": 0, "limit": 1, "aggregate_limit": 1}
    answer = broker.post("/v1/quotes/preview", json={"contract_id": published, **terms})
    problem(answer, 422, "refer_to_underwriter")
