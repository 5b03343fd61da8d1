"""From a file of hurricanes to a quote, a backtest and a comparison, over HTTP."""

import polars as pl
import pytest

from tests.support.api import body, problem
from tests.support.shared import shared_path

STEPS = {"kind": "step", "points": [[96, 2_500], [113, 5_000], [137, 10_000]]}
COMMON = {"loss": "damage", "years": 118, "currency": "USD", "unit": 1e6}


@pytest.fixture(scope="module")
def storms(api):
    return api.upload(shared_path("data", "us_hurricanes.csv"))


@pytest.fixture(scope="module")
def on_wind(api, storms):
    return api.calibrate("index_trigger", storms, index=["wind_kt"], payout=STEPS, **COMMON)


@pytest.fixture(scope="module")
def on_pressure(api, storms):
    fit = {"kind": "linear", "point_count": 2, "premium_budget": 2_200}
    spec = {"index": ["pressure_mb"], "direction": "below", "fit": fit, "index_law": "fitted"}
    return api.calibrate("index_trigger", storms, **spec, **COMMON)


def test_quotes_by_burn_and_within_a_budget(api, on_wind, on_pressure):
    assert api.quote(on_wind["contract_id"])["premium"] == pytest.approx(260_000 / 118)
    assert 2_199.99 < api.quote(on_pressure["contract_id"])["premium"] <= 2_200
    assert on_pressure["result"]["scorecard"]["cross_validated"]["cvar"]["fall"] > 0


def test_a_step_beyond_the_worst_storm_has_a_price_and_an_interval(api, storms):
    spec = {"index": ["wind_kt"], "payout": {"points": [[185, 100]]}, "index_law": "fitted"}
    price = api.quote(api.calibrate("index_trigger", storms, years=118, **spec)["contract_id"])
    assert 0 < price["interval"]["lower"] < price["premium"] < price["interval"]["upper"]


@pytest.mark.parametrize(
    ("points", "named"),
    [
        ([[113, 1], [96, 2]], "113, then 96"),
        ([[96, 1], [96, 2]], "repeat the index 96"),
        ([[96, 1], [113, -2]], "negative amount -2"),
    ],
)
def test_a_bad_table_is_a_422_that_names_the_point(api, storms, points, named):
    spec = {"index": ["wind_kt"], "payout": {"points": points}}
    refusal = problem(api.submit("calibrations", "index_trigger", storms, **spec), 422)
    assert named in refusal["detail"]
    assert refusal["field"].startswith("payout")


@pytest.mark.parametrize("gap", [{"wind_kt": None}, {}])
def test_a_missing_index_at_settlement_is_a_422_that_names_the_row(api, on_wind, gap):
    rows = {"rows": [{"wind_kt": 120}, gap]}
    refusal = problem(api.post(f"/v1/contracts/{on_wind['contract_id']}/payouts", json=rows), 422)
    assert (refusal["column"], refusal["rows"]) == ("wind_kt", [2])


def test_backtest_of_a_quote_with_an_aggregate_limit(api, storms, on_wind):
    quote = api.quote(on_wind["contract_id"], aggregate_limit=6_000)
    job = api.analyse("backtest", storms, quote_id=quote["id"], date="landfall", start_month=9)
    assert max(year["payout"] for year in job["result"]["years"]) == 6_000
    assert job["result"]["premium"] == quote["premium"]
    assert job["result"]["years"][0]["start"] == "1900-09-01"


def test_backtest_leaves_the_payout_empty_where_the_index_is(api, storms, on_pressure):
    job = api.analyse("backtest", storms, contract_id=on_pressure["contract_id"], date="landfall")
    download = pl.read_csv(api.get(f"/v1/analyses/{job['id']}/table").content)
    assert download["payout"].null_count() == job["result"]["payouts"].count(None) == 16
    assert "rows_left_out" in [warning["code"] for warning in job["warnings"]]


def test_comparison(api, storms, on_wind, on_pressure):
    ids = [on_wind["contract_id"], on_pressure["contract_id"]]
    job = api.analyse("comparison", storms, contract_ids=ids, resamples=100)
    assert [side["contract"] for side in job["result"]["contracts"]] == ids
    assert job["result"]["rows_used"] == 181
    assert all(one["difference_interval"] for one in job["result"]["differences"][3:])
    assert body(api.get(f"/v1/analyses/{job['id']}"))["result"] == job["result"]
