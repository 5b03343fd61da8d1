"""Contracts from a stated model and from an event loss table."""

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx
from scipy.special import betaincc

from tailquote import InputError, Terms, load_contract, settle
from tailquote.models import (
    EventTableSpec,
    StatedModelSpec,
    calibrate_event_table,
    calibrate_stated_model,
)
from tailquote.models.examples import storm_table
from tests.support.pricing import codes, price, simulated_totals
from tests.support.shared import table

BETA = {"loss": "loss", "rate": "rate", "deviation": "deviation", "exposure": "exposure"}


def calibrate(data, **spec):
    return calibrate_event_table(data, EventTableSpec(**spec))


def beta_shapes(mean, deviation, exposure):
    size = mean * (exposure - mean) / deviation**2 - 1
    return size * mean / exposure, size * (1 - mean / exposure)


@pytest.fixture(scope="module")
def rms():
    data = table("raw/rms_style_elt.csv")
    spec = {"loss": "mean", "rate": "rate", "deviation": ["sdevi", "sdevc"], "exposure": "exp"}
    shapes = beta_shapes(data["mean"], data["sdevi"] + data["sdevc"], data["exp"])
    return data, shapes, calibrate(data, **spec)


@pytest.mark.parametrize(
    ("severity", "mean"),
    [
        ({"location": 10, "shape": 0.5, "scale": 5}, 20),
        ({"kind": "pareto", "minimum": 10, "shape": 3}, 15),
        ({"kind": "lognormal", "log_mean": 1, "log_deviation": 2}, np.exp(3)),
        ({"kind": "gamma", "shape": 2, "scale": 5}, 10),
        ({"kind": "weibull", "shape": 0.5, "scale": 5}, 10),
    ],
)
def test_a_stated_model_is_stored_and_quoted(severity, mean):
    spec = StatedModelSpec(events_per_year=3, severity=severity, loading=0.1)
    made = calibrate_stated_model(spec)
    answer = price(load_contract(made.contract.model_dump_json()))
    assert answer == price(made.contract)
    assert made.result.annual_mean == approx(3 * mean) and answer.premium == approx(3.3 * mean)
    assert answer.interval is None and answer.burn_cost is None and made.figures


def test_a_stated_model_with_no_mean_still_prices_a_layer():
    spec = StatedModelSpec(severity={"kind": "pareto", "minimum": 1, "shape": 1})
    made = calibrate_stated_model(spec)
    assert made.result.expected_payout_per_event is None and codes(made) == {"infinite_mean"}
    assert price(made.contract, attachment=1, limit=9).premium == approx(np.log(10))


def test_the_rms_table_keeps_its_mean_and_its_beta_layers(rms):
    data, (alpha, beta), made = rms
    contract = load_contract(made.contract.model_dump_json())
    assert made.result.annual_mean == approx(6_126_505.99, abs=0.005) and not made.warnings
    assert price(contract).expected_payout == approx(6_126_505.99, abs=0.01)

    def above(x):
        ratio = np.minimum(x / data["exp"], 1)
        parts = data["mean"] * betaincc(alpha + 1, beta, ratio) - x * betaincc(alpha, beta, ratio)
        return data["rate"] @ parts

    for start in (1e3, 1e6, 1e8, 5e9):
        answer = price(contract, attachment=start, limit=start / 2)
        assert answer.expected_payout == approx(above(start) - above(1.5 * start), rel=1e-7)


def test_annual_terms_on_the_rms_table_against_simulation(rms):
    data, (alpha, beta), made = rms
    rng, years, rate = np.random.default_rng(0), 1_000_000, data["rate"].sum()

    def draw(size):
        rows = rng.choice(len(alpha), size, p=data["rate"] / rate)
        return data["exp"][rows] * rng.beta(alpha[rows], beta[rows])

    paid = np.clip(simulated_totals(draw, (1e6, 2e7), rate, 1, years, rng) - 1.5e7, 0, 2e7)
    terms = {"attachment": 1e6, "limit": 2e7, "aggregate_deductible": 1.5e7, "reinstatements": []}
    assert price(made.contract, **terms).premium == approx(paid.mean(), abs=4e-3 * paid.std())


def test_the_hurricane_table():
    data = table("raw/hurricane_elt_semicolons.csv", separator=";")
    made = calibrate(data, loss="Loss", rate="Rate")
    assert made.result.annual_mean == approx(6_309_377.06, abs=0.005)
    for start in (1e3, 1e5, 5e5, 5e6):
        right = data["Rate"] @ np.clip(data["Loss"] - start, 0, start)
        assert price(made.contract, attachment=start, limit=start).premium == approx(right)
    assert "layer_never_reached" in codes(price(made.contract, attachment=3e7))


def test_the_oasis_tables():
    periods, where = table("raw/oasis_splt.csv"), [{"column": "SampleId", "op": "=", "value": -1}]
    made = calibrate(periods, loss="Loss", years=1000, where=where)
    assert price(made.contract).premium == approx(235_819.24, abs=0.005)
    assert [notice.code for notice in made.warnings] == ["mean_losses_only", "own_years_unused"]
    assert "mixed_samples" in codes(price(calibrate(periods, loss="Loss", years=1000).contract))
    with pytest.raises(InputError, match="EventRate"):
        calibrate(table("raw/oasis_melt.csv", null_values="nan"), loss="MeanLoss", rate="EventRate")


def test_certain_and_uncertain_events_together():
    data = {"loss": [50, 30, 0], "rate": [1, 2, 1], "exposure": [100, 60, 0]}
    contract = calibrate(data | {"deviation": [100 / 12**0.5, 0, 0]}, **BETA).contract
    answer = price(contract, attachment=20, limit=10)
    assert answer.premium == approx(7.5 + 20)
    assert answer.exhaustion_probability == approx(1 - np.exp(-2.7))
    assert settle(contract, Terms(limit=5), {"loss": [3, 9]}).payouts.tolist() == [3, 5]


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_neither_the_unit_nor_the_order_of_rows_matters(unit):
    def premium(data, unit):
        terms = {"attachment": 50 * unit, "limit": 200 * unit, "reinstatements": [1]}
        return price(calibrate(data, **BETA).contract, **terms).premium / unit

    data = storm_table()
    other = {name: values[::-1] * (1 if name == "rate" else unit) for name, values in data.items()}
    assert premium(other, unit) == approx(premium(data, 1), rel=1e-9)


def test_a_row_that_lacks_a_value_still_happens():
    made = calibrate({"loss": [10, 20, None], "rate": [1, 1, 4]}, loss="loss", rate="rate")
    assert (made.result.events_per_year, made.result.annual_mean) == (6, 90)
    assert made.result.rows_used == 2 and "rate_uplift" in codes(made)
    assert calibrate({"loss": [10, 20, None]}, loss="loss", years=3).result.annual_mean == 15


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"rate": [1, -1]}, "impossible_rate"),
        ({"loss": [5, 11]}, "impossible_event"),
        ({"deviation": [1, 5]}, "impossible_event"),
        ({"loss": [5, 0]}, "impossible_event"),
    ],
)
def test_an_impossible_row_is_named(change, code):
    data = {"loss": [5, 5], "rate": [1, 1], "deviation": [1, 1], "exposure": [10, 10]} | change
    with pytest.raises(InputError) as refusal:
        calibrate(data, **BETA)
    assert (refusal.value.code, refusal.value.rows) == (code, (2,))


@pytest.mark.parametrize(
    ("spec", "named"),
    [
        ({}, "`years`"),
        ({"rate": "r", "years": 5}, "`rate` and `years`"),
        ({"rate": "r", "deviation": ["s"]}, "`exposure`"),
        ({"rate": "r", "deviation": ["s", "S"], "exposure": "e"}, "twice"),
    ],
)
def test_contradictory_specs(spec, named):
    with pytest.raises(ValidationError, match=named):
        EventTableSpec(loss="loss", **spec)
