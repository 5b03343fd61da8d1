"""Careless mistakes of brokers, underwriters and admins."""

import pytest

from tests.support import catastrophe as places
from tests.support.api import body, problem
from tests.support.shared import shared_path


def test_a_minimum_rate_does_not_hide_an_amount_in_the_wrong_unit(api):
    contract_id, broker = api.model_contract(), api.with_role("broker")
    api.publish(contract_id, minimum_rate_on_line=0.02)
    assert broker.quote(contract_id, attachment=1000, limit=400)["premium"] == pytest.approx(8)
    mistaken = {"contract_id": contract_id, "attachment": 1e6, "limit": 400}
    problem(broker.post("/v1/quotes", json=mistaken), 422, "refer_to_underwriter")


def test_a_limit_above_the_sums_insured_costs_and_takes_up_nothing_more(api):
    tracks = api.upload(shared_path("data", "hazard", "atlantic_tracks.csv"))
    fields = {"first_year": 1950, "last_year": 2025, "rings": [places.ring()], "currency": "USD"}
    contract_id = api.calibrate("cyclone_cover", tracks, **fields)["contract_id"]
    api.publish(contract_id, minimum_rate_on_line=0.02, capacity=200)
    broker, sites = api.with_role("broker"), [places.site(places.MIAMI, 100)]
    vast, plain = (broker.quote(contract_id, sites=sites, limit=limit) for limit in (6000, None))
    assert vast["premium"] == pytest.approx(plain["premium"])
    assert [body(broker.step(one, "bind"))["status"] for one in (vast, plain)] == ["bound"] * 2
    assert "6,000" not in broker.get(f"/v1/quotes/{vast['id']}/slip").text.split("Payout table")[1]


@pytest.mark.parametrize(("multiple", "is_doubted"), [(0.001, True), (1.1, False)])
def test_an_approved_premium_below_cost_is_named_to_staff_alone(api, multiple, is_doubted):
    contract_id, broker = api.model_contract(), api.with_role("broker")
    api.publish(contract_id, brokerage=0.1)
    quote = broker.quote(contract_id, attachment=20, limit=30, reinstatements=[3], refer=True)
    model = body(api.get(f"/v1/quotes/{quote['id']}"))["model_premium"]
    approved = body(api.step(quote, "approve", premium=multiple * model))
    assert ("premium_below_cost" in {one["code"] for one in approved["warnings"]}) == is_doubted
    assert "premium_below_cost" not in broker.get(f"/v1/quotes/{quote['id']}").text


def test_a_firm_has_one_spelling(api):
    def key(organisation):
        fields = {"name": "Portal", "role": "broker", "organisation": organisation}
        return api.post("/v1/keys", json=fields)

    assert body(key("Spelling Re"), 201)["organisation"] == "Spelling Re"
    assert body(key(" Spelling  Re "), 201)["organisation"] == "Spelling Re"
    assert "'Spelling Re'" in problem(key("spelling re"), 422)["detail"]
