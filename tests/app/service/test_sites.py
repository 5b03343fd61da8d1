"""Brokers' sites and rings, and what one event may cost."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.api import body, problem
from tests.support.catastrophe import ring, site

# One storm a year runs east along each of two parallels, which no copy strays between.
NORTH, SOUTH = (30, 0), (10, 0)
TRACKS = [
    (f"{year}-{latitude}", f"{year}-09-0{day}", latitude + 0.3 * (year % 5 - 2), longitude, 130)
    for year in range(2001, 2021)
    for latitude in (10, 30)
    for day, longitude in ((1, -1), (2, 1))
]


@pytest.fixture(scope="module")
def calibrate(api):
    names = ("sid", "time", "lat", "lon", "wind")
    dataset = api.upload(dict(zip(names, map(list, zip(*TRACKS, strict=True)), strict=True)))
    spec = {"first_year": 2001, "last_year": 2020, "rings": [ring()], "complete_from": 34}
    return lambda: api.calibrate("cyclone_cover", dataset, **spec)["contract_id"]


@pytest.fixture(scope="module")
def broker(api):
    return api.with_role("broker")


def test_a_broker_is_held_to_the_publication(api, broker, calibrate):
    contract_id = calibrate()
    offer = api.publish(contract_id, max_sum_insured=300, capacity=350)["publication"]
    assert [offer[name] for name in ("waiting_days", "min_radius_km", "max_radius_km")] == [
        14,
        10,
        300,
    ]

    def ask(**terms):
        request = {"contract_id": contract_id, "sites": [site(NORTH)]} | terms
        return broker.post("/v1/quotes", json=request)

    for radius in (9, 301):
        problem(ask(rings=[ring(radius)]), 422, "radius_out_of_bounds")
    problem(ask(rings=[ring(50, [[20, 1]])]), 422, "below_completeness")
    problem(ask(sites=[site(NORTH, 200), site(SOUTH, 200)]), 422, "sum_insured_too_high")
    problem(ask(sites=None), 422, "sites_needed")
    problem(ask(sites=[site((20, 0))]), 422, "refer_to_underwriter")

    two = {"sites": [site(NORTH), site(SOUTH)], "rings": [ring(25)]}
    bound = body(broker.step(body(ask(**two), 201), "bind"))
    assert "burn_cost" not in bound
    wait = datetime.fromisoformat(bound["inception"]) - datetime.fromisoformat(bound["decided_at"])
    assert wait == timedelta(days=14)
    problem(broker.step(body(ask(**two), 201), "bind"), 409, "capacity_exhausted")

    assert api.publish(contract_id, min_radius_km=5)["publication"]["min_radius_km"] == 5
    assert body(ask(rings=[ring(9)]), 201)["premium"] > 0


def test_one_place_is_full_while_another_is_open(api, broker, calibrate):
    contract_id = calibrate()
    api.publish(contract_id, event_capacity=300)

    def bind(place, size=100, who=broker, **terms):
        return who.step(who.quote(contract_id, sites=[site(place, size)], **terms), "bind")

    racing = [broker.quote(contract_id, sites=[site(NORTH)]) for _ in range(6)]
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda quote: broker.step(quote, "bind"), racing))
    assert sorted(answer.status_code for answer in answers) == [200] * 3 + [409] * 3
    refusal = problem(bind((30.1, 0.5), 1), 409, "capacity_exhausted")
    assert not any(letter.isdigit() for letter in refusal["detail"])
    assert "could cost 400" in problem(bind(NORTH, who=api), 409)["detail"]

    # A quote counts for what its terms would pay.
    body(bind(SOUTH, 1000, limit=400, share=0.5))
    body(bind(SOUTH))
    problem(bind(SOUTH, 1), 409)

    # A cancellation frees its part, and a later year has all of it.
    first = next(body(answer) for answer in answers if answer.status_code == 200)
    body(api.step(first, "cancel", reason="Sold"))
    body(bind(NORTH))
    later = (datetime.now(UTC) + timedelta(days=400)).isoformat()
    body(bind(NORTH, 300, who=api, inception=later))


@pytest.mark.parametrize("field", ["event_capacity", "min_radius_km"])
def test_other_contracts_refuse_these_fields(api, contract_id, field):
    answer = api.post(f"/v1/contracts/{contract_id}/publish", json={field: 50})
    assert problem(answer, 422)["field"] == field
