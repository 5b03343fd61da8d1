"""The price of a season: its trend, its law and its interval."""

import numpy as np
import pytest
from scipy import stats

from tailquote import Terms, quote
from tailquote.weather.law.climate import Climate
from tailquote.weather.law.limits import IndexLimits
from tests.support.weather import (
    HEATING,
    RAIN,
    cover,
    days,
    one_day_seasons,
    phase,
    rainy,
    station,
    warning,
)

DROUGHT = phase([[60, 0], [20, 100]])
ONE_DAY = {"end": "06-01"}


def at_jfk(**spec):
    return cover(station("cdo_daily_jfk.csv"), HEATING, date="DATE", **spec)


def smoothed(columns, limits, slopes=0.0):
    values = np.column_stack(columns)
    seasons, phases = np.arange(len(values)), values.shape[1]
    climate = Climate(seasons, values, np.full(phases, slopes), len(values), (limits,) * phases, 0)
    return np.column_stack(climate.draws("smoothed")), climate.restated


@pytest.mark.parametrize(("detrend", "expected"), [("none", 9.146154), ("linear", 15.075130)])
def test_a_warm_winter_at_jfk(detrend, expected):
    found = at_jfk(season=2023, detrend=detrend, index_law="empirical")
    seasons = {one.season: one for one in found.result.seasons}
    assert (len(seasons), seasons[1970].indices, seasons[2011].indices) == (52, (4247.5,), (3213,))
    price = quote(found.contract)
    assert price.basis == "per_period"
    assert price.expected_payout == pytest.approx(expected, abs=1e-6)
    assert price.burn_cost == pytest.approx(expected, abs=1e-6)
    paid = [one.payout for one in found.result.seasons]
    assert [(burn.last, burn.burn_cost) for burn in found.result.burn] == [
        (last, pytest.approx(np.mean(paid[-(last or 52) :]))) for last in (10, 20, 30, None)
    ]
    assert not [notice for notice in found.warnings if notice.severity == "caution"]


def test_by_default_the_next_season_is_priced_on_a_damped_trend():
    result = at_jfk().result
    years, seen = np.array([(one.season, *one.indices) for one in result.seasons]).T
    line = stats.linregress(years, seen)
    squared = (line.slope / line.stderr) ** 2
    restated = seen + line.slope * squared / (1 + squared) * (2022 - years)
    assert (result.season, str(result.start), str(result.end)) == (2022, "2022-11-01", "2023-03-31")
    assert [one.restated[0] for one in result.seasons] == pytest.approx(restated)


def test_oaklands_gap_is_left_out_and_named():
    found = cover(station("cdo_daily_oakland.csv"), HEATING, date="DATE")
    gap = set(range(1987, 2000))
    assert gap <= {one.season for one in found.result.seasons_left_out}
    assert all(str(year) in warning(quote(found.contract), "seasons_left_out") for year in gap)
    assert quote(found.contract).burn_cost == pytest.approx(found.result.burn_cost)


def test_phases_add_up_to_the_maximum():
    table, flood = (
        rainy(),
        phase([[60, 0], [150, 80]], start="07-01", end="07-31", direction="above"),
    )
    alone = [
        cover(table, one, season=2022, index_law="empirical").result for one in (DROUGHT, flood)
    ]
    both = cover(table, DROUGHT, flood, season=2022, index_law="empirical", maximum_payout=70)
    sums = np.sum([[season.payout for season in one.seasons] for one in alone], axis=0)
    assert sums.max() > 70 == both.contract.most_payable
    assert both.result.expected_payout == pytest.approx(np.minimum(sums, 70).mean())


def test_the_price_does_not_depend_on_the_unit():
    table = rainy()
    inches = phase([[60 / 25.4, 0], [20 / 25.4, 1e5]], RAIN | {"scale": 1 / 25.4})
    ours, theirs = (quote(cover(table, one).contract) for one in (DROUGHT, inches))
    assert theirs.premium == pytest.approx(1000 * ours.premium)
    assert theirs.interval.upper == pytest.approx(1000 * ours.interval.upper)


def test_restated_rain_is_never_negative():
    rain = np.maximum(np.linspace(50, 2, 30) + np.random.default_rng(0).normal(0, 9, 30), 0)
    found = cover(one_day_seasons(rain=rain), DROUGHT | ONE_DAY, detrend="linear")
    assert min(one.restated[0] for one in found.result.seasons) == 0


@pytest.mark.parametrize("lowest", [-np.inf, 0])
def test_smoothing_keeps_the_mean_the_variance_and_the_dependence(lowest):
    normals = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 40)
    draws, seen = smoothed(
        stats.gamma(3).ppf(stats.norm.cdf(normals)).T, IndexLimits(lowest, np.inf)
    )
    assert draws.mean(axis=0) == pytest.approx(seen.mean(axis=0))
    assert draws.var(axis=0) == pytest.approx(seen.var(axis=0), rel=1e-3)
    assert np.corrcoef(draws.T)[0, 1] == pytest.approx(np.corrcoef(seen.T)[0, 1], abs=0.03)
    assert draws.min() > lowest
    for beyond in (draws > seen.max(axis=0), draws < seen.min(axis=0)):
        assert 0.005 < beyond.mean() < 0.06


@pytest.mark.parametrize("whole", [False, True])
def test_smoothing_keeps_a_mass_at_zero_and_a_trend_thins_it(whole):
    rng = np.random.default_rng(2)
    seen = np.where(np.arange(40) % 4, np.ceil(rng.gamma(2, 4, 40)), 0)
    limits = IndexLimits(0, 92, whole)
    draws, _ = smoothed([seen], limits)
    assert np.mean(draws == 0) == 0.25
    assert (draws.mean(), draws.var()) == pytest.approx((seen.mean(), seen.var()), rel=0.01)
    assert whole == (draws == draws.round()).all()

    draws, restated = smoothed([seen], limits, slopes=0.01)
    assert restated.min() > 0
    assert 0.23 < np.mean(draws == 0) < 0.25
    assert draws.mean() == pytest.approx(restated.mean(), rel=0.01)


def test_a_count_stays_within_its_window():
    seen = np.array([30, 30, 29, 30, 27, 28, 30, 25, 29, 30.0])
    draws, _ = smoothed([seen], IndexLimits(0, 30, whole=True))
    assert (draws.max(), np.mean(draws == 30)) == (30, 0.5)
    assert draws.min() < 25


def test_a_slight_trend_does_not_make_a_rainless_season_free():
    rain = np.tile([0, 9, 14, 0, 22.0], 8)
    table, rainless = one_day_seasons(rain=rain), phase([[0, 100]], kind="step") | ONE_DAY
    assert cover(table, rainless).result.expected_payout == pytest.approx(40, rel=0.05)
    assert warning(cover(table, rainless, index_law="empirical"), "restating_breaks_ties")
    fitted = cover(table, rainless)
    assert fitted.result.burn_cost == quote(fitted.contract).burn_cost == 40
    assert not warning(fitted, "phase_never_paid")


def test_a_cover_beyond_the_record_says_so_and_its_interval_has_no_end():
    found = cover(rainy(), phase([[900, 100]], direction="above"))
    price = quote(found.contract)
    assert warning(price, "phase_never_paid")
    assert (price.premium, price.interval.upper) == (0, None)


def test_a_layer_that_few_seasons_reach_is_a_caution_of_the_quote():
    contract = at_jfk().contract
    assert not warning(quote(contract, Terms(attachment=20, limit=50)), "few_payouts")
    assert warning(quote(contract, Terms(attachment=95, limit=5)), "few_payouts")


@pytest.mark.parametrize("slope", [0, -0.03])
def test_the_interval_covers(slope):
    """`benchmarks.studies.weather` has the whole table. 100 trials have an error of 3 points."""
    rng, covered = np.random.default_rng(3), 0
    step = phase([[30 * slope + stats.norm.ppf(1 / 3), 1]], kind="step") | ONE_DAY
    for _ in range(100):
        table = one_day_seasons(rain=slope * np.arange(30) + rng.normal(size=30))
        interval = cover(table, step).result.premium_interval
        covered += interval.lower <= 1 / 3 <= interval.upper
    assert 83 <= covered <= 97


def test_the_interval_widens_with_the_distance_from_the_record():
    near, far = (at_jfk(season=season, detrend="linear") for season in (2023, 2060))
    widths = [(one := x.result.premium_interval).upper / one.lower for x in (near, far)]
    assert widths[1] > 1.5 * widths[0]
    assert warning(far, "season_far_from_record")


def test_a_moved_station_is_found_and_a_trend_is_no_jump():
    jfk = station("cdo_daily_jfk.csv")
    dates = jfk["DATE"]
    years = (dates - dates[0]).astype(float) / 365.25

    def warmed(by, **spec):
        table = {"DATE": dates, "TMAX": jfk["TMAX"] + by, "TMIN": jfk["TMIN"] + by}
        return cover(table, HEATING, date="DATE", **spec)

    moved = warmed(3 * (dates >= np.datetime64("1996-11-01")))
    assert "season 1996" in warning(moved, "jump_in_record")
    assert not warning(warmed(0.1 * years), "jump_in_record")
    assert warning(warmed(0.1 * years, detrend="none"), "drifting_values")


def test_a_constant_index_has_a_certain_price():
    found = cover(one_day_seasons(rain=np.full(25, 0.3)), phase([[0.3, 10]]) | ONE_DAY)
    assert found.result.expected_payout == found.result.premium_interval.lower == 10


def hottest_day(index, step):
    summer = phase([[step, 1]], index, start="06-01", end="08-31", direction="above", kind="step")
    return cover(station("cdo_daily_jfk.csv"), summer, date="DATE", season=2027).result


def test_tables_that_settle_alike_on_whole_degrees_are_priced_alike():
    highest = {"kind": "highest", "columns": ["TMAX"]}
    on_the_step, below_it = hottest_day(highest, 99), hottest_day(highest, 98.01)
    assert on_the_step.expected_payout == below_it.expected_payout
    # The record reached 99 in 15 of its 53 summers, and stood on it in 8.
    assert on_the_step.expected_payout == pytest.approx(15 / 53, rel=0.15)
    in_celsius = highest | {"scale": 1 / 1.8, "offset": -32 / 1.8, "reading_decimals": 1}
    converted = hottest_day(in_celsius, 37.2)
    assert converted.expected_payout == pytest.approx(on_the_step.expected_payout, rel=0.03)


def test_a_step_on_a_rounded_normal_index_is_priced_without_bias():
    rng = np.random.default_rng(0)
    step = phase([[22, 1]], kind="step", direction="above", **ONE_DAY)
    tables = (one_day_seasons(rain=rng.normal(20, 2, 50).round()) for _ in range(40))
    prices = [cover(table, step, detrend="none").result.expected_payout for table in tables]
    assert np.mean(prices) == pytest.approx(stats.norm.sf(21.5, 20, 2), rel=0.1)


def test_a_season_with_no_reading_is_not_priced_as_average_weather():
    weekend = phase([[1, 1]], {"kind": "total", "columns": ["PRCP"]}, start="02-12", end="02-14")
    table = station("cdo_daily_oakland.csv")
    strict, lax = (cover(table, weekend, date="DATE", max_missing_days=days) for days in (0, 3))
    assert lax.result.seasons == strict.result.seasons
    assert warning(lax, "seasons_left_out")


def test_many_filled_days_are_a_caution():
    table = rainy()
    for every, is_doubted in ((30, False), (5, True)):
        rain = np.where(np.arange(len(table["rain"])) % every, table["rain"], np.nan)
        found = cover(table | {"rain": rain}, DROUGHT, max_missing_days=10)
        assert bool(warning(found, "many_days_filled")) == is_doubted


def test_a_winter_day_that_stays_at_freezing_is_no_failed_logger():
    table = dict(station("chicago.dly"))
    day = table["date"] == np.datetime64("2000-01-10")
    assert day.any()
    table |= {name: np.where(day, 0, table[name]) for name in ("TMAX", "TMIN")}
    winter = HEATING | {"index": HEATING["index"] | {"below": 18}}
    assert not warning(cover(table, winter), "possible_missing_value_code")


@pytest.mark.parametrize(("offset", "is_doubted"), [(0.5, False), (4, True)])
def test_a_backup_that_reads_otherwise_is_doubted(offset, is_doubted):
    dates = days("1991-01-01", "2020-12-31")
    heat = np.random.default_rng(0).normal(20, 5, len(dates))
    own = np.where(np.arange(len(dates)) % 9, heat, np.nan)
    index = {"kind": "mean", "columns": ["own"], "backup": ["near"]}
    table = {"date": dates, "own": own, "near": heat + offset}
    fitted = cover(table, phase([[20, 0], [18, 100]], index), catalogue="North")
    assert bool(warning(fitted, "backup_biased")) == is_doubted
    assert fitted.contract.catalogue == "North"
