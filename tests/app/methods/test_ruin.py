import numpy as np
import pytest

from tests.support.api import body, problem
from tests.support.ruin import FLORIDA, LOADINGS
from tests.support.shared import reference, shared_path, table

METHOD = "ruin_reinsurance"


@pytest.fixture(scope="module")
def storms(api):
    return api.upload(shared_path("data", "florida_storms.csv"))


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def test_florida_meets_the_reference_then_quotes_settles_and_simulates(api, storms):
    expected = reference(METHOD)
    job = api.calibrate(METHOD, storms, **FLORIDA, reserve=50_000, years=22)
    covers, contract_id = job["result"]["covers"], job["contract_id"]
    for cover, figures in expected["covers"].items():
        for name, value in figures.items():
            assert covers[cover][name] == pytest.approx(value, rel=expected["tolerance"])
    assert "data_cannot_tell" in codes(job)
    verdict = body(api.get(f"/v1/calibrations/{job['id']}/summary"))["verdict"]
    assert verdict.startswith("On these data, buy ") and "cannot tell" in verdict

    index = covers["index"]
    assert api.quote(contract_id)["premium"] == pytest.approx(index["premium_per_event"] * 170 / 22)
    rows = [{"state_loss": 5}, {"state_loss": 10108.15}]
    paid = body(api.post(f"/v1/contracts/{contract_id}/payouts", json={"rows": rows}))
    assert paid["payouts"] == pytest.approx([0, 10105.05 - index["retention"]])

    found = api.analyse("ruin_simulation", contract_id=contract_id, repeats=200)["result"]
    assert found["lundberg_bound"] == pytest.approx(index["lundberg_bound"])
    assert index["ruin_probability"] < found["ruin_probability"] < found["lundberg_bound"]


def test_the_copula_route_runs_with_zero_losses_and_with_a_falling_index(api, storms):
    florida = api.calibrate(METHOD, storms, **FLORIDA, conditional_mean="copula")
    assert "infinite_variance" in codes(florida)
    hurricanes = api.upload(shared_path("data", "us_hurricanes.csv"))
    fields = {"loss": "damage", "index": ["pressure_mb"], "conditional_mean": "copula"}
    result = api.calibrate(METHOD, hurricanes, **fields, **LOADINGS, cover="derivative")["result"]
    payouts = result["curves"]["payout_against_index"]["payouts"]["derivative"]
    assert (result["direction"], result["rows_used"]) == ("below", 181)
    assert payouts == sorted(payouts, reverse=True)


def test_a_derivative_takes_no_layer(api, storms):
    job = api.calibrate(METHOD, storms, **FLORIDA, cover="derivative")
    premium = job["result"]["covers"]["derivative"]["premium_per_event"]
    assert api.quote(job["contract_id"])["premium"] == pytest.approx(premium)
    problem(api.post("/v1/quotes", json={"contract_id": job["contract_id"], "limit": 100}), 422)


def test_what_is_knowable_at_once_is_refused_at_once(api, storms):
    cheap = api.submit("calibrations", METHOD, storms, **FLORIDA | {"index_loading": 0.1})
    assert "sure profit" in problem(cheap, 422)["detail"]
    calm = [{"column": "portfolio_loss", "op": "=", "value": 0}]
    problem(api.submit("calibrations", METHOD, storms, **FLORIDA, where=calm), 422, "no_losses")
    level = [{"column": "state_loss", "op": "=", "value": 1}]
    refused = api.submit("calibrations", METHOD, storms, **FLORIDA, where=level)
    problem(refused, 422, "constant_index")
    other = api.submit("analyses", "ruin_simulation", storms, contract_id=api.model_contract())
    problem(other, 422, "wrong_contract")


def test_floridas_yearly_totals_are_whole_periods(api):
    storms = table("florida_storms.csv")
    year = storms["date"].astype("datetime64[Y]").astype(int) - 30
    totals = {name: np.bincount(year, storms[name]) for name in ("portfolio_loss", "state_loss")}
    job = api.calibrate(METHOD, api.upload(totals), **FLORIDA, one_per_period=True, cover="none")
    losses, rate = totals["portfolio_loss"], job["result"]["covers"]["none"]["decay_rate"]
    assert np.exp(rate * (losses - 1.15 * losses.mean())).mean() == pytest.approx(1)
    assert not job["result"]["recommendation"]["conclusive"]
    found = api.analyse("ruin_simulation", contract_id=job["contract_id"], repeats=200)["result"]
    assert found["horizon_unit"] == "periods"
    assert 0.003 < found["ruin_probability"] < found["lundberg_bound"] == pytest.approx(0.005)
