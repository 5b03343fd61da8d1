"""From a station's file to a bound and settled cover, and to other methods' data, over HTTP."""

import datetime as dt
from uuid import uuid4

import numpy as np
import polars as pl
import pytest

from tests.support.api import body, problem
from tests.support.shared import shared_path
from tests.support.weather import HEATING, RAIN, days, rainy

NEXT_YEAR = dt.date.today().year + 1
JUNE = {"start": "06-01", "end": "06-30", "index": RAIN, "name": "june_rain"}
ZONES = ("007", "=east", "west")


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def winter(season, temperature, last="03-31"):
    dates = days(f"{season}-11-01", f"{season + 1}-{last}")
    return [{"DATE": str(day), "TMAX": temperature + 5, "TMIN": temperature - 5} for day in dates]


@pytest.fixture(scope="module")
def jfk(api):
    return api.upload(shared_path("data", "hazard", "cdo_daily_jfk.csv"))


@pytest.fixture(scope="module")
def seasons(api):
    tables = [rainy(1991, 2020, seed) for seed in range(len(ZONES))]
    daily = {name: np.concatenate([one[name] for one in tables]) for name in tables[0]}
    daily["site"] = np.repeat(ZONES, len(tables[0]["date"]))
    dataset = api.upload(pl.DataFrame(daily).write_csv().encode())
    return api.analyse("weather_index", dataset, date="date", station="site", phases=[JUNE])


def store(api, job, **request):
    return api.post(f"/v1/analyses/{job['id']}/dataset", json=request)


def test_the_contract_settles_on_the_file_that_priced_it(api, jfk):
    spec = {"date": "DATE", "season": 2023, "detrend": "linear", "index_law": "empirical"}
    job = api.calibrate("weather_cover", jfk, phases=[HEATING], **spec)
    assert api.quote(job["contract_id"])["expected_payout"] == pytest.approx(15.075130)
    path = f"/v1/contracts/{job['contract_id']}/payouts"
    paid = body(api.post(path, json={"dataset_id": jfk["id"]}))
    assert (sum(paid["payouts"]) / 52, paid["interim"]) == (pytest.approx(9.146154), None)

    during = body(api.post(path, json={"dataset_id": jfk["id"], "as_of": "2012-02-28"}))
    assert (during["interim"]["season"], during["interim"]["indices"]) == (2011, [2675.5])
    assert not any(during["payouts"])


def test_a_broker_binds_a_season_that_is_then_settled(api, jfk):
    job = api.calibrate("weather_cover", jfk, date="DATE", season=NEXT_YEAR, phases=[HEATING])
    body(api.post(f"/v1/contracts/{job['contract_id']}/publish", json={}))
    broker = api.with_role("broker")
    quote = broker.quote(job["contract_id"], share=0.5)
    bound = body(broker.post(f"/v1/quotes/{quote['id']}/bind"))
    assert (bound["inception"][:10], bound["expiry"][:10]) == (
        f"{NEXT_YEAR}-11-01",
        f"{NEXT_YEAR + 1}-04-01",
    )

    path, so_far = f"/v1/quotes/{quote['id']}/payouts", winter(NEXT_YEAR, 45, last="02-15")
    refusal = problem(api.post(path, json={"rows": so_far}), 422, "season_incomplete")
    assert "`as_of`" in refusal["detail"]
    during = body(api.post(path, json={"rows": so_far, "as_of": f"{NEXT_YEAR + 1}-02-15"}))
    assert (during["interim"]["indices"], during["interim"]["least_payout"]) == ([107 * 20], 0)
    assert 25 < during["interim"]["expected_payout"] < 50
    final = body(api.post(path, json={"rows": winter(NEXT_YEAR - 1, 45) + winter(NEXT_YEAR, 45)}))
    assert (final["payouts"][-1], sum(final["payouts"])) == (50, 50)
    assert codes(final) == ["rows_outside_period"]


def test_a_season_that_has_begun_cannot_be_bound(api, jfk):
    job = api.calibrate("weather_cover", jfk, date="DATE", season=NEXT_YEAR - 2, phases=[HEATING])
    body(api.post(f"/v1/contracts/{job['contract_id']}/publish", json={}))
    broker = api.with_role("broker")
    quote = broker.quote(job["contract_id"])
    problem(broker.post(f"/v1/quotes/{quote['id']}/bind"), 409, "inception_passed")


def test_as_of_is_refused_on_other_contracts(api):
    request = {"rows": [{"loss": 20}], "as_of": "2024-01-01"}
    refusal = api.post(f"/v1/contracts/{api.model_contract()}/payouts", json=request)
    problem(refusal, 422, "as_of_not_used")


def test_a_table_is_stored_once_with_its_source(api, seasons):
    path, headers = f"/v1/analyses/{seasons['id']}/dataset", {"Idempotency-Key": str(uuid4())}
    stored, again = (body(api.post(path, headers=headers), 201) for _ in range(2))
    assert stored == again == body(api.get(f"/v1/datasets/{stored['id']}"))
    assert stored["source"] == {
        "analysis_id": seasons["id"],
        "method": "weather_index",
        "dataset_id": seasons["dataset_id"],
        "joined": None,
    }
    rows = body(api.get(f"/v1/datasets/{stored['id']}/rows"))["data"]
    assert [(row["station"], row["season"], [row["june_rain"]]) for row in rows] == [
        (one["station"], one["season"], one["indices"]) for one in seasons["result"]["seasons"]
    ]
    assert {row["station"] for row in rows} == set(ZONES)


def test_weather_and_yields_lead_to_a_zone_design(api, seasons):
    found = seasons["result"]["seasons"]
    losses = [
        {
            "Zone": one["station"].upper(),
            "Year": one["season"],
            "loss": 10 / (10 + one["indices"][0]),
        }
        for one in found[:1:-1]
    ]
    losses.append({"Zone": "WEST", "Year": 1950, "loss": 0.9})
    yields = body(api.post("/v1/datasets", json={"rows": losses}), 201)
    keys = {"on": ["station", "season"], "dataset_on": ["zone", "year"]}
    joined = body(store(api, seasons, dataset_id=yields["id"], **keys), 201)
    assert (joined["row_count"], joined["source"]["joined"]["sha256"]) == (88, yields["sha256"])
    assert codes(joined) == ["table_rows_not_joined", "dataset_rows_not_joined"]
    file = pl.read_csv(api.get(f"/v1/datasets/{joined['id']}/file").content, infer_schema=False)
    loss, rain = (file[name].cast(float).to_numpy() for name in ("loss", "june_rain"))
    assert loss == pytest.approx(10 / (10 + rain))
    assert "'=east" in file["station"]

    spec = {"zone": "station", "period": "season", "loss": "loss", "index": ["june_rain"]}
    design = api.calibrate("zone_index", joined, refine=False, **spec)
    assert "dataset_rows_not_joined" in codes(api.quote(design["contract_id"]))


def test_a_join_that_cannot_be_right_is_refused(api, seasons):
    rows = [{"season": 2000, "zone": zone, "loss": 1} for zone in ("north", "south")]
    other = body(api.post("/v1/datasets", json={"rows": rows}), 201)["id"]
    problem(store(api, seasons, dataset_id=other, on="season"), 422, "join_not_unique")
    keys = {"on": ["station", "season"], "dataset_on": ["zone", "season"]}
    problem(store(api, seasons, dataset_id=other, **keys), 422, "join_matches_nothing")
    problem(store(api, seasons, dataset_id=other, on="year"), 422, "unknown_column")
    problem(store(api, seasons, dataset_id=other), 422)
    problem(store(api, seasons, dataset_id="ds_none", on="season"), 404)
    problem(store(api.with_role("broker"), seasons), 403)
    problem(store(api, {"id": "ana_none"}), 404)
