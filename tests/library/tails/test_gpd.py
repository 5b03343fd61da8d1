import numpy as np
import pytest
from scipy import optimize, stats

from tailquote import FitError
from tailquote.laws import gpd_layer_mean
from tailquote.tails import TailOutline, fit_gpd
from tests.support.shared import table


def sample(shape, size, seed=0):
    return stats.genpareto.rvs(shape, scale=3, size=size, random_state=seed)


def log_likelihood(excesses, censored, shape, scale):
    law = stats.genpareto
    seen = law.logpdf(excesses[~censored], shape, scale=scale).sum()
    return seen + law.logsf(excesses[censored], shape, scale=scale).sum()


def test_danish_losses_above_ten():
    losses = table("danish_fire.csv")["loss"]
    fit = fit_gpd(losses[losses > 10] - 10)
    assert (fit.count, round(fit.shape, 3), round(fit.scale, 3)) == (109, 0.497, 6.975)


@pytest.mark.parametrize("shape", [-0.8, -0.4, 0, 0.5, 2])
@pytest.mark.parametrize("censored_share", [0, 0.2])
def test_no_nearby_law_is_more_likely(shape, censored_share):
    excesses = sample(shape, 300)
    cap = np.quantile(excesses, 1 - censored_share)
    censored, excesses = excesses > cap, np.minimum(excesses, cap)
    fit = fit_gpd(excesses, censored)
    best = optimize.minimize(
        lambda x: min(-log_likelihood(excesses, censored, *x), 1e9),
        [shape, 3.0],
        method="Nelder-Mead",
        bounds=[(-1, 10), (0.1, 100)],
        options={"xatol": 1e-6, "fatol": 1e-9},
    )
    assert log_likelihood(excesses, censored, fit.shape, fit.scale) >= -best.fun - 1e-8
    assert [fit.shape, fit.scale] == pytest.approx(best.x, abs=1e-4)


def test_a_sample_whose_best_shape_is_zero():
    # The score at shape 0 vanishes where the standard deviation equals the mean.
    base = sample(0, 200)
    power = optimize.brentq(lambda a: np.std(base**a) - np.mean(base**a), 0.5, 2, xtol=1e-15)
    fit = fit_gpd(base**power)
    assert abs(fit.shape) < 1e-9
    assert fit.scale == pytest.approx(np.mean(base**power), rel=1e-9)


def test_the_floor_on_the_shape_binds_and_cuts_the_region():
    excesses = sample(-0.3, 200)
    fit = fit_gpd(excesses, min_shape=0)
    assert (fit.shape, fit.scale) == (0, pytest.approx(excesses.mean()))
    low, high = fit.outline(1000, 0.9).shape_range
    assert low == 0 < high
    assert -1 < fit_gpd(excesses).shape < 0


def test_equal_excesses_give_the_uniform_law():
    fit = fit_gpd(np.full(12, 5.0))
    assert (fit.shape, fit.scale) == (-1, pytest.approx(5))
    assert np.isfinite(fit.outline(12, 0.9).scales).all()


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_changes_only_the_scale(unit):
    excesses = sample(0.4, 100)
    plain, scaled = fit_gpd(excesses), fit_gpd(excesses * unit)
    assert scaled.shape == pytest.approx(plain.shape, rel=1e-10)
    assert scaled.scale == pytest.approx(plain.scale * unit, rel=1e-10)


def test_a_long_sample_is_pooled_without_moving_the_fit():
    excesses = sample(0.5, 100_000)
    fit = fit_gpd(excesses)
    z = fit.shape * excesses / fit.scale
    assert np.log1p(z).mean() == pytest.approx(fit.shape, rel=1e-6)
    assert (1 + fit.shape) * (1 / (1 + z)).mean() == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize(("values", "censored"), [([1.0], None), ([1, 2, 3], [1, 1, 0])])
def test_one_observed_point_is_refused(values, censored):
    with pytest.raises(FitError, match="at least two"):
        fit_gpd(values, censored)


@pytest.mark.parametrize(("shape", "floor"), [(0.5, -1), (-0.2, -1), (0.02, 0)])
@pytest.mark.parametrize("highest", [False, True])
def test_the_outline_gives_the_profile_likelihood_interval(shape, floor, highest):
    excesses, rows = sample(shape, 80, seed=3), 900
    censored = np.zeros(80, dtype=bool)
    fit = fit_gpd(excesses, min_shape=floor)
    outline = TailOutline.model_validate_json(fit.outline(rows, 0.9).model_dump_json())

    def price(p, shape, scale):
        return p * gpd_layer_mean(3, 15, shape, scale)

    def whole(p, shape, scale):
        return stats.binom.logpmf(80, rows, p) + log_likelihood(excesses, censored, shape, scale)

    def law(x):
        # The third variable keeps the largest excess inside the law's range.
        return x[0] / 10, x[1], np.exp(x[2]) + max(-x[1], 0) * excesses.max()

    start = [800 / rows, fit.shape, np.log(fit.scale - max(-fit.shape, 0) * excesses.max())]
    least = whole(*law(start)) - stats.chi2.ppf(0.9, 1) / 2
    best = optimize.minimize(
        lambda x: (-1 if highest else 1) * np.log(price(*law(x))),
        start,
        method="SLSQP",
        bounds=[(0.5, 1.5), (max(floor, fit.shape - 0.3), 2), (-5, 3)],
        constraints={"type": "ineq", "fun": lambda x: whole(*law(x)) - least},
        options={"ftol": 1e-9},
    )
    found = price(*outline.extreme(price, highest=highest))
    assert found == pytest.approx(price(*law(best.x)), rel=5e-5)
