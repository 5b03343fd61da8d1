"""The hybrid method over HTTP, on the tornadoes."""

import pytest

from tailquote.hybrid.examples import simulated_paper_losses
from tests.support.api import body, problem
from tests.support.hybrid import DOLLARS, FOR_A_BUYER, PAPER, PER_AREA
from tests.support.shared import reference, shared_path


@pytest.fixture(scope="module")
def tornadoes(api):
    return api.upload(shared_path("data", "tornadoes.csv"))


def test_dollar_losses_are_quoted_and_settled(api, tornadoes):
    job = api.calibrate("hybrid", tornadoes, **DOLLARS, years=8, currency="USD")
    result, contract = job["result"], job["contract_id"]
    quote = api.quote(contract)
    assert {notice["code"] for notice in job["warnings"]} >= {"rows_left_out", "default_budget"}
    assert quote["basis"] == "per_year"
    assert quote["premium"] == pytest.approx(result["premium_per_event"] * 4659 / 8)
    assert quote["premium"] == pytest.approx(result["premium_budget"])
    assert quote["interval"]["lower"] < quote["premium"] < quote["interval"]["upper"]

    rows = [{"loss": loss, "rating": 3, "log_area": 9} for loss in (2500, 5e7)]
    paid = body(api.post(f"/v1/contracts/{contract}/payouts", json={"rows": rows}))["payouts"]
    assert paid[0] == 2500
    assert result["threshold"] < paid[1] <= result["maximum_payout"]


def test_the_setting_of_the_paper(api, tornadoes):
    payout = {"kind": "linear", "intercept": False}
    job = api.calibrate("hybrid", tornadoes, **PER_AREA, payout=payout, price_aversion={"scale": 1})
    known, result = reference("hybrid")["tornadoes"], job["result"]
    assert result["tail_fit"]["log_likelihood"] == pytest.approx(known["gpd_log_likelihood"])
    assert api.quote(job["contract_id"])["premium"] == pytest.approx(result["premium_per_event"])


def test_refusals_name_their_cause(api, tornadoes):
    def submit(**fields):
        return api.submit("calibrations", "hybrid", tornadoes, **PER_AREA | fields)

    problem(submit(loss="state"), 422, "not_a_number")
    problem(submit(index=["wind"]), 422, "unknown_column")
    problem(submit(threshold={"amount": 1e6}), 422, "too_few_exceedances")
    only_strong = [{"column": "rating", "op": "=", "value": 2}]
    problem(submit(index=["rating"], where=only_strong), 422, "constant_index")
    job = body(submit(payout={"cap": "conditional_mean"}), 201)
    assert (job["status"], job["error"]["code"]) == ("failed", "no_conditional_mean")


def test_further_index_rows(api):
    losses = api.upload(simulated_paper_losses(200))
    further = api.upload({"index": simulated_paper_losses(300, seed=1)["index"]})
    job = api.calibrate(
        "hybrid", losses, **PAPER, estimator="two_step", index_dataset_id=further["id"]
    )
    assert (job["result"]["rows_used"], job["result"]["index_rows"]) == (200, 500)


def test_both_studies(api, tornadoes):
    curve = api.analyse(
        "hybrid_learning_curve", tornadoes, **PER_AREA, sizes=[200, 3000], repeats=5
    )
    few, many = curve["result"]["points"]
    assert few["one_step_error"] > many["one_step_error"]
    study = api.analyse("hybrid_vs_capped", tornadoes, **DOLLARS, thresholds=[{"quantile": 0.85}])
    caps = [pair["equal_price_cap"] for pair in study["result"]["pairs"]]
    assert caps == sorted(caps)


def test_a_buyers_design_on_the_hurricanes(api):
    storms = api.upload(shared_path("data", "us_hurricanes.csv"))
    fields = {"loss": "damage", "index": ["pressure_mb"], "monotone": {"pressure_mb": "falling"}}
    span = {"date": "landfall", "first_year": 1900, "last_year": 2017}
    job = api.calibrate("hybrid", storms, **fields, **span, **FOR_A_BUYER, index_law="fitted")
    result, contract = job["result"], f"/v1/contracts/{job['contract_id']}"
    quote = api.quote(job["contract_id"])
    assert quote["premium"] == pytest.approx(result["premium_budget"])
    assert quote["interval"]["lower"] < quote["premium"] < quote["interval"]["upper"]
    assert result["recommendation"]["advantage"] > 0

    table = body(api.get(contract))["terms"]["schedule"]["rows"]
    rows = [{"damage": 1e5, "pressure_mb": pressure} for pressure, _ in table]
    paid = body(api.post(f"{contract}/payouts", json={"rows": rows}))["payouts"]
    assert paid == [amount for _, amount in table] == sorted(paid)
    assert result["recommendation"]["reason"][:40] in api.get(f"{contract}/report").text
