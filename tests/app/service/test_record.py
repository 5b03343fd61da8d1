"""A contract's years, over HTTP."""

import numpy as np
import pytest
from pytest import approx

from tailquote import InputError, Terms, load_contract, quote
from tests.support.api import body, problem
from tests.support.shared import shared_path

YEARS = {"expand": "by_year"}


def test_the_danish_fires_year_by_year(api):
    fires = api.upload(shared_path("data", "danish_fire.csv"))
    refusal = api.submit("calibrations", "excess_layer", fires, loss="loss", date="date")
    assert "`first_year` 1980 and `last_year` 1990" in problem(refusal, 422)["detail"]
    span = {"date": "date", "first_year": 1980, "last_year": 1990}
    contract_id = api.calibrate("excess_layer", fires, loss="loss", **span)["contract_id"]
    asked = {"contract_id": contract_id, "attachment": 20, "limit": 30, "reinstatements": [1]}

    preview = body(api.post("/v1/quotes/preview", json=asked, params=YEARS))
    assert [year["year"] for year in preview["by_year"]] == list(range(1980, 1991))
    assert preview["burn_cost"] == approx(np.mean([year["payout"] for year in preview["by_year"]]))
    assert max(year["payout"] for year in preview["by_year"]) == 60
    path = f"/v1/quotes/{body(api.post('/v1/quotes', json=asked), 201)['id']}"
    assert "by_year" not in body(api.get(path))
    assert body(api.get(path, params=YEARS))["by_year"] == preview["by_year"]
    assert "by_year" in [chart["name"] for chart in body(api.get(f"{path}/charts"))["data"]]
    assert "Worst of 11 years" in api.get(f"{path}/report").text

    api.publish(contract_id)
    broker = api.with_role("broker")
    problem(broker.post("/v1/quotes/preview", json=asked, params=YEARS), 403)


def test_a_contract_with_no_years_says_null(api, contract_id):
    asked = {"contract_id": contract_id, "limit": 5}
    assert body(api.post("/v1/quotes/preview", json=asked, params=YEARS))["by_year"] is None


def test_a_large_record_is_kept_apart_and_still_prices(api):
    rng = np.random.default_rng(0)
    years, losses = rng.integers(1, 5001, 40_000), rng.pareto(1.5, 40_000)
    text = "period,loss\n" + "".join(f"{y},{x}\n" for y, x in zip(years, losses, strict=True))
    span = {"date": "period", "first_year": 1, "last_year": 5000}
    job = api.calibrate("event_table", api.upload(text.encode()), loss="loss", **span)
    path = f"/v1/contracts/{job['contract_id']}"
    brief = body(api.get(path))
    assert (brief["record"], brief["kept_apart"]) == (None, ["record"])
    with pytest.raises(InputError, match="expand=record"):
        load_contract(brief)
    whole = load_contract(body(api.get(path, params={"expand": "record"})))
    expected = np.maximum(np.bincount(years, losses)[1:] - 30, 0).mean()
    assert quote(whole, Terms(aggregate_deductible=30)).premium == approx(expected)
    assert api.quote(job["contract_id"], aggregate_deductible=30)["premium"] == approx(expected)


def test_a_quake_outside_the_box_pays_nothing_under_pays_when_and_warns_under_where(api):
    quakes = api.upload(shared_path("data", "hazard", "comcat_m6.csv"))
    box = [
        {"column": column, "op": op, "value": value}
        for column, low, high in (("latitude", 35, 41), ("longitude", 140, 145))
        for op, value in ((">=", low), ("<=", high))
    ]
    fields = {"index": "mag", "payout": {"kind": "step", "points": [[8, 100]]}, "date": "time"}
    fields |= {"first_year": 1961, "last_year": 2018}
    chile = {"rows": [{"mag": 8.8, "latitude": -36.1, "longitude": -72.9}]}
    paid = {}
    for field in ("where", "pays_when"):
        job = api.calibrate("index_trigger", quakes, **fields, **{field: box})
        path = f"/v1/contracts/{job['contract_id']}"
        paid[field] = body(api.post(f"{path}/payouts", json=chile))
    assert (paid["pays_when"]["payouts"], paid["where"]["payouts"]) == ([0], [100])
    assert [one["code"] for one in paid["where"]["warnings"]] == ["rows_outside_filter"]
    assert "latitude is at least 35" in " ".join(body(api.get(path))["terms"]["clauses"])
