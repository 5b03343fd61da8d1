"""What a broker cannot price alone, and what becomes of it."""

from datetime import datetime, timedelta

import pytest

from tests.support.api import body, problem
from tests.support.examples import Examples
from tests.support.shared import shared_path

LAYER = {"attachment": 20, "limit": 30}
PER_CENT = LAYER | {"reinstatements": [100], "refer": True}
CHARGES = {"expense_ratio": 0.1, "brokerage": 0.1, "valid_days": 7}
WAIVERS = ["few_payouts", "beyond_the_data", "mostly_unpriced", "nothing_payable", "remote_cover"]


@pytest.fixture(scope="module")
def broker(api):
    return api.with_role("broker")


@pytest.fixture(scope="module")
def danish(api):
    return api.upload(shared_path("data", "danish_fire.csv"))


@pytest.fixture
def published(api, shared_contract):
    api.publish(shared_contract, **CHARGES)
    return shared_contract


@pytest.fixture(scope="module")
def shared_contract(api):
    return api.model_contract(currency="DKK", unit=1e6, loading=0.2)


def reasons(api, broker, contract_id, **terms):
    """Asserts the refusal, and gives the codes that staff see once the request is referred."""
    request = {"contract_id": contract_id, **terms}
    for path in ("/v1/quotes", "/v1/quotes/preview"):
        problem(broker.post(path, json=request), 422, "refer_to_underwriter")
    quote = broker.quote(contract_id, **terms, refer=True)
    seen = body(api.get(f"/v1/quotes/{quote['id']}"))
    return {reason["code"] for reason in seen["referral_reasons"]}


def test_a_layer_over_the_largest_loss_refers_whatever_is_accepted(api, broker, danish):
    table = api.calibrate("event_table", danish, loss="loss", years=11)["contract_id"]
    api.publish(table, accepted_warnings=WAIVERS)
    assert reasons(api, broker, table, attachment=263.25, limit=100) == {"mostly_unpriced"}
    hidden = {"limit": 363.25, "aggregate_deductible": 263.25}
    assert "mostly_unpriced" in reasons(api, broker, table, **hidden)
    assert broker.quote(table, attachment=150, limit=100)["status"] == "open"
    api.publish(table)
    assert reasons(api, broker, table, attachment=150, limit=100) == {"few_payouts"}
    assert broker.quote(table, **LAYER)["status"] == "open"


@pytest.mark.parametrize("risk_aversion", [1, 1.3])
def test_an_ordinary_layer_quotes_and_one_in_the_wrong_unit_refers(
    api, broker, danish, risk_aversion
):
    spec = {"loss": "loss", "years": 11, "currency": "DKK", "unit": 1e6}
    job = api.calibrate("excess_layer", danish, risk_aversion=risk_aversion, **spec)
    api.publish(job["contract_id"])
    assert broker.quote(job["contract_id"], **LAYER)["premium"] > 0
    assert "beyond_the_data" in reasons(api, broker, job["contract_id"], attachment=2e7, limit=3e7)


def test_a_stated_model_does_not_sell_the_wrong_unit_either(api, broker, published):
    assert reasons(api, broker, published, attachment=2e7, limit=3e7) == {"remote_cover"}
    assert reasons(api, broker, published, **LAYER, aggregate_deductible=230) == {"remote_cover"}


def test_a_trigger_just_under_its_largest_payout_refers(api, broker):
    table = {"kind": "step", "points": [[80, 60], [200, 100]]}
    storms = api.upload({"wind": list(range(60, 120))})
    job = api.calibrate("index_trigger", storms, index=["wind"], payout=table, years=30)
    api.publish(job["contract_id"], accepted_warnings=WAIVERS)
    for limit in (30, 1e6):
        found = reasons(api, broker, job["contract_id"], attachment=59.9999, limit=limit)
        assert "mostly_unpriced" in found


def test_a_zone_is_sold_whole_and_not_above_its_history(api, broker):
    job = Examples(api).job("zone_index")
    contract_id, sums = job["contract_id"], {job["result"]["zones"][0]["zone"]: 1e6}
    api.publish(contract_id, accepted_warnings=[*WAIVERS, "capital_shared_pro_rata"])
    assert broker.quote(contract_id, sums_insured=sums)["status"] == "open"
    largest = api.quote(contract_id, sums_insured=sums)["return_periods"][-1]["payout"]
    found = reasons(api, broker, contract_id, sums_insured=sums, attachment=largest - 0.01)
    assert "mostly_unpriced" in found


def test_a_premium_that_rounds_to_nothing_refers(api, broker):
    contract_id = api.model_contract(currency="EUR")
    api.publish(contract_id, accepted_warnings=WAIVERS)
    assert reasons(api, broker, contract_id, **LAYER, share=1e-6) == {"nothing_payable"}
    quote = broker.quote(contract_id, **LAYER, share=1e-6, refer=True)
    problem(api.step(quote, "approve"), 422, "premium_required")
    assert body(api.step(quote, "approve", premium=1))["payable"] == "1.00"


def test_a_reinstatement_rate_in_per_cent_refers(api, broker, published):
    found = reasons(api, broker, published, **LAYER, reinstatements=[1, 2.01])
    assert found == {"reinstatement_rate_too_high"}
    assert broker.quote(published, **LAYER, reinstatements=[2])["status"] == "open"
    api.publish(published, max_reinstatement_rate=3)
    assert broker.quote(published, **LAYER, reinstatements=[3], refer=True)["status"] == "open"


def test_a_referral_shows_no_price_and_is_in_no_list_or_total(api, published):
    broker = api.with_role("broker")
    quote = broker.quote(published, **PER_CENT)
    assert quote["status"] == "referred"
    problem(broker.step(quote, "bind"), 409, "quote_referred")
    problem(broker.step(quote, "approve"), 403)

    def listed(client, **filters):
        return body(client.get("/v1/quotes", params={"key_id": broker.key_id, **filters}))["data"]

    def totals(**filters):
        return body(api.get("/v1/portfolio", params={"key_id": broker.key_id, **filters}))["data"]

    views = [quote, *listed(broker, status="referred")]
    assert listed(broker) == listed(api) == totals() == []
    assert totals(status="referred")[0]["count"] == 1
    body(api.step(quote, "decline"))
    assert listed(broker) == listed(api) == totals() == []
    views += [*listed(broker, status="declined"), body(broker.get(f"/v1/quotes/{quote['id']}"))]
    prices = [(view["premium"], view["payable"], view["rate_on_line"]) for view in views]
    assert prices == [(None, None, None)] * 4
    problem(api.step(quote, "approve"), 409, "quote_declined")


def test_approval_recomputes_all_that_follows_from_the_premium(api, published):
    broker, once = api.with_role("broker"), {"Idempotency-Key": "referral"}
    request = {
        "contract_id": published,
        **LAYER,
        "reinstatements": [3],
        "share": 0.5,
        "refer": True,
    }
    quote = body(broker.post("/v1/quotes", json=request, headers=once), 201)
    before = body(api.get(f"/v1/quotes/{quote['id']}"))
    approved = body(api.step(quote, "approve", premium=12))

    assert (approved["status"], approved["payable"]) == ("open", "12000000.00")
    assert approved["rate_on_line"] == pytest.approx(12 / 15)
    lines = {line["name"]: line["amount"] for line in approved["breakdown"]}
    assert sum(lines.values()) == pytest.approx(12)
    assert lines["brokerage"] == lines["expenses"] == pytest.approx(1.2)
    further = before["expected_reinstatement_premium"] * 12 / before["premium"]
    assert approved["expected_reinstatement_premium"] == pytest.approx(further)
    assert approved["model_premium"] == before["premium"]
    assert approved["technical_premium"] == before["technical_premium"]
    start, end = (datetime.fromisoformat(approved[name]) for name in ("approved_at", "expires_at"))
    assert end - start == timedelta(days=7)
    problem(api.step(quote, "approve"), 409, "quote_open")

    bound = body(broker.step(quote, "bind", insured="Harbour Mills"))
    assert bound["premium"] == 12 and "model_premium" not in bound
    (total,) = body(api.get("/v1/portfolio", params={"key_id": broker.key_id}))["data"]
    assert total["premium"] == pytest.approx(12e6)
    assert total["expected_reinstatement_premium"] == pytest.approx(further * 1e6)
    settled = body(api.step(quote, "payouts", rows=[{"loss": 50}]))
    assert settled["reinstatement_premiums"] == pytest.approx([36])
    assert body(broker.post("/v1/quotes", json=request, headers=once), 201) == quote


def test_an_approval_is_for_the_insured_named_and_dies_with_a_withdrawal(api, broker, published):
    named, waiting = (broker.quote(published, **PER_CENT, insured="One") for _ in range(2))
    assert body(api.step(named, "approve"))["premium"] > 0
    problem(broker.step(named, "bind", insured="Another"), 409, "insured_is_fixed")
    body(api.post(f"/v1/contracts/{published}/withdraw"))
    api.publish(published)
    problem(api.step(waiting, "approve"), 409, "contract_withdrawn")
