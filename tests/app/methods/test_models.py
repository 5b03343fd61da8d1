import pytest
from pytest import approx

from tests.support.api import problem
from tests.support.shared import shared_path


def test_a_stated_model_quotes_and_settles_reinstatements(api):
    severity = {"kind": "gpd", "location": 10, "shape": 0.497, "scale": 6.975}
    job = api.calibrate("stated_model", None, events_per_year=109 / 11, severity=severity)
    quote = api.quote(job["contract_id"], attachment=10, limit=20, reinstatements=[1, 1])
    assert quote["technical_premium"] == approx(18.737400, abs=5e-7)
    assert quote["interval"] is None and quote["warnings"] == []
    rows = [{"loss": loss} for loss in (83.7, 25, 100, 52.4)]
    paid = api.post(f"/v1/quotes/{quote['id']}/payouts", json={"rows": rows}).json()
    assert paid["payouts"] == [20, 15, 20, 5]


@pytest.mark.parametrize(
    ("name", "spec", "annual_mean"),
    [
        (
            "rms_style_elt.csv",
            {"loss": "mean", "rate": "rate", "deviation": ["sdevi", "sdevc"], "exposure": "exp"},
            6_126_505.99,
        ),
        ("hurricane_elt_semicolons.csv", {"loss": "Loss", "rate": "Rate"}, 6_309_377.06),
        (
            "oasis_splt.csv",
            {
                "loss": "Loss",
                "years": 1000,
                "where": [{"column": "SampleId", "op": "=", "value": -1}],
            },
            235_819.24,
        ),
    ],
)
def test_event_tables_as_their_makers_saved_them(api, name, spec, annual_mean):
    job = api.calibrate("event_table", api.upload(shared_path("data", "raw", name)), **spec)
    assert job["result"]["annual_mean"] == approx(annual_mean, abs=0.005)
    quote = api.quote(job["contract_id"])
    assert quote["basis"] == "per_year" and quote["premium"] == approx(annual_mean, abs=0.01)


def test_a_rate_column_with_no_values_is_refused_by_name(api):
    dataset = api.upload(shared_path("data", "raw", "oasis_melt.csv"))
    response = api.submit("calibrations", "event_table", dataset, loss="MeanLoss", rate="EventRate")
    assert "EventRate" in problem(response, 422)["detail"]
