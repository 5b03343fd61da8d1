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


def codes(answer):
    return {one["code"] for one in answer["warnings"]}


SOUND = {"max_limit": 50, "capacity": 500, "principle": {"kind": "expected_value", "loading": 0.3}}


def test_a_price_for_one_event_is_sold_for_one_event(api):
    contract_id, broker = api.model_contract(events_per_year=None), api.with_role("broker")
    assert codes(api.publish(contract_id, **SOUND)) == {"sold_per_event"}
    quote = body(broker.step(broker.quote(contract_id, attachment=20, limit=30), "bind"))
    assert "One only" in broker.get(f"/v1/quotes/{quote['id']}/slip").text
    for losses, is_doubted in (([60, 5], False), ([60, 25], True)):
        paid = body(api.step(quote, "payouts", rows=[{"loss": loss} for loss in losses]))
        assert ("several_events_settled" in codes(paid)) == is_doubted


@pytest.mark.parametrize(
    ("unit", "typed", "is_doubted"),
    [
        (1e6, {}, False),
        (1e6, {"max_limit": 2000, "capacity": 50_000, "minimum_premium": 5}, False),
        (1e6, {"max_limit": 50e6}, True),
        (1e6, {"capacity": 500e6}, True),
        (1e6, {"minimum_premium": 25_000, "max_limit": 30_000}, True),
        (1, {"minimum_premium": 25_000}, True),
        (1, {"capacity": 500e6}, False),
    ],
)
def test_a_publication_typed_without_the_unit(api, unit, typed, is_doubted):
    found = codes(api.publish(api.model_contract(currency="DKK", unit=unit), **SOUND | typed))
    assert found == ({"amount_out_of_scale"} if is_doubted else set())


def test_one_periods_price_is_not_stretched_in_silence(api):
    contract_id = api.model_contract(events_per_year=None, one_per_period=True)
    assert "period_taken_as_year" in codes(api.quote(contract_id, inception="2091-01-01"))
    dates = {"period_start": "2091-04-01", "sales_close": "2091-03-01"}
    assert codes(api.publish(contract_id, **SOUND, **dates, period_end="2092-04-01")) == set()
    assert "period_taken_as_year" not in codes(api.quote(contract_id))
    ten_years = api.publish(contract_id, **SOUND, **dates, period_end="2101-04-01")
    assert codes(ten_years) == {"period_too_long"}


def test_a_contract_whose_layers_sell_is_not_said_to_be_always_referred(api):
    fires = api.upload(shared_path("data", "danish_fire.csv"))
    span = {"date": "date", "first_year": 1980, "last_year": 1990}
    contract_id = api.calibrate("experience_rating", fires, loss="loss", **span)["contract_id"]
    assert "always_referred" not in codes(api.publish(contract_id, **SOUND))
    assert api.with_role("broker").quote(contract_id, attachment=20, limit=30)["premium"] > 0


def test_a_slip_shows_no_payout_that_the_rule_cannot_make(api):
    winds = api.upload({"wind": list(range(60, 160))})
    payout = {"kind": "step", "points": [[100, 40], [130, 100]]}
    job = api.calibrate("index_trigger", winds, index="wind", payout=payout, years=200)
    quote = api.quote(job["contract_id"], limit=150)
    table = api.get(f"/v1/quotes/{quote['id']}/slip").text.split("Payout table")[1]
    assert "100 or more" in table and "150" not in table


def test_copies_count_against_neighbours_and_show_in_the_capacity_used(api):
    tracks = api.upload(shared_path("data", "hazard", "atlantic_tracks.csv"))
    fields = {"first_year": 1900, "last_year": 2025, "rings": [places.ring()]}
    contract_id = api.calibrate("cyclone_cover", tracks, **fields)["contract_id"]
    api.publish(contract_id, event_capacity=100)

    def bind(place, size):
        return api.step(api.quote(contract_id, sites=[places.site(place, size)]), "bind")

    def used():
        found = body(api.get("/v1/portfolio/capacity"))["data"]
        return [(one["kind"], one["used"]) for one in found if one["contract_id"] == contract_id]

    assert used() == [("event_capacity", 0)]
    body(bind(places.MIAMI, 100))
    assert used() == [("event_capacity", 100)]
    palm_beach = (26.71, -80.05)
    for place in (places.MIAMI, palm_beach):
        problem(bind(place, 1), 409, "capacity_exhausted")
    body(bind(places.TAMPA, 100))
    # No real storm paid Tampa in full, but its copies do.
    problem(bind(places.TAMPA, 1), 409, "capacity_exhausted")
    assert used() == [("event_capacity", 200)]
