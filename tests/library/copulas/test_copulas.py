import numpy as np
import pytest
from scipy import stats
from scipy.integrate import trapezoid
from scipy.special import ndtr, ndtri

from tailquote import InputError
from tailquote.copulas import COPULA_FAMILIES, Copula, fit_copula, sample_gaussian
from tests.support.copulas import draw, member

every_family = pytest.mark.parametrize("family", COPULA_FAMILIES)


@every_family
@pytest.mark.parametrize("tau", [0, 0.4, 0.97])
def test_draws_are_uniform_and_every_pair_has_the_stated_rank_correlation(family, tau):
    draws = draw(member(family, tau), 6000, np.random.default_rng(1), dimension=3)
    assert draws.min() > 0 and draws.max() < 1
    for first, second in [(0, 1), (1, 2), (2, 0)]:
        assert stats.kstest(draws[:, first], "uniform").pvalue > 1e-3
        found = stats.kendalltau(draws[:, first], draws[:, second]).statistic
        assert found == pytest.approx(tau, abs=0.035 * (1 - tau**2))


@every_family
@pytest.mark.parametrize("atom", [0, 0.41])
def test_the_parameter_is_recovered_from_the_familys_own_samples(family, atom):
    truth = member(family, 0.55)
    u, v = draw(truth, 4000, np.random.default_rng(2)).T
    x, y = ndtri(u), ndtri(np.maximum(v, atom))
    fits = {name: fit_copula(name, x, y, censored=v <= atom) for name in COPULA_FAMILIES}
    assert fits[family].copula.parameter == pytest.approx(truth.parameter, rel=0.05)
    assert min(fits, key=lambda name: fits[name].aic) == family
    if family == "t":
        assert fits["t"].copula.degrees_of_freedom == pytest.approx(4, rel=0.25)


@every_family
def test_the_density_integrates_to_the_conditional_law(family):
    copula = member(family, 0.5)
    for x, top in [(-2.0, -1.5), (0.3, 0.0), (2.5, 2.0), (1.0, 9.0)]:
        y = np.linspace(-9, top, 8001)
        mass = trapezoid(np.exp(copula.log_density(x, y)) * stats.norm.pdf(y), y)
        assert mass == pytest.approx(np.exp(copula.log_conditional(x, top)), rel=1e-5)


def test_the_t_density_is_scipys():
    points = np.array([[0.3, -1.0], [4.0, 6.0]])
    joint = stats.multivariate_t(shape=[[1, 0.6], [0.6, 1]], df=5).logpdf(points)
    copula = Copula(family="t", parameter=0.6, degrees_of_freedom=5)
    found = copula.log_density(*ndtri(stats.t.cdf(points, 5)).T)
    assert found == pytest.approx(joint - stats.t.logpdf(points, 5).sum(axis=1))


@every_family
def test_far_tails_stay_finite_under_strong_dependence(family):
    x, y = np.meshgrid([-8.0, 0.0, 8.0], [-8.0, 0.0, 8.0])
    assert np.isfinite(member(family, 0.97).log_density(x, y)).all()
    assert np.isfinite(member(family, 0.97).log_conditional(x, y)).all()


def test_a_full_correlation_matrix_is_followed():
    matrix = np.array([[1, -0.6, 0.3], [-0.6, 1, 0], [0.3, 0, 1]])
    scores = ndtri(sample_gaussian(matrix, 20_000, np.random.default_rng(3)))
    assert np.corrcoef(scores.T) == pytest.approx(matrix, abs=0.025)
    assert ndtr(scores).mean() == pytest.approx(0.5, abs=0.005)


def test_impossible_dependence_is_refused():
    with pytest.raises(InputError, match="positive semi-definite"):
        sample_gaussian(np.where(np.eye(3), 1, -0.8), 1, np.random.default_rng(0))
    with pytest.raises(ValueError, match="`parameter` lies from 1"):
        Copula(family="gumbel", parameter=0.8)
    with pytest.raises(ValueError, match="degrees_of_freedom"):
        Copula(family="t", parameter=0.5)
