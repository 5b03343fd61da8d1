import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from tailquote import InputError
from tailquote.excess_layer import ExcessLayerSpec
from tailquote.registry import methods
from tests.support.excess_layer import codes, ends, fit, pareto_losses, price
from tests.support.shared import table

MODELS = ["pareto", "gpd"]
LOSSES = np.sort(pareto_losses(200))


def test_danish_gpd_above_ten():
    result = fit(table("danish_fire.csv"), threshold=10, tail_model="gpd").result
    assert result.tail_count == 109
    assert (round(result.tail_index, 3), round(result.scale, 3)) == (0.497, 6.975)
    assert result.intervals.likelihood_ratio.method == "profile_likelihood"
    assert not result.fit_test.rejected


@pytest.mark.parametrize("tail_model", MODELS)
@pytest.mark.parametrize("tail", [{"tail_count": 100}, {"threshold": 100_000}, {}])
def test_censoring_makes_the_liability_tail_heavier(tail_model, tail):
    data = table("liability_claims.csv")
    plain = fit(data, tail_model=tail_model, **tail)
    censored = fit(data, tail_model=tail_model, censored="censored", **tail)
    assert censored.result.tail_index > plain.result.tail_index
    assert price(censored, 5e5, 5e5).premium > price(plain, 5e5, 5e5).premium
    assert "heaped_losses" in codes(plain)
    assert {"censored_below_threshold", "priced_without_policy_limits"} <= codes(censored)


@pytest.mark.parametrize("tail_model", MODELS)
@pytest.mark.parametrize(
    ("losses", "fields", "code"),
    [
        (LOSSES, {"threshold": float(LOSSES[-2])}, "too_few_exceedances"),
        (LOSSES, {"threshold": float(LOSSES[-10])}, "too_few_exceedances"),
        (LOSSES, {"threshold": float(LOSSES[-1])}, "threshold_above_data"),
        (LOSSES, {"tail_count": 200}, "tail_count_too_large"),
        (LOSSES[:10], {}, "too_few_exceedances"),
        (np.full(100, 7.0), {}, "too_few_exceedances"),
        (np.zeros(100), {}, "too_few_exceedances"),
        (np.minimum(LOSSES, 1.5), {"tail_count": 20}, "too_few_exceedances"),
        (-LOSSES, {}, "negative_loss"),
        (LOSSES, {"censored": "all", "tail_count": 50}, "too_few_exceedances"),
        (LOSSES, {"censored": "absent"}, "unknown_column"),
    ],
)
def test_a_tail_that_cannot_be_fitted_is_refused_at_once(tail_model, losses, fields, code):
    spec = ExcessLayerSpec(loss="loss", tail_model=tail_model, **fields)
    with pytest.raises(InputError) as refusal:
        methods()["excess_layer"].check(spec=spec, data={"loss": losses, "all": losses >= 0})
    assert refusal.value.code == code


@pytest.mark.parametrize(
    "fields", [{"tail_count": 9}, {"tail_count": 50, "threshold": 3}, {"risk_aversion": 0.9}]
)
def test_contradictory_or_impossible_fields(fields):
    with pytest.raises(ValidationError, match=next(iter(fields))):
        ExcessLayerSpec(loss="loss", **fields)


@pytest.mark.parametrize(("count", "warned"), [(10, True), (29, True), (30, False)])
def test_few_exceedances_warn_in_every_quote(count, warned):
    assert ("few_exceedances" in codes(price(fit(LOSSES, tail_count=count), 5, 5))) is warned


def test_zero_losses():
    losses = np.append(LOSSES, np.zeros(2000))
    assert fit(losses).result.threshold >= 1
    with pytest.raises(InputError, match="above 0"):
        fit(losses, tail_count=200)
    assert fit(losses, threshold=0, tail_model="gpd").result.tail_count == 200


def test_ties_at_the_threshold():
    losses = np.sort(np.round(pareto_losses()))[::-1]
    strict = np.count_nonzero(losses > losses[100])
    assert strict < 100
    pareto, gpd = (fit(losses, tail_count=100, tail_model=model) for model in MODELS)
    assert pareto.result.tail_index == pytest.approx(np.log(losses[:100] / losses[100]).mean())
    assert (pareto.result.tail_count, gpd.result.tail_count) == (100, strict)
    by_amount = fit(losses, threshold=float(losses[100]))
    assert by_amount.result.tail_count == strict
    for fitted in (pareto, gpd, by_amount):
        assert "ties_at_threshold" in codes(fitted) & codes(price(fitted, 5, 5))


@pytest.mark.parametrize("tail_model", MODELS)
def test_a_heap_at_a_policy_limit_warns_and_declaring_it_mends_the_fit(tail_model):
    true = pareto_losses(5000)
    data = {"loss": np.minimum(true, 8), "capped": true > 8, "year": 2000 + np.arange(5000) % 20}
    fields = {"tail_model": tail_model, "tail_count": 800}
    blind, declared = fit(data, **fields), fit(data, censored="capped", **fields)
    assert "heaped_losses" in codes(price(blind, 5, 5)) - codes(declared)
    assert blind.result.tail_index_interval.upper < 0.5
    low, high = ends(declared.result.tail_index_interval)
    assert low < 0.5 < high
    trend = {"date": "year", "annual_rate": 0.03, "to": 2024}
    assert "heaped_losses" in codes(fit(data, trend=trend, **fields))
    assert fit(data, tail_model=tail_model).result.threshold < 8


@pytest.mark.parametrize("fields", [{}, {"interval": "likelihood_ratio"}, {"tail_model": "gpd"}])
def test_every_exceedance_at_one_limit(fields):
    fitted = fit(np.minimum(LOSSES, 2), threshold=float(LOSSES[LOSSES < 2].max()), **fields)
    assert {"heaped_losses", "poor_tail_fit"} <= codes(fitted)
    quoted = price(fitted, limit=1)
    assert quoted.interval.lower < quoted.premium < quoted.interval.upper


def test_a_shape_below_minus_a_half_is_fitted_with_a_warning():
    losses = stats.genpareto.rvs(-0.75, scale=3, size=2000, random_state=0)
    fitted = fit(losses, tail_count=400, tail_model="gpd")
    assert fitted.result.shape == pytest.approx(-0.75, abs=0.1)
    assert fitted.contract.law.upper_bound >= losses.max()
    beyond = price(fitted, 5, 5)
    assert beyond.premium == 0
    assert {"irregular_shape", "bounded_tail"} <= codes(beyond)


def test_exponential_losses_fit_a_gpd_and_fail_the_pareto_test():
    losses = stats.expon.ppf((np.arange(3000) + 0.5) / 3000)
    gpd = fit(losses, tail_count=1000, tail_model="gpd")
    assert abs(gpd.result.shape) < 0.01
    assert price(gpd, 2, 3).premium == pytest.approx(np.exp(-2) - np.exp(-5), rel=0.005)
    assert "poor_tail_fit" in codes(fit(losses, tail_count=1000)) - codes(gpd)


def test_a_gpd_never_carries_the_tilting_interval():
    assert ExcessLayerSpec(loss="loss", tail_model="gpd").interval == "likelihood_ratio"
    fitted = fit(LOSSES, tail_model="gpd", interval="data_tilting")
    assert "interval_replaced" in codes(fitted)
    assert price(fitted, 5, 5).interval.method == "profile_likelihood"


def test_rows_with_no_loss_still_count_as_events():
    fitted = fit(np.append(LOSSES, [np.nan] * 50), tail_count=30, years=10)
    assert (fitted.result.rows_used, fitted.contract.frequency.events_per_year) == (200, 25)
    assert "rows_left_out" in codes(price(fitted, 5, 5))
