import numpy as np
import pytest

from tailquote.figures import Axis, Figure, Series
from tailquote_app.charts.rendering import to_vega_lite
from tests.support.api import body


def charts(api, path):
    listed = body(api.get(f"/v1/{path}/charts"))
    assert listed["has_more"] is False
    return {spec["name"]: spec for spec in listed["data"]}


def titles(spec):
    channels = (layer["encoding"].get(channel) for layer in spec["layer"] for channel in "xy")
    return {channel["title"] for channel in channels if channel}


def test_a_contract_has_its_calibrations_charts_and_an_exceedance_curve(api):
    contract_id = api.model_contract(currency="DKK", unit=1e6)
    job_id = body(api.get(f"/v1/contracts/{contract_id}"))["calibration_id"]
    own, inherited = charts(api, f"contracts/{contract_id}"), charts(api, f"calibrations/{job_id}")
    curve = own.pop("exceedance_curve")
    assert own == inherited != {}
    assert titles(curve) == {"Return period (years)", "Payout per year (DKK millions)"}


def test_a_quotes_curve_follows_its_terms(api):
    quote = api.quote(api.model_contract(), attachment=20, limit=30, reinstatements=[1], share=0.5)
    rows = charts(api, f"quotes/{quote['id']}")["exceedance_curve"]["data"]["values"]
    assert max(row["y"] for row in rows) == pytest.approx(0.5 * 2 * 30)
    assert rows[-1]["y"] == pytest.approx(quote["expected_payout"])


def test_a_contract_with_no_finite_price_still_has_a_chart(api):
    contract_id = api.model_contract(severity={"kind": "pareto", "minimum": 1, "shape": 0.8})
    assert "loss_by_return_period" in charts(api, f"contracts/{contract_id}")


def test_a_study_takes_its_contracts_names_and_unit(api):
    wind = np.arange(60.0, 160.0)
    dataset = api.upload({"wind": wind, "loss": (wind - 60) ** 2 / 100})
    spec = {"index": ["wind"], "loss": "loss", "currency": "USD", "unit": 1e6}
    jobs = [
        api.calibrate("index_trigger", dataset, name=name, payout={"points": [point]}, **spec)
        for name, point in (("Low", [100, 40]), ("High", [140, 80]))
    ]
    job = api.analyse(
        "comparison", contract_ids=[one["contract_id"] for one in jobs], resamples=100
    )
    chart = charts(api, f"analyses/{job['id']}")["net_loss"]
    assert "Net loss (USD millions)" in titles(chart)
    assert chart["layer"][0]["encoding"]["color"]["scale"]["domain"][1:] == ["1. Low", "2. High"]


def test_labels_that_look_like_numbers_stay_labels(api):
    table = {"event": [97, 3], "rate": [0.1, 0.2], "loss": [50.0, 10], "deviation": [9.0, 2]}
    dataset = api.upload(table | {"exposure": [200.0, 40]})
    job = api.analyse("basis_risk_bounds", dataset, exposure_range=0.2)
    rows = charts(api, f"analyses/{job['id']}")["largest_events"]["data"]["values"]
    assert [row["x"] for row in rows] == ["97", "3"]


def test_the_charts_of_a_million_rows_stay_under_a_megabyte_and_keep_the_extremes(api):
    rng = np.random.default_rng(0)
    wind = rng.uniform(60, 160, 1_000_000).round(2)
    loss = (rng.pareto(2, len(wind)) * (wind - 60)).round(3)
    job = api.calibrate(
        "index_trigger",
        api.upload({"wind": wind, "loss": loss}),
        index=["wind"],
        loss="loss",
        payout={"points": [[120, 80]]},
    )
    answer = api.get(f"/v1/contracts/{job['contract_id']}/charts")
    assert len(answer.content) < 1_000_000
    (chart,) = (spec for spec in body(answer)["data"] if spec["name"] == "payout_against_index")
    assert max(row["y"] for row in chart["data"]["values"]) == pytest.approx(loss.max())


def test_a_logarithmic_axis_leaves_out_what_it_cannot_show():
    figure = Figure(
        name="f",
        title="F",
        x=Axis(title="Loss", unit="money", log=True),
        y=Axis(title="Chance", unit="share"),
        series=(Series.of("A", "points", [0, -1, 5], [0.3, 0.2, 0]),),
    )
    spec = to_vega_lite(figure, "EUR")
    assert spec["data"]["values"] == [{"series": 0, "x": 5, "y": 0}]
    assert titles(spec) == {"Loss (EUR)", "Chance (%)"}
