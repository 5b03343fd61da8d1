"""From the public files, as they are published, to a settled cover."""

import json

import altair as alt
import pytest

from tailquote import Terms, load_contract, quote
from tests.support.api import body, problem
from tests.support.catastrophe import (
    ISTANBUL,
    MAGNITUDE_STEPS,
    MIAMI,
    SAN_FRANCISCO,
    TAMPA,
    TOKYO,
    ring,
    site,
)
from tests.support.shared import shared_path


def upload(api, name):
    return api.upload(shared_path("data", "hazard", name))


@pytest.fixture(scope="module")
def contract_id(api):
    spec = {"first_year": 1900, "last_year": 2025, "rings": [ring()], "loading": 0.3}
    return api.calibrate("cyclone_cover", upload(api, "atlantic_tracks.csv"), **spec)["contract_id"]


def test_miami_is_full_while_tampa_is_open(api, contract_id):
    api.publish(contract_id, event_capacity=250)
    broker = api.with_role("broker")
    steps = [
        broker.step(broker.quote(contract_id, sites=[site(place, size)]), "bind").status_code
        for place, size in ((MIAMI, 100), (MIAMI, 100), (MIAMI, 100), (TAMPA, 200), (TAMPA, 100))
    ]
    assert steps == [200, 200, 409, 200, 409]


def test_a_cover_settles_from_the_official_file(api, contract_id):
    quoted = api.quote(contract_id, sites=[site(MIAMI)], inception="1992-06-01")
    assert quoted["burn_cost"] == pytest.approx(6.746032)
    body(api.step(quoted, "bind"))
    official = {"dataset_id": upload(api, "hurdat2_atlantic_1970_2018.txt")["id"]}
    paid = body(api.post(f"/v1/quotes/{quoted['id']}/payouts", json=official))
    (andrew,) = (one for one in paid["events"] if one["payout"])
    assert (andrew["name"], andrew["wind"], andrew["radius_km"]) == ("ANDREW", 145, 50)
    assert sum(paid["payouts"]) == 100


def test_the_answer_is_small_and_the_whole_contract_can_be_had(api, contract_id):
    answer = api.get(f"/v1/contracts/{contract_id}")
    assert len(answer.content) < 20_000
    assert body(answer)["kept_apart"] == ["hazard"]
    whole = load_contract(body(api.get(f"/v1/contracts/{contract_id}?expand=record")))
    served = api.quote(contract_id, sites=[site(TAMPA)])
    assert quote(whole, Terms(sites=[site(TAMPA)])).premium == served["premium"]


def test_maps_are_drawn_with_no_network(api, contract_id):
    quoted = api.quote(contract_id, sites=[site(MIAMI) | {"name": "<b>Port</b>"}], rings=[ring(77)])
    maps = {
        spec["name"]: spec
        for path in (f"contracts/{contract_id}", f"quotes/{quoted['id']}")
        for spec in body(api.get(f"/v1/{path}/charts"))["data"]
        if "projection" in spec
    }
    assert set(maps) == {"rate_on_line_map", "site_map"}
    for spec in maps.values():
        alt.LayerChart.validate(spec)
        assert '"url"' not in json.dumps(spec)
        assert len(json.dumps(spec)) < 1_000_000
    drawn = {row.get("name") or row["part"] for row in maps["site_map"]["data"]["values"]}
    assert drawn >= {"land", "Site", "Ring", "AL041947", "Others that paid"}
    page = api.get(f"/v1/quotes/{quoted['id']}/report").text
    assert all(part in page for part in ("AL041947", "&lt;b&gt;Port", "<td>77</td>"))


def test_a_map_of_the_open_sea(api, contract_id):
    quoted = api.quote(contract_id, sites=[site((27, -55))])
    charts = body(api.get(f"/v1/quotes/{quoted['id']}/charts"))["data"]
    parts = {row["part"] for row in charts[0]["data"]["values"]}
    assert "sea" in parts and "land" not in parts


@pytest.mark.parametrize(
    ("name", "years", "place"),
    [
        ("ibtracs_north_indian.csv", {"first_year": 1990, "last_year": 2014}, (22.3, 91.8)),
        ("ibtracs_south_atlantic.csv", {"first_year": 2004, "last_year": 2011}, (-29, -49.5)),
    ],
)
def test_the_columns_of_ibtracs_are_found(api, name, years, place):
    job = api.calibrate(
        "cyclone_cover", upload(api, name), rings=[ring(150)], sites=[site(place)], **years
    )
    assert job["result"]["events_that_pay"] >= 1
    contract = body(api.get(f"/v1/contracts/{job['contract_id']}"))
    assert "IBTrACS" in contract["terms"]["clauses"][0]


def test_quiet_faults_are_referred_and_tokyo_is_sold(api):
    spec = {"first_year": 1961, "last_year": 2018, "rings": [ring(100, MAGNITUDE_STEPS)]}
    job = api.calibrate("earthquake_cover", upload(api, "comcat_m6.csv"), **spec)
    contract_id, broker = job["contract_id"], api.with_role("broker")
    api.publish(contract_id, event_capacity=150)
    for place in (ISTANBUL, SAN_FRANCISCO):
        request = {"contract_id": contract_id, "sites": [site(place)]}
        problem(broker.post("/v1/quotes", json=request), 422, "refer_to_underwriter")
    for status in (200, 409):
        body(broker.step(broker.quote(contract_id, sites=[site(TOKYO)]), "bind"), status)
