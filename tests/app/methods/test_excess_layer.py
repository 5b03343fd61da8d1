import pytest

from tests.support.shared import reference, shared_path


@pytest.fixture(scope="module")
def danish(api):
    return api.upload(shared_path("data", "danish_fire.csv"))


def ends(interval):
    return [interval["lower"], interval["upper"]]


@pytest.mark.parametrize("case", range(6))
def test_reference_premiums_and_intervals(api, danish, case):
    expected = reference("excess_layer")["cases"][case]
    fields = {name: expected[name] for name in ("tail_count", "risk_aversion")}
    result = api.calibrate("excess_layer", danish, loss="loss", **fields)["result"]
    for name in ("threshold", "tail_index", "premium_per_event"):
        assert result[name] == pytest.approx(expected[name], rel=1e-6)
    for name, interval in expected["intervals"].items():
        assert ends(result["intervals"][name]) == pytest.approx(interval, rel=1e-6)


def test_reference_quote(api, danish):
    expected = reference("excess_layer")["quote"]
    job = api.calibrate(
        "excess_layer", danish, loss="loss", tail_count=100, years=11, risk_aversion=1.1
    )
    quote = api.quote(job["contract_id"], attachment=20, limit=30)
    for name in ("expected_payout", "technical_premium", "burn_cost"):
        assert quote[name] == pytest.approx(expected[name], rel=1e-6)
    # The reference leaves out the error of the count, which is small for 2,167 rows.
    (lower, upper), given = ends(quote["interval"]), expected["data_tilting_interval"]
    assert 0.97 * given[0] < lower < given[0] and given[1] < upper < 1.03 * given[1]
    assert "depends_on_small_claims" in [warning["code"] for warning in quote["warnings"]]


def test_an_unlimited_layer_with_no_price_is_refused(api, danish):
    job = api.calibrate("excess_layer", danish, loss="loss", tail_count=100, risk_aversion=2)
    assert job["result"]["premium_per_event"] is None
    assert api.quote(job["contract_id"], limit=30)["attachment"] == 10.5
    refusal = api.post("/v1/quotes", json={"contract_id": job["contract_id"]})
    assert refusal.status_code == 422
    assert "`limit`" in refusal.json()["detail"]


def test_a_threshold_that_leaves_one_loss_is_refused_on_the_post(api, danish):
    refusal = api.submit("calibrations", "excess_layer", danish, loss="loss", threshold=200)
    assert (refusal.status_code, refusal.json()["code"]) == (422, "too_few_exceedances")


def test_censored_liability_claims_have_a_heavier_tail(api):
    claims = api.upload(shared_path("data", "liability_claims.csv"))
    plain, censored = (
        api.calibrate("excess_layer", claims, loss="loss", tail_count=100, **fields)["result"]
        for fields in ({}, {"censored": "censored"})
    )
    assert censored["censored_count"] == 12
    assert censored["tail_index"] == pytest.approx(plain["tail_index"] * 100 / 88)


def test_the_gpd_above_ten_and_its_diagnostics(api, danish):
    gpd = api.calibrate("excess_layer", danish, loss="loss", threshold=10, tail_model="gpd")
    found = gpd["result"]
    assert found["tail_count"] == 109
    assert (round(found["shape"], 3), round(found["scale"], 3)) == (0.497, 6.975)
    job = api.analyse("tail_diagnostics", danish, loss="loss", min_tail_count=109, step=100)
    assert job["result"]["points"][0]["shape"] == pytest.approx(0.497, abs=0.03)


def test_coverage_needs_no_dataset(api):
    job = api.analyse("interval_coverage", None, min_tail_count=100, max_tail_count=100)
    assert 0.87 < job["result"]["points"][0]["data_tilting"]["coverage"] < 0.94
