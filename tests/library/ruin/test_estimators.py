import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp, ndtr

from tailquote.copulas import Copula
from tailquote.ruin.estimators.margins import fit_margins
from tests.support.copulas import draw
from tests.support.ruin import FLORIDA, calibrate, codes, designer, noisy
from tests.support.shared import table


def test_isotonic_pools_ties_and_is_linear_between_points():
    data = {"index": [1, 1, 2, 2, 3, 3, 4, 4, 6, 6], "loss": [0, 2, 5, 5, 1, 1, 4, 8, 10, 10]}
    points = np.array([[0], [1], [2.5], [3.5], [5], [9]])
    assert designer(data).mean(points) == pytest.approx([1, 1, 3, 4.5, 8, 10])


@pytest.mark.parametrize("aversion", [0.01, 3, 400])
def test_the_isotonic_certainty_equivalent_is_the_max_min_formula(aversion):
    found = designer(noisy(30, noise=0.5))
    exponents, size = aversion * found.events.loss, 30

    def pooled(first, last):
        return logsumexp(exponents[first : last + 1]) - np.log(last + 1 - first)

    means = [[pooled(i, j) if j >= i else np.inf for j in range(size)] for i in range(size)]
    expected = [max(min(means[i][at:]) for i in range(at + 1)) for at in range(size)]
    assert aversion * found.estimator(aversion)(found.events.index) == pytest.approx(expected)


def test_linear_takes_several_indices_of_any_scale():
    rng = np.random.default_rng(0)
    wind, pressure = rng.uniform(0, 1e-3, 3000), rng.uniform(9e8, 1e9, 3000)
    data = {"wind": wind, "pressure": pressure}
    data["loss"] = 30 + 5e3 * wind - 2e-8 * pressure + rng.normal(0, 0.5, 3000)
    found = designer(data, index=["wind", "pressure"], conditional_mean="linear")
    assert found.mean.slopes == pytest.approx([5e3, -2e-8], rel=0.05)
    # With normal errors, the certainty equivalent is the mean + a × variance ÷ 2.
    centre = found.events.index.mean(axis=0, keepdims=True)
    assert found.estimator(1.0)(centre) - found.mean(centre) == pytest.approx(0.125, rel=0.1)


def test_a_repeated_index_changes_nothing_and_is_named():
    data = noisy()
    data["twice"] = 2 * data["index"]
    both = calibrate(data, index=["index", "twice"], conditional_mean="linear")
    alone = designer(data, conditional_mean="linear").covers["index"].rate
    assert both.result.covers["index"].decay_rate == pytest.approx(alone)
    assert "collinear_index" in codes(both)


@pytest.mark.parametrize(
    ("family", "law", "shape"),
    [
        ("lognormal", stats.lognorm(1.2, scale=30), 1.2),
        ("gamma", stats.gamma(3, scale=30), 3),
        ("weibull", stats.weibull_min(0.6, scale=30), 0.6),
        ("gpd", stats.genpareto(0.7, scale=30), 0.7),
        ("normal", stats.norm(15, 30), 0.5),
    ],
)
def test_each_margin_is_recovered_and_inverts(family, law, shape):
    chances = (np.arange(4000) + 0.5) / 4000
    zeros = 0 if family == "normal" else 1000
    best = fit_margins(np.append(law.ppf(chances), np.zeros(zeros)), may_be_normal=True)[0]
    assert best.family == family
    assert (best.shape, best.scale) == pytest.approx((shape, 30), rel=0.005)
    values = law.ppf([0.01, 0.5, 0.999])
    expected = best.zero_probability + (1 - best.zero_probability) * law.cdf(values)
    assert ndtr(best.scores(values)) == pytest.approx(expected, abs=1e-3)
    assert best.quantiles(best.scores(values)) == pytest.approx(values)


def test_the_copula_route_meets_the_lognormal_closed_form_on_a_falling_index():
    scores = stats.norm.ppf(draw(Copula(family="gaussian", parameter=0.8), 5000, _rng()))
    data = {"index": 50 - 20 * scores[:, 0], "loss": np.exp(0.7 * scores[:, 1])}
    found = designer(data, conditional_mean="copula")
    at = np.array([-1.5, 0, 1, 2])
    expected = np.exp(0.7 * 0.8 * at + 0.7**2 * (1 - 0.8**2) / 2)
    assert found.mean((50 - 20 * at)[:, None]) == pytest.approx(expected, rel=0.03)


def test_the_copula_route_allows_for_zero_losses():
    u, v = draw(Copula(family="gumbel", parameter=2), 5000, _rng()).T
    loss = stats.gamma.ppf(np.maximum(v - 0.41, 0) / 0.59, 2)
    found = designer({"index": stats.lognorm.ppf(u, 1), "loss": loss}, conditional_mean="copula")
    fit, fitted = found.estimator.fit, found.mean(found.events.index)
    assert (fit.copula.copula.family, fit.loss_margin.family) == ("gumbel", "gamma")
    assert fit.copula.copula.parameter == pytest.approx(2, rel=0.04)
    for fifth in np.array_split(np.arange(5000), 5):
        seen = found.events.loss[fifth]
        assert abs(fitted[fifth].mean() - seen.mean()) < 3 * stats.sem(seen)


def test_the_copula_route_says_that_floridas_margin_has_no_variance():
    found = calibrate(table("florida_storms.csv"), **FLORIDA, conditional_mean="copula")
    assert found.result.copula.loss_margin.zero_probability == pytest.approx(0.41, abs=0.005)
    assert not found.result.copula.loss_margin.has_variance
    assert "infinite_variance" in codes(found.contract)
    assert found.result.covers["index"].decay_rate > found.result.covers["none"].decay_rate
    # Its bootstrap interval excludes zero, but on a handful of storms.
    assert not found.result.recommendation.conclusive


def _rng():
    return np.random.default_rng(5)
