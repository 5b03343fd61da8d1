"""Multi-zone cover over HTTP, on the two real panels."""

import pytest

from tests.support.api import body, problem
from tests.support.shared import reference, shared_path, table
from tests.support.zones import REAL_COLUMNS, reference_spec

CORN = REAL_COLUMNS["corn_belt.csv"] | {"index": ["july_temp", "july_rain"]}


@pytest.mark.parametrize("number", range(4))
def test_both_solvers_meet_the_reference(api, number):
    expected = reference("zone_index")
    case = expected["cases"][number]
    dataset = api.upload(shared_path("data", case["data"]))
    spec = reference_spec(case) | {"refine": False}
    quick, written = (
        api.calibrate("zone_index", dataset, solver=solver, **spec)["result"]
        for solver in ("cutting_planes", "cvxpy")
    )
    for result in (quick, written):
        for name in ("programme_value", "uninsured_worst_cvar"):
            assert result[name] == pytest.approx(case[name], rel=expected["tolerance"])
    assert quick["total_premium"] == pytest.approx(written["total_premium"], rel=1e-4)


def test_one_farmer_is_quoted_and_paid(api):
    dataset = api.upload(shared_path("data", "corn_belt.csv"))
    job = api.calibrate("zone_index", dataset, **CORN, premium_cap=0.03, folds=2)
    contract = job["contract_id"]
    quote = api.quote(contract, sums_insured={"Missouri": 50_000})
    assert (quote["basis"], quote["premium"]) == ("per_period", pytest.approx(1500))

    drought = {"july_temp": 84, "july_rain": 1}
    rows = {"rows": [{"state": state} | drought for state in ("missouri", "nebraska")]}
    rates = body(api.post(f"/v1/contracts/{contract}/payouts", json=rows))["payouts"]
    paid = body(api.post(f"/v1/quotes/{quote['id']}/payouts", json=rows))["payouts"]
    assert all(0 < rate < 1 for rate in rates)
    assert paid == pytest.approx([50_000 * rates[0], 0])

    unknown = api.post("/v1/quotes", json={"contract_id": contract, "sums_insured": {"ohio": 1}})
    assert "'ohio'" in problem(unknown, 422, "unknown_zone")["detail"]


def test_bad_panels_are_refused_at_once(api):
    corn = table("corn_belt.csv")
    for code, columns in (
        ("loss_rate_out_of_range", corn | {"loss_rate": corn["loss_rate"] * 100}),
        ("repeated_zone_period", corn | {"year": corn["year"].clip(1941)}),
    ):
        problem(api.submit("calibrations", "zone_index", api.upload(columns), **CORN), 422, code)


def test_the_study_needs_no_dataset(api):
    job = api.analyse("zone_study", processes=["copula_gamma"], repeats=2)
    assert [case["gain_over_no_cover"] > 0 for case in job["result"]["cases"]] == [True] * 3
