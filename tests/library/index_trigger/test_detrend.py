"""An index that drifts, restated to the year that is priced."""

import numpy as np
import pytest
from scipy import stats

from tailquote import InputError, by_year, load_contract, quote
from tailquote.evaluation import BacktestSpec, backtest
from tests.support.index_trigger import codes, linear, step, trigger
from tests.support.weather import HEATING, indices, station, warning

YEARS = np.arange(1985, 2025)
SEASONS = {"date": "year", "one_per_period": True}
PUT = {"direction": "below", "payout": linear([3700, 0], [3200, 100])}


def warming(seed=0):
    noise = np.random.default_rng(seed).normal(0, 150, len(YEARS))
    return {"year": YEARS, "index": 4200 - 15 * (YEARS - 1985) + noise}


def test_a_put_on_real_winters_costs_what_the_weather_cover_does():
    seasons = indices(station("cdo_daily_jfk.csv"), HEATING, date="DATE").table
    spec = PUT | {"index": "index_1", "date": "season", "one_per_period": True}
    found = trigger(seasons, detrend={"kind": "linear", "to": 2023}, **spec).result
    assert found.premium == pytest.approx(15.075130)
    assert found.trend_fit.actual_burn_cost == pytest.approx(9.146154)


@pytest.mark.parametrize("kind", ["linear", "ratio"])
def test_the_price_and_the_years_are_restated_and_settlement_is_not(kind):
    data = warming()
    line, index = np.poly1d(np.polyfit(YEARS, data["index"], 1)), data["index"]
    moved = (
        index + line(2025) - line(YEARS) if kind == "linear" else index * line(2025) / line(YEARS)
    )
    found = trigger(data, detrend={"kind": kind, "to": 2025}, **PUT, **SEASONS)
    contract, paid = load_contract(found.contract.model_dump_json()), (3700 - moved) / 5
    price = quote(contract)
    assert [year.payout for year in by_year(contract)] == pytest.approx(paid.clip(0, 100))
    assert price.premium == pytest.approx(price.burn_cost) == paid.clip(0, 100).mean()
    assert price.interval == found.result.premium_interval
    assert contract.pay(data).amounts == pytest.approx(((3700 - index) / 5).clip(0, 100))
    assert "drifting_values" not in codes(found)
    assert "trend_not_applied" in codes(backtest(data, BacktestSpec(), contract=contract))


def test_the_warning_of_a_drift_gives_the_field_and_its_effect():
    message = warning(trigger(warming(), one_per_period=True, **PUT), "drifting_values")
    mended = trigger(warming(), detrend={"to": 2025}, **PUT, **SEASONS).result
    assert "`date` set to 'year' and `detrend` to" in message
    assert float(message.split("burn cost is ")[1].split()[0]) == pytest.approx(
        mended.premium, 1e-3
    )


@pytest.mark.parametrize("to", [2005, 2025, 2060])
def test_the_interval_of_a_straight_payout_is_that_of_the_regression_line(to):
    data = warming()
    found = trigger(data, payout=linear([0, 0], [9000, 9000]), detrend={"to": to}, **SEASONS)
    error = stats.linregress(YEARS - to, data["index"]).intercept_stderr
    interval = found.result.premium_interval
    width = 2 * stats.t.ppf(0.95, 38) * error
    assert interval.upper - interval.lower == pytest.approx(width, rel=0.06)
    assert ("trend_extrapolated" in codes(found)) == (to != 2025)


@pytest.mark.parametrize("law", ["fitted", "averaged"])
def test_a_tail_s_interval_holds_the_error_of_the_trend(law):
    data = warming()
    found = trigger(data, detrend={"to": 2025}, index_law=law, **PUT, **SEASONS)
    restated = data["index"] + found.result.trend_fit.slope * (2025 - YEARS)
    known = trigger({"index": restated}, index_law=law, one_per_period=True, **PUT).result
    wide, narrow = (
        quote(load_contract(found.contract.model_dump_json())).interval,
        known.premium_interval,
    )
    assert found.result.premium == pytest.approx(known.premium)
    assert wide.upper - wide.lower > 1.3 * (narrow.upper - narrow.lower)


def test_rows_of_one_year_do_not_make_the_slope_sure():
    data = {name: np.repeat(values, 25) for name, values in warming().items()}
    span = {"date": "year", "first_year": 1985, "last_year": 2024}
    many = trigger(data, detrend={"to": 2025}, **PUT, **span).result.trend_fit.slope_interval
    one = trigger(warming(), detrend={"to": 2025}, **PUT, **SEASONS).result.trend_fit.slope_interval
    assert many.upper - many.lower == pytest.approx(one.upper - one.lower, rel=0.25)


def test_a_rainless_season_stays_rainless_where_zero_is_a_bound():
    data = {"year": YEARS, "index": np.where(YEARS % 4, YEARS - 1980.0, 0)}
    spec = SEASONS | {"direction": "below", "payout": step([0, 100]), "detrend": {"to": 2025}}
    assert trigger(data, bounds=[0, None], **spec).result.premium == pytest.approx(25)


def test_a_slight_trend_that_moves_counts_off_a_step_is_named():
    data = {"year": YEARS, "index": np.tile([5.0, 3, 3, 5], 10)}
    data["index"][1] = 4
    found = trigger(data, payout=step([5, 100]), detrend={"to": 2025}, **SEASONS)
    assert "burn 50 instead of 0" in warning(found, "restating_breaks_ties")


def test_a_table_is_fitted_to_the_index_that_caused_the_loss():
    data = warming()
    data["loss"] = 50.0 * (data["index"] < 3800)
    spec = SEASONS | {"direction": "below", "loss": "loss", "fit": {"point_count": 1}}
    plain, found = (trigger(data, detrend=one, **spec).result for one in (None, {"to": 2025}))
    assert found.payout == plain.payout
    scores = [one.scorecard.cross_validated.cvar.insured for one in (found, plain)]
    assert scores[0] == pytest.approx(scores[1])
    assert found.premium > 2 * plain.premium


def test_what_cannot_be_detrended_is_refused():
    with pytest.raises(ValueError, match="`detrend` needs `date`"):
        trigger(warming(), detrend={"to": 2025}, years=40, **PUT)
    for data, detrend, code in (
        (warming(), {"kind": "ratio", "to": 2900}, "trend_not_positive"),
        ({"year": YEARS[:4], "index": [1, 2, 3, 5]}, {"to": 2025}, "too_few_years"),
        (warming() | {"year": np.arange(1, 41)}, {"to": 2025}, "dates_needed"),
    ):
        with pytest.raises(InputError) as refusal:
            trigger(data, detrend=detrend, **PUT, **SEASONS)
        assert refusal.value.code == code
