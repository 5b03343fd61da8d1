"""Basis-risk bounds and payouts by event, over HTTP."""

import io

import polars as pl
import pytest
from pytest import approx

from tests.support.api import body, problem
from tests.support.basis_risk import WEIGHTS, rows
from tests.support.shared import reference, shared_path


@pytest.fixture(scope="module")
def events(api):
    return api.upload(shared_path("data", "basis_risk_events.csv"))


@pytest.mark.parametrize("kind", ["linear", "power", "exponential"])
def test_reference_values(api, events, kind):
    wanted = reference("basis_risk")["penalties"][kind]
    result = api.analyse("basis_risk_bounds", events, penalty={"kind": kind} | WEIGHTS)["result"]
    assert result["expected"] == approx(wanted["expected"], rel=1e-6)
    for name in ("sharp", "s_convex"):
        found = {str(b["order"]): [b[name]["lower"], b[name]["upper"]] for b in result["bounds"]}
        assert found == {order: approx(ends, rel=1e-6) for order, ends in wanted[name].items()}


def test_table_1(api):
    law = {"exposure_law": "scaled_beta", "shape_u": 1, "shape_v": 1, "payout": 2}
    dataset = api.upload(rows(law))
    for flag, wanted in ((True, [1.4084, 3.3361]), (False, [1.3333, 4])):
        result = api.analyse("basis_risk_bounds", dataset, beta_unimodal=flag)["result"]
        assert list(result["bounds"][0]["s_convex"].values()) == approx(wanted, abs=5e-5)
        assert result["expected"] == approx(1.9981, abs=5e-5)


def test_impossible_moments_are_refused_at_once(api):
    dataset = api.upload(rows({"m1": 5, "m2": 30}, {"m1": 5, "m2": 20}))
    refused = problem(api.submit("analyses", "basis_risk_bounds", dataset), 422)
    assert refused["code"] == "impossible_moments"
    assert "row 2" in refused["detail"] and "m2 ≥ m1²" in refused["detail"]


def test_high_moments_of_large_amounts_are_read(api):
    moments = {f"m{k}": 1e10**k / (k + 1) for k in range(1, 6)}
    dataset = api.upload(rows(moments | {"exposure_max": 1e10, "payout": 2e9}))
    last = api.analyse("basis_risk_bounds", dataset)["result"]["bounds"][-1]
    assert last["order"] == 6 and last["sharp"]["lower"] < 1.9981e9 < last["sharp"]["upper"]


def test_a_catastrophe_table_is_bounded_and_its_events_can_be_downloaded(api):
    dataset = api.upload(shared_path("data", "raw", "rms_style_elt.csv"))
    job = api.analyse("basis_risk_bounds", dataset, exposure_range=0.2)
    table = pl.read_csv(io.BytesIO(api.get(f"/v1/analyses/{job['id']}/table").content))
    assert len(table) == 6049
    upper = job["result"]["bounds"][0]["sharp"]["upper"]
    assert (table["rate"] * table["sharp_upper_2"]).sum() == approx(upper)

    steep = {"exposure_range": 0.2, "penalty": {"kind": "exponential"}}
    problem(api.submit("analyses", "basis_risk_bounds", dataset, **steep), 422, "penalty_overflows")


def test_payouts_by_event_quote_and_settle(api, events):
    job = api.calibrate("event_payouts", events, loading=0.2, premium_budget=15)
    price = api.quote(job["contract_id"])
    assert (price["basis"], price["interval"]) == ("per_year", None)
    assert price["technical_premium"] == approx(15) and job["result"]["budget_binds"]

    path = f"/v1/contracts/{job['contract_id']}/payouts"
    paid = body(api.post(path, json={"dataset_id": events["id"]}))["payouts"]
    assert body(api.post(path, json={"rows": [{"event": 97}]}))["payouts"] == [paid[96]]
    problem(api.post(path, json={"rows": [{"event": 101}]}), 422, "unknown_event")
    problem(api.submit("calibrations", "event_payouts", events, years=10), 422, "frequency_twice")
